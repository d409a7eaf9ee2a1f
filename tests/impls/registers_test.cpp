// The registers as production code uses them, with no tester underneath.
#include <gtest/gtest.h>

#include <array>
#include <thread>
#include <type_traits>

#include <slotcheck/impls/four_slot.hpp>
#include <slotcheck/impls/locked.hpp>
#include <slotcheck/impls/seqlock.hpp>
#include <slotcheck/impls/triple_buffer.hpp>

#include "../support/emulation.hpp"

namespace slotcheck::tests {
namespace {

using Triple = std::array<int, 3>;

template <class Register>
class Production : public testing::Test {};
using CorrectRegisters =
    testing::Types<FourSlot<Triple>, FourSlot<Triple, MinimalOrders>, FourSlot<Triple, FencedOrders>,
                   TripleBuffer<Triple>, Seqlock<Triple>, Locked<Triple>>;
TYPED_TEST_SUITE(Production, CorrectRegisters, );

TYPED_TEST(Production, AReaderSeesWholeValuesInOrder) {
  constexpr bool relies_on_stlr_then_ldar =
      std::is_same_v<TypeParam, FourSlot<Triple>> || std::is_same_v<TypeParam, FourSlot<Triple, MinimalOrders>>;
  if (is_emulated && relies_on_stlr_then_ldar) GTEST_SKIP() << "the emulator is weaker than ARM";
  constexpr int last = 20'000;
  TypeParam shared(Triple{-1, -1, -1});
  EXPECT_EQ(shared.read(), (Triple{-1, -1, -1}));
  const std::jthread writer([&] {
    for (int value = 0; value <= last; ++value) shared.write({value, value, value});
  });
  for (int seen = -1; seen != last;) {
    const Triple value = shared.read();
    ASSERT_EQ(value, (Triple{value[0], value[0], value[0]}));
    ASSERT_GE(value[0], seen);
    seen = value[0];
  }
}

}  // namespace
}  // namespace slotcheck::tests
