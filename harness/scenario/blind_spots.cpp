#include <slotcheck/harness/scenario/blind_spots.hpp>

#include <dlfcn.h>
#include <fmt/format.h>
#include <unwind.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include <slotcheck/harness/scenario/code_file.hpp>
#include <slotcheck/harness/scenario/site_info.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/text.hpp>
#include <slotcheck/scheduler/runtime/images.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>
#include <slotcheck/scheduler/runtime/trapped_fences.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

bool has_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

const CodeFile& own_code() {
  static const CodeFile file(own_executable());
  return file;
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

/// What the instructions of one function show.
struct Survey {
  Survey(const CodeFile& file, std::uintptr_t start, std::uintptr_t end) {
    using Kind = Instruction::Kind;
    for (const Instruction& instruction : file.instructions_between(start, end)) {
      accesses_memory |= instruction.kind == Kind::access;
      // Instrumented code has no fence or atomic instruction of its own, so any that it has was put in by hand.
      if (instruction.kind == Kind::fence || instruction.kind == Kind::atomic) {
        spots.push_back({instruction.kind == Kind::fence ? BlindSpot::Kind::fence : BlindSpot::Kind::atomic_instruction,
                         instruction.address, instruction.length});
      }
      const std::optional<Callee> callee = file.callee_of(instruction);
      if (!callee) continue;
      has_access_hooks |= callee->symbol.starts_with("__tsan_");
      has_block_hooks |= callee->symbol.starts_with("__sanitizer_cov_");
      if (instruction.kind == Kind::call) calls.emplace_back(*callee, instruction.address);
    }
  }

  bool accesses_memory = false;
  bool has_access_hooks = false;
  bool has_block_hooks = false;
  std::vector<BlindSpot> spots;
  /// Each with its own address.
  std::vector<std::pair<Callee, std::uintptr_t>> calls;
};

bool is_standard(const std::string& symbol, void* library) {
  Dl_info owner{};
  return dladdr(dlsym(library, symbol.c_str()), &owner) == 0 ||
         has_any(owner.dli_fname,
                 {"/libc.", "/libm.", "/libstdc++.", "/libc++", "/libgcc_s.", "/libatomic.", "linux-vdso"});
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

/// With `takes_all`, also functions that were not compiled with instrumentation at all.
std::vector<BlindSpot> spots_between(const CodeFile& file, std::uintptr_t start, std::uintptr_t end, bool takes_all) {
  std::vector<BlindSpot> spots;
  const std::vector<std::uintptr_t> bounds = file.bounds_between(start, end);
  for (std::size_t at = 1; at < bounds.size(); ++at) {
    const Survey survey(file, bounds[at - 1], bounds[at]);
    if (!takes_all && !survey.has_access_hooks && !survey.has_block_hooks) continue;
    const std::string name = file.symbol_at(bounds[at - 1]);
    // The cold part of a function relies on the hooks in the rest, and a thunk only adjusts `this`.
    const bool is_part = has_any(name, {".cold"}) || name.starts_with("_ZT") || name.empty();
    const bool is_start_up_code =
        name == "call_weak_fn" || name == "__do_global_dtors_aux" || name.ends_with("register_tm_clones");
    if (!survey.has_access_hooks && !is_part && !is_start_up_code && survey.accesses_memory)
      spots.push_back({BlindSpot::Kind::function_without_hooks, 0, 0, readable_name(name)});
    spots.insert(spots.end(), survey.spots.begin(), survey.spots.end());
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
  constexpr std::size_t most_functions = 1000;
  // Each with the address of a call to it.
  std::vector<std::pair<Callee, std::uintptr_t>> reached;
  reached.reserve(functions.size());
  for (const void* function : functions) reached.emplace_back(Callee{file_address(function), "", false}, 0);

  std::vector<BlindSpot> spots;
  for (std::size_t next = 0; next < std::min(reached.size(), most_functions); ++next) {
    const auto [function, from] = reached[next];
    const Survey survey(own_code(), function.address,
                        function.is_in_shared_library ? 0 : end_of_function(function.address));
    const bool may_hide_accesses =
        function.is_in_shared_library || survey.accesses_memory || (!survey.has_block_hooks && !survey.calls.empty());
    if (!survey.has_access_hooks && from != 0 && may_hide_accesses) {
      spots.push_back({BlindSpot::Kind::function_without_hooks, from, 0,
                       function.symbol.empty() ? "a function" : readable_name(function.symbol)});
      continue;
    }
    spots.insert(spots.end(), survey.spots.begin(), survey.spots.end());
    for (const auto& call : survey.calls) {
      const auto is_same = [&](const auto& other) { return other.first.address == call.first.address; };
      if (!is_accounted_for(call.first) && std::ranges::none_of(reached, is_same)) reached.push_back(call);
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
    for (const BlindSpot& spot : spots_between(own_code(), first, end_of_function(last), false)) spots.push_back(spot);
  }
  return spots;
}

}  // namespace

std::vector<BlindSpot> find_blind_spots(const std::string& module) {
  return spots_between(CodeFile(module), 0, UINTPTR_MAX, true);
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
