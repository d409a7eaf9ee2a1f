#include <slotcheck/harness/scenario/blind_spots.hpp>

#include <dlfcn.h>
#include <fmt/format.h>
#include <unwind.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>

#include <slotcheck/harness/scenario/site_info.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/text.hpp>
#include <slotcheck/scheduler/runtime/images.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>
#include <slotcheck/scheduler/runtime/trapped_fences.hpp>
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

std::vector<std::string> disassembly_of(const std::string& file, std::uintptr_t start, std::uintptr_t end) {
  return output_lines_of({"objdump", "--disassemble", "--insn-width=16", "--section=.text",
                          fmt::format("--start-address={}", start), fmt::format("--stop-address={}", end), file});
}

/// The unwind tables know where a function ends, even in a stripped file.
std::uintptr_t end_of_function(std::uintptr_t start) {
  auto* const first = reinterpret_cast<char*>(user_image().load_bias + start);  // NOLINT(performance-no-int-to-ptr)
  std::size_t length = 1;
  for (std::size_t step = std::size_t{1} << 20U; step > 0; step /= 2) {
    if (_Unwind_FindEnclosingFunction(first + length + step) == first) length += step;
  }
  return start + length;
}

/// Instrumented code has no fence or atomic instruction of its own, so any that it has was put in by hand. A line is
/// "ADDRESS:", the bytes and the instruction, with tabs between.
std::optional<BlindSpot> spot_in(const std::string& line) {
  const bool is_locked = has_any(line, {"\tlock"});
  const bool changes_nothing = has_any(line, {"\tlock or", "\tlock add"}) && has_any(line, {"$0x0,"});
  const bool is_on_own_stack = has_any(line, {"(%rsp)"}) || (has_any(line, {"(%rbp)"}) && changes_nothing);
  const bool is_fence =
      has_any(line, {"\tmfence"}) || (is_on_own_stack && (changes_nothing || has_any(line, {"\tlock not"})));
  const bool is_atomic = is_locked || (has_any(line, {"\txchg"}) && has_any(line, {"("})) ||
                         has_any(line, {"\tmovnt", "\tdmb", "\tdsb", "\tldar", "\tldapr", "\tstlr", "\tldaxr", "\tldxr",
                                        "\tswp", "\tcas"});
  if (!is_fence && !is_atomic) return std::nullopt;
  const std::string bytes = split(line, '\t').at(1);
  const auto digits =
      static_cast<std::size_t>(std::count_if(bytes.begin(), bytes.end(), [](char letter) { return letter != ' '; }));
  return BlindSpot{is_fence ? BlindSpot::Kind::fence : BlindSpot::Kind::atomic_instruction,
                   std::strtoull(line.c_str(), nullptr, 16), digits / 2};
}

