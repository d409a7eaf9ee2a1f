#include <slotcheck/harness/cli/outcomes.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck::cli {

void Outcomes::require_output(const Scenario& scenario) {
  if (scenario.info.kind == "register" || scenario.info.kind == "object")
    throw Error(fmt::format("--outcomes needs a program or a test, and {} is {}", scenario.info.name,
                            scenario.info.kind == "object" ? "an object" : "a register"));
}

void Outcomes::add_to(const Arguments& arguments, std::vector<std::string>& lines, Json& result) const {
  if (!arguments.has("outcomes")) return;
  constexpr std::size_t most_shown = 40;
  std::vector<std::pair<std::string, std::uint64_t>> commonest_first(counts_.begin(), counts_.end());
  std::stable_sort(commonest_first.begin(), commonest_first.end(),
                   [](const auto& left, const auto& right) { return left.second > right.second; });
  lines.insert(lines.end(), {"", "executions  output"});
  std::vector<Json> items;
  for (const auto& [output, executions] : commonest_first) {
    items.push_back(Json::object().add("output", output).add("executions", executions));
    if (items.size() > most_shown) continue;
    std::string count = grouped(executions);
    const std::string text =
        output.empty() ? "(nothing)" : output.substr(0, output.size() - (output.ends_with('\n') ? 1 : 0));
    for (const std::string& line : split(text, '\n'))
      lines.push_back(fmt::format("{:>10}  {}", std::exchange(count, ""), line));
  }
  if (items.size() > most_shown)
    lines.push_back(fmt::format("... and {} more (--json lists them all)", grouped(items.size() - most_shown)));
  result.add("outcomes", items);
}

}  // namespace slotcheck::cli
