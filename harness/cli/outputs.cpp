#include <slotcheck/harness/cli/outputs.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::cli {
namespace {

/// The same for every spelling of a path, whether or not it exists.
std::filesystem::path resolved(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
}

/// A campaign makes its folder before it writes its reports.
bool is_in_folder_to_come(const Arguments& arguments, const std::string& path) {
  const std::optional<std::string> folder = arguments.text("out");
  std::error_code ignored;
  return folder && !std::filesystem::exists(*folder, ignored) &&
         resolved(*folder) / "" == resolved(path).parent_path() / "";
}

bool is_input(const Arguments& arguments, const std::filesystem::path& output) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(output, ignored)) return false;
  const auto names_it = [&](const std::string& input) { return resolved(input) == output; };
  return std::ranges::any_of(arguments.operands, names_it) || std::ranges::any_of(arguments.sources.files, names_it) ||
         std::ranges::any_of(arguments.all("config"), names_it);
}

}  // namespace

void check_outputs(const Arguments& arguments) {
  std::error_code ignored;
  std::set<std::filesystem::path> outputs;
  for (const char* option : {"history", "html", "junit", "sarif", "save"}) {
    const std::optional<std::string> path = arguments.text(option);
    if (!path) continue;
    if (!is_in_folder_to_come(arguments, *path)) require_writable(*path);
    // A device or a pipe can take several outputs.
    if (std::filesystem::is_other(*path, ignored)) continue;
    const std::filesystem::path output = resolved(*path);
    if (is_input(arguments, output) || !outputs.insert(output).second)
      throw Error(fmt::format("--{} would overwrite {}, which this command also uses", option, *path));
  }
}

}  // namespace slotcheck::cli
