#include <slotcheck/harness/scenario/blind_spots.hpp>

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <optional>
#include <string>

#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/scheduler/runtime/images.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>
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

bool is_standard(const std::string& symbol, void* library) {
  Dl_info owner{};
  return dladdr(dlsym(library, symbol.c_str()), &owner) == 0 ||
         has_any(owner.dli_fname,
                 {"/libc.", "/libm.", "/libstdc++.", "/libc++", "/libgcc_s.", "/libatomic.", "linux-vdso"});
}

/// Other than to its own frame and to constants.
bool accesses_memory(const std::string& instruction) {
  return has_any(instruction, {"(%r", "(,%r", "[x"}) &&
         !has_any(instruction, {"%rsp", "%rbp", "%rip", "lea ", "nop", "jmp ", "call "});
}

/// The hooks, `new` and `delete`, the compiler's helpers, and the standard libraries, whose locks have hooks.
bool is_accounted_for(const Callee& callee, void* library = RTLD_NEXT) {
  constexpr std::array<std::string_view, 9> prefixes{"__",   "slotcheck_", "_Znw",        "_Zna",        "_Zdl",
                                                     "_Zda", "_Unwind_",   "_ZN7testing", "_ZNK7testing"};
  if (std::any_of(prefixes.begin(), prefixes.end(), [&](auto prefix) { return callee.symbol.starts_with(prefix); }))
    return true;
  // Those that the hooks replace are in this executable, under their own names.
  if (!callee.is_in_shared_library && dlsym(RTLD_NEXT, callee.symbol.c_str()) != nullptr)
    return is_standard(callee.symbol, RTLD_NEXT);
  return callee.is_in_shared_library && is_standard(callee.symbol, library);
}

}  // namespace

std::vector<BlindSpot> find_blind_spots(const std::string& module) {
  std::vector<BlindSpot> spots;
  std::string function;
  bool has_hooks = false;
  bool has_accesses = false;
  const auto end_function = [&] {
    // The cold part of a function relies on the hooks in the rest, and a thunk only adjusts `this`.
    const bool is_part = has_any(function, {".cold", "@"}) || function.starts_with("_ZT") || function.starts_with('.');
    if (has_accesses && !has_hooks && !is_part) spots.push_back({Warning::foreign_call, readable_name(function)});
    has_hooks = has_accesses = false;
  };
  for (const std::string& line :
       output_lines_of({"objdump", "--disassemble", "--no-show-raw-insn", "--section=.text", module})) {
    if (line.ends_with(">:")) {
      end_function();
      function = line.substr(line.find('<') + 1, line.size() - line.find('<') - 3);
    }
    has_hooks |= has_any(line, {"<__tsan_"});
    has_accesses |= accesses_memory(line);
    if (orders_memory(line)) spots.push_back({Warning::inline_assembly, ""});
  }
  end_function();
  return spots;
}

void warn_of_foreign_imports(const Image& module, void* handle) {
  for (const std::string_view name : imports_of(module)) {
    const std::string symbol(name.substr(0, name.find('@')));
    const bool is_slotchecks = has_any(symbol, {"9slotcheck"});
    if (!is_slotchecks && !is_accounted_for({0, symbol, true}, handle))
      warn_of(Warning::foreign_call, readable_name(symbol));
  }
}

void warn_of_blind_spots(const std::vector<const void*>& functions) {
  // A module is searched whole when it is built.
  if (&user_image() != &images().front()) return;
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
      if (!function.symbol.empty()) warn_of(Warning::foreign_call, readable_name(function.symbol));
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
