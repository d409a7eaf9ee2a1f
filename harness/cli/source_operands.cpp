#include <slotcheck/harness/cli/source_operands.hpp>

#include <algorithm>

#include <slotcheck/harness/campaign/config.hpp>
#include <slotcheck/harness/programs/compiler.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::cli {
namespace {

/// A register may have such a name too.
bool names_source(const std::string& word) { return is_source_file(word) && !is_listed(word); }

}  // namespace

std::vector<std::string> take_compiler_flags(std::vector<std::string>& words) {
  const auto separator = std::find(words.begin(), words.end(), "--");
  if (separator == words.end() || std::none_of(words.begin(), separator, names_source)) return {};
  std::vector<std::string> flags(separator + 1, words.end());
  words.erase(separator, words.end());
  return flags;
}

void separate_sources(Arguments& arguments) {
  std::copy_if(arguments.operands.begin(), arguments.operands.end(), std::back_inserter(arguments.sources.files),
               names_source);
  std::erase_if(arguments.operands, names_source);
  const std::optional<std::string> config = arguments.text("config");
  if (config && arguments.sources.empty())
    arguments.sources = campaign::Config::sources_in(arguments.config_text(), *config);
}

std::vector<std::string> chosen_names(const Arguments& arguments) {
  std::vector<std::string> own;
  for (const ScenarioPtr& scenario : all_scenarios()) {
    if (scenario->info.is_users) own.push_back(scenario->info.name);
  }
  for (const std::string& name : arguments.all("name")) {
    const bool is_own = std::count(own.begin(), own.end(), name) +
                            std::count(own.begin(), own.end(), name.substr(0, name.rfind(':'))) !=
                        0;
    if (!is_own && !arguments.sources.empty()) reject_name("name in these sources", name, own);
  }
  return arguments.has("name") ? arguments.all("name") : own;
}

}  // namespace slotcheck::cli
