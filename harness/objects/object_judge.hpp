// Decides whether the calls of one run have a legal order, and says why not.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <slotcheck/checker/objects/order_search.hpp>
#include <slotcheck/harness/objects/object_machines.hpp>

namespace slotcheck {

class ObjectJudge {
 public:
  /// With `is_causal`, "before" is program order, hand-offs, and the start and join of threads. Otherwise it is time.
  ObjectJudge(const AnalysedObject& object, bool is_causal);

  /// For a run in which every call has returned.
  [[nodiscard]] bool accepts(const CallLog& log);
  /// For a run that is stuck: whether the calls that have not returned are right to wait, after some order of the rest.
  [[nodiscard]] bool excuses_waiting(const CallLog& log);

  struct Explanation {
    std::string sentence;
    /// What would make the run legal, if anything would.
    std::string remedy;
    /// Indices of calls.
    std::vector<std::size_t> witness;
  };
  /// For a run that is not accepted.
  [[nodiscard]] Explanation explain(const CallLog& log);

 private:
  using Indices = std::vector<std::uint32_t>;

  void take(const CallLog& log);
  [[nodiscard]] Call call_for(std::uint32_t at) const;
  [[nodiscard]] bool overlaps_another(std::uint32_t at) const;
  [[nodiscard]] std::uint64_t hash_of_history() const;
  bool is_legal_in_order_of_ending(ObjectMachine& machine);
  bool has_order(const Indices& chosen, StateMachine& machine);
  /// Each operation has at least the allowance `least`. After a failure, `failing_` has the calls without an order.
  bool accepts_with(ObjectMachine& machine, Allowance least);
  [[nodiscard]] std::string refer_to(std::uint32_t at) const;
  std::string remedy();

  const AnalysedObject& object_;
  bool is_causal_;
  std::unique_ptr<ObjectMachine> machine_;
  OrderSearch search_;
  const CallLog* log_ = nullptr;
  std::span<const LoggedCall> calls_;
  /// The calls that were made, in the order in which they ended, which is the likeliest to be legal.
  Indices made_;
  Indices failing_;
  std::vector<Call> items_;
  /// The hashes of recent histories that were accepted. Most executions repeat one.
  std::vector<std::uint64_t> accepted_ = std::vector<std::uint64_t>(std::size_t{1} << 16U);
};

}  // namespace slotcheck
