#include <slotcheck/harness/cli/order_question.hpp>

#include <slotcheck/harness/cli/coverage.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck::cli {

OrderQuestion::OrderQuestion(const Arguments& arguments)
    : scenario(find_scenario(arguments.operands.front())),
      models(arguments.models_or({portable_models.begin(), portable_models.end()})),
      has_default_models(!arguments.has("model") && !arguments.has("models")),
      plan{arguments.rules(), arguments.sizes(), arguments.budget(), arguments.jobs()} {
  warn_of_idle_checks(plan.rules, plan.sizes, models);
  for (const Model model : models) model_names += (model_names.empty() ? "" : ",") + std::string(name_of(model));
}

Json OrderQuestion::json() const {
  return Json::object()
      .add("impl", scenario.info.name)
      .add("model", has_default_models ? "cpp" : model_names)
      .add("models", split(model_names, ','));
}

}  // namespace slotcheck::cli
