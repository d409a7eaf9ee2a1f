// Makes up workloads for an object: random ones, and all those of one size.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include <slotcheck/harness/objects/analysed_object.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {

/// For an object whose operations can wait: whether every call finishes in every order of the calls, as far as a fixed
/// effort shows. If so, it sets the last calls that can wait to as many as are sure to finish.
bool complete_if_it_can_finish(const AnalysedObject& object, ObjectWorkload& workload);

class RandomWorkloads {
 public:
  RandomWorkloads(const AnalysedObject& object, const Sizes& fixed) : object_(object), fixed_(fixed) {}

  /// It depends on `random` alone. Throws `Error` if no workload of the sizes can finish.
  void draw(Random& random, bool may_hand_off, ObjectWorkload& workload);
  [[nodiscard]] const Sizes& fixed() const { return fixed_; }

 private:
  void draw_calls(Random& random, bool is_small, ObjectWorkload& workload) const;
  const ObjectWorkload& one_that_can_finish(std::uint32_t number);

  const AnalysedObject& object_;
  Sizes fixed_;
  /// They are costly to find, so there are only so many.
  std::map<std::uint32_t, ObjectWorkload> that_can_finish_;
};

/// Every choice of operations and of two keys, after a start of up to two calls. Threads that could swap their calls
/// are tried one way round.
class AllWorkloads {
 public:
  AllWorkloads(const AnalysedObject& object, const Sizes& sizes);
  std::optional<ObjectWorkload> next();

 private:
  bool advance();
  [[nodiscard]] const PlannedCalls& choices_at(std::size_t digit) const;
  [[nodiscard]] ObjectWorkload current() const;

  const AnalysedObject& object_;
  std::size_t threads_;
  std::size_t operations_;
  /// For each menu, and then for the start.
  std::vector<PlannedCalls> choices_;
  /// An index into the choices for each call of each thread, and then for each of the start.
  std::vector<std::size_t> digits_;
  bool is_done_ = false;
};

}  // namespace slotcheck