/// A call ends in "ADDRESS <SYMBOL>", and the symbol has an "@" if it is a shared library's.
std::optional<Callee> callee_of(const std::string& instruction) {
  const std::size_t open = instruction.rfind(" <");
  if (!has_any(instruction, {"call ", "\tbl\t"}) || open == std::string::npos) return std::nullopt;
  const std::string label = instruction.substr(open + 2, instruction.size() - open - 3);
  const bool is_shared =
      has_any(label, {"@plt", "@GLIBC", "@CXXABI", "@GCC"}) || (has_any(label, {"@"}) && has_any(instruction, {"*"}));
  if (!is_shared && has_any(instruction, {"*"})) return std::nullopt;
  const std::uintptr_t address = std::strtoull(&instruction[instruction.find_last_of(" \t", open - 1)], nullptr, 16);
  // In a stripped file a function is labelled as an offset from another.
  return Callee{address, has_any(label, {"+", "-"}) ? "" : label.substr(0, label.find('@')), is_shared};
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

bool has_access_hooks(const std::string& line) { return has_any(line, {"<__tsan_"}) && !has_any(line, {"+0x"}); }

/// With `takes_all`, also functions that were not compiled with instrumentation at all.
std::vector<BlindSpot> spots_in(const std::vector<std::string>& lines, bool takes_all) {
  std::vector<BlindSpot> spots;
  const auto is_heading = [](const std::string& line) { return line.ends_with(">:"); };
  for (auto heading = std::find_if(lines.begin(), lines.end(), is_heading); heading != lines.end();) {
    const std::string name = heading->substr(heading->find('<') + 1, heading->size() - heading->find('<') - 3);
    const std::span body(heading + 1, std::find_if(heading + 1, lines.end(), is_heading));
    heading += std::ssize(body) + 1;
    const auto has_block_hook = [](const std::string& line) { return has_any(line, {"<__sanitizer_cov_"}); };
    const bool has_hooks = std::ranges::any_of(body, has_access_hooks);
    if (!takes_all && !has_hooks && std::ranges::none_of(body, has_block_hook)) continue;
    // The cold part of a function relies on the hooks in the rest, and a thunk only adjusts `this`.
    const bool is_part = has_any(name, {".cold"}) || name.starts_with("_ZT") || name.starts_with('.');
    if (!has_hooks && !is_part && std::ranges::any_of(body, accesses_memory))
      spots.push_back({BlindSpot::Kind::function_without_hooks, 0, 0, readable_name(name)});
    for (const std::string& line : body) {
      if (const std::optional<BlindSpot> spot = spot_in(line)) spots.push_back(*spot);
    }
  }
  return spots;
}

/// Returns the first warning.
std::string act_on(const std::vector<BlindSpot>& spots) {
  std::string doubt;
  for (const BlindSpot& spot : spots) {
    auto* const instruction =
        reinterpret_cast<char*>(user_image().load_bias + spot.address);  // NOLINT(performance-no-int-to-ptr)
    if (spot.kind == BlindSpot::Kind::fence && trap_fence(instruction, spot.length)) continue;
    const bool is_function = spot.kind == BlindSpot::Kind::function_without_hooks;
    const std::vector<SourceLine> lines =
        spot.address == 0 ? std::vector<SourceLine>() : lines_of_call(instruction + 1);
    const std::string place =
        lines.empty() ? "" : " at " + SiteInfo{"", lines.front().file, lines.front().line}.place();
    const Warning warning = is_function ? Warning::foreign_call : Warning::inline_assembly;
    warn_of(warning, spot.function + place);
    if (doubt.empty()) doubt = warning_text(warning, spot.function + place);
  }
  return doubt;
}

std::optional<std::string>& doubt_about_module() {
  static std::optional<std::string> doubt;
  return doubt;
}

std::vector<BlindSpot> spots_reached_from(const std::vector<const void*>& functions) {
  // Each costs a run of objdump.
  constexpr std::size_t most_functions = 48;
  struct Call {
    Callee callee;
    std::uintptr_t from;
  };
  std::vector<Call> reached;
  reached.reserve(functions.size());
  for (const void* function : functions) reached.push_back({{file_address(function), "", false}, 0});

  std::vector<BlindSpot> spots;
  for (std::size_t next = 0; next < std::min(reached.size(), most_functions); ++next) {
    const auto [function, from] = reached[next];
    const std::vector<std::string> lines =
        function.is_in_shared_library
            ? std::vector<std::string>()
            : disassembly_of(own_executable(), function.address, end_of_function(function.address));
    if (std::ranges::none_of(lines, has_access_hooks) && from != 0) {
      const bool is_harmless =
          !function.is_in_shared_library &&
          std::ranges::none_of(lines, [](const std::string& line) { return accesses_memory(line) || callee_of(line); });
      const bool has_blocks =
          std::ranges::any_of(lines, [](const std::string& line) { return has_any(line, {"<__sanitizer_cov_"}); });
      if (has_blocks ? std::ranges::any_of(lines, accesses_memory) : !is_harmless) {
        spots.push_back({BlindSpot::Kind::function_without_hooks, from, 0,
                         function.symbol.empty() ? "a function" : readable_name(function.symbol)});
        continue;
      }
    }
    for (const std::string& line : lines) {
      if (const std::optional<BlindSpot> spot = spot_in(line)) spots.push_back(*spot);
      const std::optional<Callee> callee = callee_of(line);
      const auto is_same = [&](const Call& other) { return other.callee.address == callee->address; };
      if (callee && !is_accounted_for(*callee) && std::none_of(reached.begin(), reached.end(), is_same))
        reached.push_back({*callee, std::strtoull(line.c_str(), nullptr, 16)});
    }
  }
  return spots;
}

/// Instrumented functions lie together in a few stretches, which show by their calls of the hook for blocks.
std::vector<BlindSpot> spots_in_instrumented_code() {
  constexpr std::uintptr_t longest_gap = 1U << 13U;
  const void* const hook = dlsym(RTLD_DEFAULT, "__sanitizer_cov_trace_pc");
  const ByteRange code = user_image().code;
  std::vector<std::pair<std::uintptr_t, std::uintptr_t>> stretches;
  for (char* at = code.start; at + sizeof(Word) < code.end() && hook != nullptr; ++at) {
    if (target_of_call(at) != hook) continue;
    const std::uintptr_t function = file_address(_Unwind_FindEnclosingFunction(at + 1));
    if (function == 0) continue;
    if (stretches.empty() || function > stretches.back().second + longest_gap)
      stretches.emplace_back(function, function);
    stretches.back().second = function;
  }
  std::vector<BlindSpot> spots;
  for (const auto& [first, last] : stretches) {
    for (const BlindSpot& spot : spots_in(disassembly_of(own_executable(), first, end_of_function(last)), false))
      spots.push_back(spot);
  }
  return spots;
}

}  // namespace

