#include <slotcheck/scheduler/runtime/warnings.hpp>

#include <fmt/format.h>
#include <sys/mman.h>

#include <array>
#include <atomic>

namespace slotcheck {
namespace {

/// Indexed by `Warning`.
constexpr std::array warning_texts{
    "the code has an atomic instruction or a fence in inline assembly or an intrinsic{}, which is not simulated. Write "
    "it "
    "with std::atomic or the __atomic builtins",
    "a read returned a value that it was not seen to load, so that copy can neither race nor tear here: inline "
    "assembly, a large struct passed by value and code built without instrumentation are not simulated",
    "an atomic overlaps accesses of another size; such mixed-size accesses are simulated "
    "only approximately",
    "memory that threads share was written unseen, by a library call, inline assembly or code built without "
    "instrumentation; its value is used, but that write can neither race nor be missed here",
    "the code reads a clock, which here advances only when it is read or waited for, so other timings are not tried",
    "the code draws random numbers, which here are the same in every execution, so others are not tried",
    "the code has no debug information, so sites are shown by address; compile it with -g, and do not strip it",
    "the code calls {}, which was built without instrumentation or with no_sanitize; its accesses are not simulated, "
    "so the verdict may be "
    "wrong either way. Give slotcheck its sources, or use slotcheck_instrument in CMake",
    "{} has a branch for one processor. The code was compiled for this machine, so this model judges the wrong branch",
    "some histories had too many orders to search, and were not judged; use fewer --threads or --operations"};

struct GivenWarning {
  std::atomic<bool> is_given{false};
  std::array<char, 200> name{};
};

/// In memory that forked workers share.
GivenWarning* given_warnings() {
  static GivenWarning* const given = [] {
    using All = std::array<GivenWarning, warning_texts.size()>;
    void* const memory = mmap(nullptr, sizeof(All), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    return (new (memory) All)->data();
  }();
  return given;
}

std::string text_of(std::size_t warning) {
  return warning_text(static_cast<Warning>(warning), given_warnings()[warning].name.data());
}

}  // namespace

std::string warning_text(Warning warning, std::string_view name) {
  return fmt::format(fmt::runtime(warning_texts[static_cast<std::size_t>(warning)]), name);
}

void prepare_warnings() { given_warnings(); }

void warn_of(Warning warning, std::string_view name) {
  GivenWarning& given = given_warnings()[static_cast<std::size_t>(warning)];
  if (given.is_given || given.is_given.exchange(true)) return;
  name.copy(given.name.data(), given.name.size() - 1);
  fmt::print(stderr, "slotcheck: warning: {}\n", text_of(static_cast<std::size_t>(warning)));
}

std::vector<std::string> warnings_so_far() {
  std::vector<std::string> texts;
  for (std::size_t at = 0; at < warning_texts.size(); ++at) {
    if (given_warnings()[at].is_given) texts.push_back(text_of(at));
  }
  return texts;
}

}  // namespace slotcheck
