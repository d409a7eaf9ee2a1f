#include <fmt/format.h>

#include <slotcheck/harness/registers/built_in_register.hpp>
#include <slotcheck/harness/registers/built_ins.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/impls/four_slot.hpp>
#include <slotcheck/impls/four_slot_bugs.hpp>

namespace slotcheck {
namespace {

constexpr std::size_t four_slot_sites = 7;

/// Lets one instantiation serve every variant.
struct RunTimeOrders {
  FourSlotOrders orders;
  const FourSlotOrders* operator->() const { return &orders; }
};

template <class Memory>
using AnyFourSlot = FourSlot<Words, RunTimeOrders, Memory>;
template <class Memory>
using AnyBuggyFourSlot = BuggyFourSlot<Words, Memory>;

RegisterScenario wait_free(RegisterScenario subject, StepCount most_extra_steps) {
  subject.most_extra_steps = most_extra_steps;
  return subject;
}

RegisterScenario with_orders(const std::string& name, const std::string& description, const FourSlotOrders& orders) {
  return wait_free(built_in_register<AnyFourSlot>(name, description, RunTimeOrders{orders}), orders.is_fenced ? 5 : 4);
}

template <class Orders>
RegisterScenario named_variant(const std::string& name, const std::string& description,
                               std::initializer_list<Model> fails_under) {
  RegisterScenario subject = failing_under(fails_under, with_orders(name, description, *Orders().operator->()));
  subject.info.is_compared_by_default = true;
  return subject;
}

RegisterScenario four_slot_bug(const std::string& name, const std::string& mistake_in_words, Mistake mistake) {
  return always_failing(
      wait_free(built_in_register<AnyBuggyFourSlot>(name, "Four-slot with " + mistake_in_words, mistake), 4));
}

RegisterScenario four_slot_variant(const std::string& letters, const InvariantMonitorMaker& make_monitor) {
  if (letters.size() != four_slot_sites || letters.find_first_not_of("ras") != std::string::npos) {
    throw Error(fmt::format(
        "\"fourslot:{}\" needs seven letters, each r, a or s, for the sites a-2, a-1, a+1, a+2, b-3, b-2 and "
        "b-1, as in fourslot:srsaass",
        letters));
  }
  RegisterScenario subject =
      with_orders("fourslot:" + letters, "Four-slot with the orders " + letters, FourSlotOrders::from(letters.c_str()));
  subject.info.has_other_orders = true;
  subject.make_monitor = make_monitor;
  return subject;
}

}  // namespace

std::vector<RegisterScenario> four_slot_registers(const InvariantMonitorMaker& make_monitor) {
  using enum Model;
  std::vector<RegisterScenario> registers{
      named_variant<SeqCstOrders>("fourslot", "Simpson's four-slot register, all seq_cst", {}),
      named_variant<AcqRelOrders>("fourslot-acqrel", "Four-slot with acquire loads and release stores",
                                  {x86, arm_rcpc, cpp}),
      named_variant<RelaxedOrders>("fourslot-relaxed", "Four-slot, all relaxed", {x86, arm, arm_rcpc, arm_llsc, cpp}),
      named_variant<MinimalOrders>("fourslot-minimal", "Four-slot with the weakest correct orders, srsaass", {}),
      named_variant<FencedOrders>("fourslot-fenced", "Four-slot with araaraa and two seq_cst fences", {}),
      four_slot_bug("bug-early-index", "a+1 before a", Mistake::early_index),
      four_slot_bug("bug-early-latest", "a+2 before a+1", Mistake::early_latest),
      four_slot_bug("bug-no-latest", "a+2 left out", Mistake::no_latest),
      four_slot_bug("bug-same-pair", "wp = r", Mistake::same_pair),
      four_slot_bug("bug-same-index", "wi = li[wp]", Mistake::same_index),
      four_slot_bug("bug-pair-from-latest", "wp = 1 - l", Mistake::pair_from_latest),
      four_slot_bug("bug-late-announce", "b-1 before b-2", Mistake::late_announce),
      four_slot_bug("bug-no-announce", "b-2 left out", Mistake::no_announce),
      four_slot_bug("bug-reread-latest", "rp = l again after b-2", Mistake::reread_latest),
  };
  for (RegisterScenario& subject : registers) subject.make_monitor = make_monitor;
  registers.front().make_variant = [=](const std::string& letters) { return four_slot_variant(letters, make_monitor); };
  return registers;
}

std::vector<std::string> four_slot_variant_names() {
  std::vector<std::string> names{"fourslot:"};
  for (std::size_t site = 0; site < four_slot_sites; ++site) {
    std::vector<std::string> longer;
    for (const std::string& name : names) longer.insert(longer.end(), {name + 'r', name + 'a', name + 's'});
    names = std::move(longer);
  }
  return names;
}

}  // namespace slotcheck
