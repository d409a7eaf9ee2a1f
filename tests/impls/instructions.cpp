// Each native variant as two functions to disassemble. It includes the four-slot header alone, with no other library.
#include <slotcheck/impls/four_slot.hpp>

#define SLOTCHECK_FUNCTIONS(name, Orders)                                                          \
  extern "C" void write_##name(slotcheck::FourSlot<long, slotcheck::Orders>& shared, long value) { \
    shared.write(value);                                                                           \
  }                                                                                                \
  extern "C" long read_##name(slotcheck::FourSlot<long, slotcheck::Orders>& shared) { return shared.read(); }

SLOTCHECK_FUNCTIONS(seq_cst, SeqCstOrders)
SLOTCHECK_FUNCTIONS(minimal, MinimalOrders)
SLOTCHECK_FUNCTIONS(acq_rel, AcqRelOrders)
SLOTCHECK_FUNCTIONS(relaxed, RelaxedOrders)
SLOTCHECK_FUNCTIONS(fenced, FencedOrders)
