// Each has the name of its built-in twin, after "plain-".
#include "plain_registers.hpp"

#include <slotcheck/slotcheck.hpp>

template <class T>
using SeqCstFourSlot = PlainFourSlot<T, std::memory_order_seq_cst, std::memory_order_seq_cst>;
template <class T>
using AcqRelFourSlot = PlainFourSlot<T, std::memory_order_acquire, std::memory_order_release>;
template <class T>
using TwoWayTripleBuffer = PlainTripleBuffer<T, std::memory_order_acq_rel, std::memory_order_acq_rel>;
template <class T>
using OneWayTripleBuffer = PlainTripleBuffer<T, std::memory_order_release, std::memory_order_acquire>;
template <class T>
using FencedSeqlock = PlainSeqlock<T, true>;
template <class T>
using UnfencedSeqlock = PlainSeqlock<T, false>;

SLOTCHECK_REGISTER("plain-fourslot", SeqCstFourSlot, slotcheck::wait_free_within(4));
SLOTCHECK_REGISTER("plain-fourslot-acqrel", AcqRelFourSlot);
SLOTCHECK_REGISTER("plain-triple-buffer", TwoWayTripleBuffer, slotcheck::at_most_words(4));
SLOTCHECK_REGISTER("plain-triple-buffer-relacq", OneWayTripleBuffer, slotcheck::at_most_words(4));
SLOTCHECK_REGISTER("plain-seqlock", FencedSeqlock, slotcheck::many_readers | slotcheck::at_most_words(4));
SLOTCHECK_REGISTER("plain-seqlock-unfenced", UnfencedSeqlock, slotcheck::at_most_words(4));
