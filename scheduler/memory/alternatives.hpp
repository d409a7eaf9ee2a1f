#pragma once

#include <cstdint>
#include <optional>

#include <slotcheck/scheduler/memory/memory.hpp>

namespace slotcheck {

/// The answers that memory could give to one access.
class Alternatives {
 public:
  Alternatives(Memory& memory, ThreadId thread, const Access& access, const Update* update, std::uint32_t oldest_age)
      : memory_(memory), access_(access), update_(update), thread_(thread), oldest_age_(oldest_age) {}

  /// For a store, whose value decides which late loads it can answer.
  void set_stored(Word value) { stored_ = value; }

  [[nodiscard]] const Access& access() const { return access_; }
  /// No greater age is allowed, and smaller ones need not be.
  [[nodiscard]] std::uint32_t oldest_age() const { return oldest_age_; }
  /// How many events have been added since the oldest store that this age, which is not 0, ignores.
  [[nodiscard]] EventId events_since(std::uint32_t age) const {
    return memory_.graph().end() - memory_.graph().store_at(access_.location, age - 1);
  }
  /// Whether `allows` looks at all those events.
  [[nodiscard]] bool is_costly() const { return memory_.kind() >= MemoryKind::hardware; }
  [[nodiscard]] bool can_fail_spuriously() const {
    return update_ != nullptr && update_->function == Update::Function::compare_weak;
  }
  [[nodiscard]] bool allows(Pick pick) const {
    return pick == Pick{} || (pick.age <= oldest_age_ && memory_.allows(thread_, access_, update_, pick) &&
                              (pick.answers == 0 || (pick.answers & ~answerable(pick)) == 0));
  }
  /// The greatest `Pick::answers` that goes with a pick which is allowed.
  [[nodiscard]] std::uint8_t answerable(Pick pick) const {
    return memory_.answerable(thread_, access_, update_, pick, stored_);
  }

  /// Calls `visit` with every allowed pick that is not out of order, newest first.
  template <class Visit>
  void for_each(Visit visit) const {
    for (std::uint32_t age = 0; age <= oldest_age_; ++age) {
      if (allows({age, false})) {
        visit(Pick{age, false});
      } else if (access_.kind == AccessKind::load) {
        return;  // An older store would close the same cycle.
      }
      if (can_fail_spuriously() && allows({age, true})) visit(Pick{age, true});
    }
  }

 private:
  Memory& memory_;
  const Access& access_;
  const Update* update_;
  ThreadId thread_;
  std::uint32_t oldest_age_;
  std::optional<Word> stored_;
};

}  // namespace slotcheck
