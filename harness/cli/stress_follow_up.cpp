#include <slotcheck/harness/cli/stress_follow_up.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/scenario/machine.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/json_reader.hpp>

namespace slotcheck::cli {
namespace {

#ifdef __aarch64__
/// The weakest that such a processor can be, whichever instructions the compiler chose.
constexpr std::array own_models{Model::arm_rcpc, Model::arm_llsc};
#else
constexpr std::array own_models{Model::x86};
#endif
constexpr const char* search_time = "10s";

/// This process has the code without hooks, so another must do the search.
std::vector<std::string> fuzz_command_for(const Arguments& arguments, const Scenario& scenario, Model model,
                                          PropertySet violations) {
  std::string program = own_executable();
  if (program.ends_with(".native")) program.erase(program.rfind('.'));
  // A real crash or failed assertion often comes of a memory fault, at which a simulation stops.
  if (violations.has(Property::crash) || violations.has(Property::invariant)) violations.add(Property::memory);
  std::vector<std::string> command{program,  "fuzz",      "--model",    std::string(name_of(model)), "--seed", "1",
                                   "--time", search_time, "--property", list_of(violations)};
  if (violations.has(Property::realtime)) command.emplace_back("--realtime");
  if (arguments.has("json")) command.emplace_back("--json");
  for (const std::string& word : split(arguments.sizes().as_options(), ' ')) {
    if (!word.empty()) command.push_back(word);
  }
  if (!arguments.sources.empty()) command.emplace_back("--name");
  command.push_back(scenario.info.name);
  for (const std::string& word : arguments.sources.as_words()) command.push_back(word);
  return command;
}

}  // namespace

void add_simulated_twin(const Arguments& arguments, const Scenario& scenario, PropertySet violations,
                        std::vector<std::string>& lines, Json& result) {
  if (is_interrupted() || Machine::here().is_emulated) return;
  for (const Model model : own_models) {
    Child search(fuzz_command_for(arguments, scenario, model, violations));
    search.wait();
    const auto status = static_cast<ExitStatus>(search.status());
    if (status == ExitStatus::no_violation && model != own_models.back()) continue;
    Json simulated = Json::object().add("model", name_of(model));
    lines.emplace_back();
    if (status == ExitStatus::violation) {
      lines.push_back(fmt::format("The same violation, simulated under {}. It need not be the very execution above.",
                                  name_of(model)));
      for (const std::string& line : split(search.output().substr(0, search.output().size() - 1), '\n'))
        lines.push_back(line);
      simulated.add("verdict", "fail");
      if (arguments.has("json")) {
        const JsonFields found(search.output());
        simulated.add("token", found.text("token")).add("explanation", found.text("explanation"));
      }
    } else if (status == ExitStatus::no_violation) {
      lines.push_back(
          fmt::format("{} of fuzzing under {} (simulated) did not find this violation, so there is no trace.",
                      search_time, name_of(model)));
      simulated.add("verdict", "pass");
    } else {
      lines.push_back(fmt::format("It could not be simulated under {}, so there is no trace.", name_of(model)));
      simulated.add("verdict", "unknown");
    }
    result.add("simulated", simulated);
    return;
  }
}

}  // namespace slotcheck::cli
