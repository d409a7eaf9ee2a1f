// Any fields must give a reproducer that survives a round trip, or a refusal.
#include <cstdint>

#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/harness/support/errors.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace slotcheck;
  Reproducer reproducer;
  try {
    // A fuzzer would never guess the checksum.
    reproducer = parse_token(with_checksum({reinterpret_cast<const char*>(bytes), size}));
  } catch (const Error&) {
    return 0;
  }
  if (parse_token(token_of(reproducer)) != reproducer) __builtin_trap();
  return 0;
}
