// An object's definition, checked, with what follows from it and from trying it on one thread.
#pragma once

#include <optional>
#include <vector>

#include <slotcheck/checker/history.hpp>
#include <slotcheck/harness/objects/sequential_answers.hpp>

namespace slotcheck {

/// What an operation is to a ready-made specification.
enum class Meaning : std::uint8_t {
  unknown,
  put,
  take,
  size,
  is_empty,
  insert,
  erase,
  contains,
  /// These two return the total from before and after, if anything.
  fetch_and_add,
  add_and_fetch,
  read,
  acquire,
  release
};

class AnalysedObject {
 public:
  /// Throws `Error` if the definition cannot be tested.
  explicit AnalysedObject(const ObjectDefinition& definition);

  [[nodiscard]] const ObjectDefinition& definition() const { return definition_; }
  /// Of the object itself. They say which calls wait.
  [[nodiscard]] SequentialAnswers& own_answers() const { return own_answers_; }
  /// Of the model if there is one, and else the same.
  [[nodiscard]] SequentialAnswers& specified_answers() const { return model_answers_ ? *model_answers_ : own_answers_; }
  [[nodiscard]] std::uint64_t sequential_runs() const {
    return own_answers_.runs() + (model_answers_ ? model_answers_->runs() : 0);
  }

  [[nodiscard]] Meaning meaning_of(std::size_t operation) const { return meanings_[operation]; }
  /// What the call puts in, looks for, or adds to a counter.
  [[nodiscard]] std::int64_t element_of(BoundCall call) const;
  /// Then each acquire is followed by the release, which is never planned.
  [[nodiscard]] bool is_lock() const { return definition_.ready_made == ReadyMade::mutex; }
  [[nodiscard]] std::uint8_t release_operation() const { return release_operation_; }

  /// The operations that each thread may call. The threads with a role come first, and all others share the last list.
  [[nodiscard]] const std::vector<std::vector<std::uint8_t>>& menus() const { return menus_; }
  [[nodiscard]] std::size_t roles() const { return roles_; }
  [[nodiscard]] bool has_only_roles() const { return menus_.size() == roles_; }
  /// All that can be planned.
  [[nodiscard]] const std::vector<std::uint8_t>& whole_menu() const { return whole_menu_; }
  /// Those that never wait: first without arguments, then for each key, then with fresh values.
  [[nodiscard]] const PlannedCalls& last_calls() const { return last_calls_; }

 private:
  void find_meanings();
  void find_menus();
  void find_last_calls();

  const ObjectDefinition& definition_;
  mutable SequentialAnswers own_answers_;
  mutable std::optional<SequentialAnswers> model_answers_;
  std::vector<Meaning> meanings_;
  /// By operation, for a counter: what it adds for each unit of its argument, or without one.
  std::vector<std::int64_t> signs_;
  std::uint8_t release_operation_ = 0;
  std::vector<std::vector<std::uint8_t>> menus_;
  std::size_t roles_ = 0;
  std::vector<std::uint8_t> whole_menu_;
  PlannedCalls last_calls_;
};

}  // namespace slotcheck
