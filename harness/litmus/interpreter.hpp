#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>

#include <slotcheck/harness/litmus/test.hpp>
#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck::litmus {

/// Runs a test in the engine, which knows nothing of litmus tests: it sees the same calls as from a register.
class Interpreter final : public Program {
 public:
  explicit Interpreter(const Test& test) : test_(test) {}

  [[nodiscard]] std::size_t threads() const override { return test_.threads.size(); }
  void set_up(Engine& engine) override;
  void run_thread(Engine& engine, ThreadId thread) override;

  struct FinalState {
    /// As in "0:r0=0; x=1;".
    std::string text;
    bool meets_condition;
  };
  /// Of the execution that has just finished. Nothing if the test's filter rejects it, or a loop was cut.
  [[nodiscard]] std::optional<FinalState> final_state(const Engine& engine) const;

  [[nodiscard]] bool has_cut_loop() const;

  /// A value, and the reads that it was computed from.
  struct Tracked {
    std::int64_t value = 0;
    std::vector<EventId> reads;
  };
  struct ThreadState {
    std::map<std::string, Tracked> registers;
    /// The reads behind the thread's last write to each location. On ARM a dependency runs through memory.
    std::map<std::string, std::vector<EventId>> written_from;
    std::vector<EventId> branched_on;
    /// Every intermediate result.
    std::deque<Tracked> values;
    bool is_cut = false;
  };

 private:
  [[nodiscard]] std::int64_t final_value(const Engine& engine, const std::string& key) const;
  [[nodiscard]] std::int64_t evaluate(const Engine& engine, const Node& proposition) const;

  const Test& test_;
  std::map<std::string, LocationId> locations_;
  std::vector<ThreadState> states_;
};

}  // namespace slotcheck::litmus
