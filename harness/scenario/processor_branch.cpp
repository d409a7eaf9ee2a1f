#include <slotcheck/harness/scenario/processor_branch.hpp>

#include <algorithm>
#include <fstream>
#include <optional>
#include <utility>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/scenario/site_info.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

std::optional<std::vector<std::string>>& known_source_files() {
  static std::optional<std::vector<std::string>> files;
  return files;
}

bool is_model_of_another_processor(Model model) {
#ifdef __aarch64__
  return model == Model::x86;
#else
  return is_arm(model);
#endif
}

/// Not those of the system and the compiler, nor those of Boost that only describe the platform.
bool is_worth_reading(const std::string& file) {
  constexpr std::string_view system = "/usr/include/";
  const bool is_system_header = file.starts_with(system) && file.find('/', system.size()) == std::string::npos;
  const auto has = [&](std::string_view part) { return file.find(part) != std::string::npos; };
  return !is_library_file(file) && !is_system_header && !has("-linux-gnu/") && !has("/usr/lib/") &&
         !has("/asm-generic/") && !has("/include/linux/") && !has("/boost/predef/") && !has("/boost/config/") &&
         !has("/boost/align/");
}

bool tests_processor(std::string_view line) {
  const std::string_view directive = trim(line).starts_with('#') ? trim(trim(line).substr(1)) : "";
  if (!directive.starts_with("if") && !directive.starts_with("elif")) return false;
  const auto names = [&](std::string_view macro) { return directive.find(macro) != std::string_view::npos; };
  return names("__x86_64") || names("__amd64") || names("__aarch64__") || names("__SSE2__");
}

}  // namespace

void set_source_files(std::vector<std::string> files) { known_source_files() = std::move(files); }

void warn_of_processor_branch(Model model) {
  static bool has_looked = false;
  if (!is_model_of_another_processor(model) || std::exchange(has_looked, true)) return;
  std::vector<std::string> files =
      known_source_files() ? *known_source_files() : instrumented_source_files(user_image());
  // The user's own files are of more interest than a library's.
  std::stable_partition(files.begin(), files.end(), [](const std::string& file) { return !file.starts_with("/usr/"); });
  for (const std::string& file : files) {
    if (!is_worth_reading(file)) continue;
    std::ifstream text(file);
    std::uint32_t number = 1;
    for (std::string line; std::getline(text, line); ++number) {
      if (tests_processor(line)) return warn_of(Warning::processor_branch, SiteInfo{"", file, number}.place());
    }
  }
}

}  // namespace slotcheck
