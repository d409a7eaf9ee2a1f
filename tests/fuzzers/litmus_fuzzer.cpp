// Any bytes must give a program that runs, or a refusal.
#include <cstdint>

#include <slotcheck/harness/litmus/final_states.hpp>
#include <slotcheck/harness/support/errors.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace slotcheck;
  try {
    const litmus::Test test = litmus::parse({reinterpret_cast<const char*>(bytes), size}, "input");
    litmus::final_states(test, all_models[size % all_models.size()], litmus::Search::reduced, {{}, Seconds(0.002)});
  } catch (const Error&) {
    return 0;
  }
  return 0;
}
