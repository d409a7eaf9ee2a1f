// The checker and the four-slot register in a program that is no test of a register.
#include <slotcheck/checker/check.hpp>
#include <slotcheck/checker/read_history.hpp>
#include <slotcheck/impls/four_slot.hpp>

int main() {
  using namespace slotcheck;
  FourSlot<int, MinimalOrders> shared(0);
  shared.write(3);
  History history = read_history_text(R"({"process":0,"op":"write","value":3,"call":10,"return":20})");
  history.add(Operation::read(ProcessId{1}, shared.read(), 30, 40));
  const bool passes = check(history).verdict == Verdict::pass;
  history.add(Operation::read(ProcessId{1}, 4, 50, 60));
  return passes && check(history).violations.has(Property::integrity) ? 0 : 1;
}
