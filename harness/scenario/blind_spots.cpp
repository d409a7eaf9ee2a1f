#include <slotcheck/harness/scenario/blind_spots.hpp>

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/core/demangle.hpp>
#include <cstdlib>
#include <optional>
#include <string>

#include <slotcheck/harness/scenario/own_code.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/scheduler/runtime/images.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

struct Callee {
  std::uintptr_t address;
  std::string symbol;
  bool is_in_shared_library;
};

bool has_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

/// Empty without objdump.
std::vector<std::string> instructions_at(std::uintptr_t start) {
  constexpr std::uintptr_t longest_function = 1U << 15U;
  std::vector<std::string> lines =
      output_lines_of({"objdump", "--disassemble", "--no-show-raw-insn", fmt::format("--start-address={}", start),
                       fmt::format("--stop-address={}", start + longest_function), own_executable()});
  const auto is_heading = [](const std::string& line) { return line.ends_with(">:"); };
  const auto heading = std::find_if(lines.begin(), lines.end(), is_heading);
  if (heading == lines.end()) return {};
  return {heading + 1, std::find_if(heading + 1, lines.end(), is_heading)};
}

/// Instrumented code has no fence or atomic instruction of its own, so any that it has was put in by hand.
bool orders_memory(const std::string& instruction) {
  return has_any(instruction, {"\tmfence", "\tsfence", "\tlfence", "\tlock", "\tmovnt", "\tdmb", "\tdsb", "\tldar",
                               "\tldapr", "\tstlr", "\tldaxr", "\tldxr", "\tswp", "\tcas"}) ||
         (has_any(instruction, {"\txchg"}) && has_any(instruction, {"("}));
}

/// A call ends in "ADDRESS <SYMBOL>", and the symbol has an "@" if it is a shared library's.
std::optional<Callee> callee_of(const std::string& instruction) {
  const std::size_t open = instruction.rfind(" <");
  if (!has_any(instruction, {"call ", "\tbl\t"}) || open == std::string::npos) return std::nullopt;
  const std::string label = instruction.substr(open + 2, instruction.size() - open - 3);
  const bool is_shared = has_any(label, {"@"});
  if (!is_shared && has_any(instruction, {"*", "+"})) return std::nullopt;
  const std::uintptr_t address = std::strtoull(&instruction[instruction.find_last_of(" \t", open - 1)], nullptr, 16);
  return Callee{address, label.substr(0, label.find('@')), is_shared};
}

/// The hooks, `new` and `delete`, the compiler's helpers, and the standard libraries, whose locks have hooks.
bool is_accounted_for(const Callee& callee) {
  constexpr std::array<std::string_view, 7> prefixes{"__", "slotcheck_", "_Znw", "_Zna", "_Zdl", "_Zda", "_Unwind_"};
  if (std::any_of(prefixes.begin(), prefixes.end(), [&](auto prefix) { return callee.symbol.starts_with(prefix); }))
    return true;
  Dl_info owner{};
  return callee.is_in_shared_library &&
         (dladdr(dlsym(RTLD_NEXT, callee.symbol.c_str()), &owner) == 0 ||
          has_any(owner.dli_fname, {"/libc.", "/libm.", "/libstdc++.", "/libc++", "linux-vdso"}));
}

}  // namespace

void warn_of_blind_spots(const std::vector<const void*>& functions) {
  // Each costs a run of objdump.
  constexpr std::size_t most_functions = 24;
  std::vector<Callee> reached;
  reached.reserve(functions.size());
  for (const void* function : functions) reached.push_back({file_address(function), "", false});

  for (std::size_t next = 0; next < std::min(reached.size(), most_functions); ++next) {
    const Callee function = reached[next];
    const std::vector<std::string> instructions =
        function.is_in_shared_library ? std::vector<std::string>() : instructions_at(function.address);
    const bool has_hooks = std::any_of(instructions.begin(), instructions.end(), [](const std::string& instruction) {
      return has_any(instruction, {"<__sanitizer_cov_", "<__tsan_"});
    });
    if (!has_hooks) {
      if (!function.symbol.empty()) warn_of(Warning::foreign_call, boost::core::demangle(function.symbol.c_str()));
      continue;
    }
    for (const std::string& instruction : instructions) {
      if (orders_memory(instruction)) warn_of(Warning::inline_assembly);
      const std::optional<Callee> callee = callee_of(instruction);
      const auto is_same = [&](const Callee& other) { return other.address == callee->address; };
      if (callee && !is_accounted_for(*callee) && std::none_of(reached.begin(), reached.end(), is_same))
        reached.push_back(*callee);
    }
  }
}

}  // namespace slotcheck
