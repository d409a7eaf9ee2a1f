// The objects of impls/, declared as a user would. This file is compiled twice: with the hooks, and for real threads.
#include <slotcheck/harness/objects/object_scenario.hpp>
#include <slotcheck/impls/bounded_queue.hpp>
#include <slotcheck/impls/chase_lev_deque.hpp>
#include <slotcheck/impls/ring.hpp>
#include <slotcheck/impls/treiber_stack.hpp>

namespace slotcheck {
namespace {

/// A type of this file alone, so that the linker cannot mix up the code of the two builds.
enum class Element : int {};

const auto push = [](auto& target, int value) { return target.push(static_cast<Element>(value)); };
const auto pop = [](auto& target) { return target.pop(); };

template <class Builder>
void describe(const Builder& built, const char* description, std::initializer_list<Model> failing = {}) {
  ScenarioInfo& info = built.definition().scenario->info;
  info.description = description;
  for (const Model model : failing) info.expected[static_cast<std::size_t>(model)] = Verdict::fail;
}

template <class Subject>
auto ring(const char* name) {
  return object<Subject>(name)
      .operation("push", push, role("producer"), may_be_stale)
      .operation("pop", pop, role("consumer"), may_be_stale);
}

template <class Subject>
auto bounded_queue(const char* name) {
  return object<Subject>(name)
      .operation("push", push, may_give_up)
      .operation("pop", pop, may_give_up)
      .specified_by(queue, 2);
}

template <class Subject>
auto treiber_stack(const char* name) {
  return object<Subject>(name).operation("push", push, may_give_up).operation("pop", pop, may_be_stale);
}

template <class Subject>
auto deque(const char* name) {
  return object<Subject>(name)
      .operation("push", push, role("owner"), may_give_up)
      .operation("pop", pop, role("owner"), may_give_up)
      .operation(
          "steal", [](Subject& target) { return target.steal(); }, may_give_up);
}

}  // namespace

#ifdef SLOTCHECK_INSTRUMENTED
void declare_instrumented_objects() {
#else
void declare_native_objects() {
#endif
  using enum Model;
  describe(ring<Ring<Element, 2>>("ring"), "Ring of 2 slots for one producer and one consumer");
  describe(ring<Ring<Element, 2, RingOrders::relaxed_tail>>("ring-relaxed"),
           "Ring whose producer publishes without a release", {arm, arm_rcpc, cpp, arm_llsc});
  describe(bounded_queue<BoundedQueue<Element, 2>>("bounded-queue"),
           "Bounded queue for many threads, with a turn in each cell");
  describe(bounded_queue<BoundedQueue<Element, 2, TurnOrder::before_value>>("bounded-queue-early"),
           "Bounded queue that passes the turn before it stores the value", {sc, x86, arm, arm_rcpc, cpp, arm_llsc});
  describe(treiber_stack<TreiberStack<Element, 4>>("treiber-stack"),
           "Treiber stack over a pool of nodes, with a count against ABA");
  describe(treiber_stack<TreiberStack<Element, 4, AbaGuard::none>>("treiber-stack-aba"),
           "Treiber stack without that count", {sc, x86, arm, arm_rcpc, cpp, arm_llsc});
  describe(deque<ChaseLevDeque<Element, 4>>("chase-lev"), "Chase and Lev's work-stealing deque, of a fixed size");
  describe(deque<ChaseLevDeque<Element, 4, DequeFences::none>>("chase-lev-unfenced"),
           "Work-stealing deque without its seq_cst fences", {x86, arm, arm_rcpc, cpp, arm_llsc});
}

}  // namespace slotcheck
