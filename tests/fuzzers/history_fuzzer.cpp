// Any bytes must give a verdict or a refusal. The seeds decide which of the formats a run is about.
#include <cstdint>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/checker/read_history.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace slotcheck;
  try {
    const History history = read_history_text({reinterpret_cast<const char*>(bytes), size});
    const CheckResult result = check(history, {{std::nullopt, std::size_t{4} << 20U}, Algorithm::single_writer, {}});
    if (witness_lines(history, result).empty() && result.verdict == Verdict::fail && history.judging.observed.empty())
      __builtin_trap();
  } catch (const HistoryError&) {
    return 0;
  }
  return 0;
}
