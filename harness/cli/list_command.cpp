#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/registers/register_scenario.hpp>
#include <slotcheck/harness/report/table.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck::cli {

ExitStatus list_command(const Arguments& arguments) {
  Table table{{{"register"}}};
  for (const Model model : all_models) table.rows[0].emplace_back(name_of(model));
  table.rows[0].emplace_back("what it is");
  for (const ScenarioPtr& listed : all_scenarios()) {
    const Scenario& scenario = *listed;
    if (!arguments.sources.empty() && !scenario.info.is_users) continue;
    const auto* as_register = dynamic_cast<const RegisterScenario*>(&scenario);
    const bool allows_many_readers = as_register != nullptr && as_register->allows_many_readers;
    const bool allows_many_writers = as_register != nullptr && as_register->allows_many_writers;
    std::vector<std::string>& row = table.rows.emplace_back(1, scenario.info.name);
    Json expected = Json::object();
    for (const Model model : all_models) {
      row.emplace_back(name_of(scenario.info.expected[static_cast<std::size_t>(model)]));
      expected.add(name_of(model), row.back());
    }
    row.push_back(scenario.info.description + (allows_many_readers ? "; several readers" : "") +
                  (allows_many_writers ? "; several writers" : ""));
    if (!arguments.has("json")) continue;
    print_json(Json::object()
                   .add("impl", scenario.info.name)
                   .add("kind", scenario.info.kind)
                   .add("description", scenario.info.description)
                   .add("expected", expected)
                   .add("many_readers", allows_many_readers)
                   .add("many_writers", allows_many_writers));
  }
  if (arguments.has("json")) return ExitStatus::no_violation;
  print(table.as_text() +
        "\nThe verdicts are those expected; compare computes them.\n"
        "fourslot:XXXXXXX sets the order at a-2, a-1, a+1, a+2, b-3, b-2 and b-1: r relaxed, a acquire or release, s "
        "seq_cst.\n");
  return ExitStatus::no_violation;
}

}  // namespace slotcheck::cli
