#include <slotcheck/harness/instrument/warnings.hpp>

#include <fmt/format.h>

#include <array>
#include <atomic>

#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck {
namespace {

/// Indexed by `Warning`.
constexpr std::array<const char*, 5> warning_texts{
    "the register has a fence or an atomic instruction in inline assembly or an intrinsic, which is not simulated",
    "a read returned a value that it was not seen to load, so that copy can neither race nor tear here: inline "
    "assembly, a "
    "large struct passed by value and code built outside slotcheck_add_executable are not simulated",
    "an atomic overlaps accesses of another size, as inside std::shared_ptr; such mixed-size accesses are simulated "
    "only approximately",
    "a futex wait (as in std::atomic::wait) is simulated as a yield, so a lost wake-up cannot be found",
    "addr2line, from binutils, gave no source lines, so sites are shown by address"};

std::atomic<unsigned>& given_warnings() {
  static const Shared<std::atomic<unsigned>> given;
  return *given;
}

}  // namespace

void prepare_warnings() { given_warnings(); }

void warn_of(Warning warning) {
  const unsigned bit = 1U << static_cast<unsigned>(warning);
  if ((given_warnings() & bit) != 0 || (given_warnings().fetch_or(bit) & bit) != 0) return;
  fmt::print(stderr, "slotcheck: warning: {}\n", warning_texts[static_cast<std::size_t>(warning)]);
}

std::vector<std::string> warnings_so_far() {
  std::vector<std::string> texts;
  for (std::size_t at = 0; at < warning_texts.size(); ++at) {
    if ((given_warnings() >> at & 1U) != 0) texts.emplace_back(warning_texts[at]);
  }
  return texts;
}

}  // namespace slotcheck
