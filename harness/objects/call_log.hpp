// The calls of one run of an object, simulated or real, and the code that makes them.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include <slotcheck/harness/objects/analysed_object.hpp>
#include <slotcheck/harness/scenario/story.hpp>

namespace slotcheck {

struct LoggedCall {
  enum class Progress : std::uint8_t { planned, called, returned };

  BoundCall call;
  /// The main thread is 0, and the others count from 1.
  std::uint16_t thread = 0;
  bool acquires = false;
  bool releases = false;
  Progress progress = Progress::planned;
  Answer answer{};
  /// For the acquire of a lock: how many had been made before, as a plain variable under that lock says.
  std::int64_t turn = 0;
  /// On the clock of the run.
  Time begin = 0;
  Time end = never_returned;
  /// Hand-off 1 is the start of the threads, and `joined` their end.
  HandOffs hand_offs{};
};

/// A *driver* says how a call and a hand-off are made. It has `make(LoggedCall&)`, which sets the answer and the times;
/// `acquire()`, which gives the number of announcements seen; `release()`, which gives the number of its own; and
/// `take_turn()`, which increments a plain variable and gives its old value.
class CallLog {
 public:
  static constexpr Time joined = 1'000'000;

  void prepare(const AnalysedObject& object, const ObjectWorkload& workload);

  template <class Driver>
  void make_first_calls(Driver& driver) {
    make_part(0, driver);
  }
  template <class Driver>
  void make_calls_of(std::size_t thread, Driver& driver) {
    make_part(thread, driver);
  }
  /// They empty a collection and look at each key, so that whatever was lost or left over shows.
  template <class Driver>
  void make_last_calls(Driver& driver) {
    make_part(part_ends_.size() - 1, driver);
    const std::uint32_t most_elements = binder_->fresh_values();
    std::uint32_t left = more_last_calls_;
    for (const PlannedCall planned : object_->last_calls()) {
      if ((used_keys_ >> planned.choices & 1U) == 0) continue;
      const bool repeats = !object_->definition().operations[planned.operation].takes_input();
      for (std::uint32_t round = 0; left > 0 && round <= most_elements; ++round, --left) {
        plan(planned, 0, {joined, never_returned});
        make_range(calls_.size() - (object_->is_lock() ? 2 : 1), calls_.size(), driver);
        const Answer answer = calls_.back().answer;
        const bool has_changed = round == 0 || answer != calls_[calls_.size() - 2].answer;
        if (repeats && has_changed && answer.kind != Answer::Kind::none && !answer.is_failure() && !object_->is_lock())
          continue;
        --left;
        break;
      }
    }
  }

  /// The first calls, then those of each thread, then the last calls.
  [[nodiscard]] std::span<const LoggedCall> calls() const { return calls_; }
  [[nodiscard]] std::size_t first_last_call() const { return part_ends_[part_ends_.size() - 2]; }
  [[nodiscard]] std::size_t threads() const { return part_ends_.size() - 2; }
  /// The role of the thread's operations, or its number.
  [[nodiscard]] ThreadName name_of_thread(std::size_t thread) const;

  /// Those that were made, by index into `calls`. With `is_causal`, only hand-offs order threads.
  [[nodiscard]] RunHistory as_history(bool is_causal, std::span<const std::size_t> witness) const;

 private:
  void plan(PlannedCall planned, std::uint16_t thread, HandOffs hand_offs);

  template <class Driver>
  void make_part(std::size_t part, Driver& driver) {
    make_range(part == 0 ? 0 : part_ends_[part - 1], part_ends_[part], driver);
  }

  template <class Driver>
  void make_range(std::size_t first, std::size_t end, Driver& driver) {
    for (std::size_t at = first, unannounced = first; at < end; ++at) {
      LoggedCall& call = calls_[at];
      if (at != first) call.hand_offs.acquired = calls_[at - 1].hand_offs.acquired;
      if (call.acquires) call.hand_offs.acquired = std::max(call.hand_offs.acquired, 1 + driver.acquire());
      const Meaning meaning = object_->meaning_of(call.call.operation);
      if (meaning != Meaning::release || !calls_[at - 1].answer.is_failure()) {
        call.progress = LoggedCall::Progress::called;
        driver.make(call);
        call.progress = LoggedCall::Progress::returned;
      }
      if (meaning == Meaning::acquire && !call.answer.is_failure()) call.turn = driver.take_turn();
      if (!call.releases) continue;
      for (const Time number = 1 + driver.release(); unannounced <= at; ++unannounced)
        calls_[unannounced].hand_offs.released = number;
    }
  }

  const AnalysedObject* object_ = nullptr;
  std::optional<Binder> binder_;
  std::vector<LoggedCall> calls_;
  /// Of the first calls, each thread's, and the last calls that were planned.
  std::vector<std::size_t> part_ends_;
  std::uint32_t more_last_calls_ = 0;
  /// A bit for each choice of a first key.
  unsigned used_keys_ = 0;
};

}  // namespace slotcheck