const char* target_of_call(const char* code) {
  std::int32_t bits = 0;
#ifdef __aarch64__
  std::memcpy(&bits, code, sizeof bits);
  return (bits & 0xfc000000) == 0x94000000 ? code + (bits << 6) / 16 : nullptr;
#else
  std::memcpy(&bits, code + 1, sizeof bits);
  return *code == '\xe8' ? code + 1 + sizeof bits + bits : nullptr;
#endif
}

std::vector<BlindSpot> find_blind_spots(const std::string& module) {
  return spots_in(disassembly_of(module, 0, std::numeric_limits<std::intptr_t>::max()), true);
}

void inspect_module(const std::vector<BlindSpot>& spots, void* handle) {
  std::vector<BlindSpot> all = spots;
  for (const std::string_view name : imports_of(user_image())) {
    const std::string symbol(name.substr(0, name.find('@')));
    if (!has_any(symbol, {"9slotcheck"}) && !is_accounted_for({0, symbol, true}, handle))
      all.push_back({BlindSpot::Kind::function_without_hooks, 0, 0, readable_name(symbol)});
  }
  doubt_about_module() = act_on(all);
}

const std::string& inspect_calls_from(const std::vector<const void*>& functions) {
  if (doubt_about_module()) return *doubt_about_module();
  static std::map<std::vector<const void*>, std::string> doubts;
  const auto [entry, is_new] = doubts.try_emplace(functions);
  if (!is_new) return entry->second;
  const std::vector<BlindSpot> spots = spots_reached_from(functions);
  entry->second = act_on(spots);
  // Other sizes of the same code need traps too.
  const auto is_fence = [](const BlindSpot& spot) { return spot.kind == BlindSpot::Kind::fence; };
  if (std::ranges::none_of(spots, is_fence)) return entry->second;
  std::vector<BlindSpot> fences = spots_in_instrumented_code();
  std::erase_if(fences, std::not_fn(is_fence));
  act_on(fences);
  return entry->second;
}

const std::string& inspect_instrumented_code() {
  if (doubt_about_module()) return *doubt_about_module();
  static const std::string doubt = act_on(spots_in_instrumented_code());
  return doubt;
}

}  // namespace slotcheck
