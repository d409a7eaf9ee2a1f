#include <slotcheck/harness/registers/built_in_register.hpp>
#include <slotcheck/harness/registers/built_ins.hpp>
#include <slotcheck/impls/locked.hpp>
#include <slotcheck/impls/naive_ring.hpp>
#include <slotcheck/impls/seqlock.hpp>
#include <slotcheck/impls/triple_buffer.hpp>

#include <utility>

namespace slotcheck {
namespace {

template <SeqlockFlaw Flaw>
struct Seqlocks {
  template <class Memory>
  using With = Seqlock<Words, Flaw, Memory>;
};
template <SwapOrder Swaps>
struct TripleBuffers {
  template <class Memory>
  using With = TripleBuffer<Words, Swaps, Memory>;
};
template <std::size_t Slots>
struct Rings {
  template <class Memory>
  using With = NaiveRing<Words, Slots, Memory>;
};
template <class Memory>
using LockedWords = Locked<Words, Memory>;

template <SeqlockFlaw Flaw>
RegisterScenario seqlock(const std::string& name, const std::string& description) {
  RegisterScenario subject = built_in_register<Seqlocks<Flaw>::template With>(name, description);
  subject.allows_many_readers = true;
  return subject;
}

template <SwapOrder Swaps>
RegisterScenario triple_buffer(const std::string& name, const std::string& description) {
  RegisterScenario subject = built_in_register<TripleBuffers<Swaps>::template With>(name, description);
  subject.most_extra_steps = 2;
  return subject;
}

RegisterScenario mutex_register() {
  RegisterScenario subject = built_in_register<LockedWords>("mutex", "A value behind a mutex");
  subject.allows_many_readers = subject.allows_many_writers = true;
  return subject;
}

/// A short campaign would miss it, and then complain that a known bug has gone.
RegisterScenario deep_bug(RegisterScenario subject) {
  subject.info.is_in_default_campaign = false;
  return always_failing(std::move(subject));
}

}  // namespace

std::vector<RegisterScenario> alternative_registers() {
  using enum Model;
  return {
      failing_under({}, triple_buffer<SwapOrder::both_ways>("triple-buffer", "Triple buffer with acq_rel exchanges")),
      failing_under({arm, arm_rcpc, arm_llsc, cpp},
                    triple_buffer<SwapOrder::one_way>("triple-buffer-relacq",
                                                      "Triple buffer whose exchanges only release and only acquire")),
      failing_under({}, seqlock<SeqlockFlaw::none>("seqlock", "Sequence lock over relaxed atomic words")),
      failing_under(
          {arm, arm_rcpc, arm_llsc, cpp},
          seqlock<SeqlockFlaw::unfenced>("seqlock-unfenced", "Sequence lock without the writer's release fence")),
      failing_under({}, mutex_register()),
      always_failing(built_in_register<Rings<2>::With>("double-buffer", "Naive double buffer")),
      deep_bug(
          seqlock<SeqlockFlaw::narrow_count>("deep-seqlock-wrap", "Sequence lock whose 8-bit count can come round")),
      deep_bug(seqlock<SeqlockFlaw::impatient>("deep-seqlock-impatient",
                                               "Sequence lock whose reader gives up after 24 tries")),
      deep_bug(built_in_register<Rings<32>::With>("deep-ring-lap", "Ring of 32 slots whose writer can lap the reader")),
  };
}

}  // namespace slotcheck
