#include <slotcheck/harness/subjects/built_in_subject.hpp>
#include <slotcheck/harness/subjects/built_ins.hpp>
#include <slotcheck/impls/four_slot.hpp>
#include <slotcheck/impls/four_slot_bugs.hpp>

#include <utility>

namespace slotcheck {
namespace {

/// Lets one instantiation serve every variant.
struct RunTimeOrders {
  FourSlotOrders orders;
  const FourSlotOrders* operator->() const { return &orders; }
};

template <class Memory>
using AnyFourSlot = FourSlot<Words, RunTimeOrders, Memory>;
template <class Memory>
using AnyBuggyFourSlot = BuggyFourSlot<Words, Memory>;

Subject as_in_paper(Subject subject, StepCount most_extra_steps) {
  subject.follows_paper = true;
  subject.most_extra_steps = most_extra_steps;
  return subject;
}

Subject with_orders(const std::string& name, const std::string& description, const FourSlotOrders& orders) {
  return as_in_paper(built_in_subject<AnyFourSlot>(name, description, RunTimeOrders{orders}), orders.is_fenced ? 5 : 4);
}

template <class Orders>
Subject named_variant(const std::string& name, const std::string& description,
                      std::initializer_list<Model> fails_under) {
  Subject subject = failing_under(fails_under, with_orders(name, description, *Orders().operator->()));
  subject.is_compared_by_default = true;
  return subject;
}

Subject four_slot_bug(const std::string& name, const std::string& mistake_in_words, Mistake mistake) {
  return always_failing(
      as_in_paper(built_in_subject<AnyBuggyFourSlot>(name, "Four-slot with " + mistake_in_words, mistake), 4));
}

}  // namespace

std::vector<Subject> four_slot_subjects() {
  using enum Model;
  return {
      named_variant<SeqCstOrders>("fourslot", "Simpson's four-slot register, all seq_cst", {}),
      named_variant<AcqRelOrders>("fourslot-acqrel", "Four-slot with acquire loads and release stores",
                                  {x86, arm_rcpc, cpp}),
      named_variant<RelaxedOrders>("fourslot-relaxed", "Four-slot, all relaxed", {x86, arm, arm_rcpc, cpp}),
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
}

Subject four_slot_variant(const std::string& letters) {
  return with_orders("fourslot:" + letters, "Four-slot with the orders " + letters,
                     FourSlotOrders::from(letters.c_str()));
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
