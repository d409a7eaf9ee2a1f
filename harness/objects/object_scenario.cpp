#include <slotcheck/harness/objects/object_scenario.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>

#include <slotcheck/harness/objects/object_simulation.hpp>
#include <slotcheck/harness/scenario/blind_spots.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/processor_branch.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/text.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

/// Hand-offs tell the judge what came before what. They also add ordering, so each workload is searched without them
/// too. Under `sc` that would only repeat executions, but it finds most failures sooner.
class ObjectSearchPlan final : public SearchPlan {
 public:
  ObjectSearchPlan(const AnalysedObject& object, const Sizes& sizes, RuntimeMode mode)
      : object_(object), sizes_(sizes), mode_(mode) {
    workloads_.emplace(object, sizes);
  }

  std::optional<Search> next() override {
    std::optional<ObjectWorkload> workload = workloads_->next();
    if (!workload && !std::exchange(has_hand_offs_, true)) workload = workloads_.emplace(object_, sizes_).next();
    if (!workload) return std::nullopt;
    workload->mode = mode_;
    workload->set_hand_offs(has_hand_offs_);
    return Search{workload->packed()};
  }
  void examine(Simulation& /*simulation*/) override {}

 private:
  const AnalysedObject& object_;
  Sizes sizes_;
  RuntimeMode mode_;
  std::optional<AllWorkloads> workloads_;
  bool has_hand_offs_ = false;
};

constinit bool is_declaring_built_ins = false;

}  // namespace

BuiltInObjects::BuiltInObjects() { is_declaring_built_ins = true; }
BuiltInObjects::~BuiltInObjects() { is_declaring_built_ins = false; }

ObjectDefinition& detail::add_object(const char* name, const Build& build, const Maker& maker) {
  // Never destroyed, like the builders that point to them.
  static auto* const definitions = new std::deque<ObjectDefinition>;
  ObjectDefinition& definition = definitions->emplace_back(ObjectDefinition{name, build, {maker, {}}});
  const auto twin = std::ranges::find_if(*definitions, [&](const ObjectDefinition& other) {
    return other.scenario != nullptr && !other.scenario->info.is_users && other.name == name;
  });
  if (is_declaring_built_ins && twin != definitions->end()) {
    definition.scenario = twin->scenario;
    (build.is_instrumented ? definition.scenario->instrumented : definition.scenario->run_natively) = &definition;
    return definition;
  }
  const auto scenario = std::make_shared<ObjectScenario>(definition);
  scenario->info.is_users = !is_declaring_built_ins;
  definition.scenario = scenario.get();
  add_scenario(scenario);
  return definition;
}

ObjectScenario::ObjectScenario(const ObjectDefinition& definition)
    : compiler(definition.build.compiler), flags(definition.build.flags) {
  prepare_warnings();
  (definition.build.is_instrumented ? instrumented : run_natively) = &definition;
  info.name = definition.name;
  info.description = "Your object";
  info.kind = "object";
  info.expected.fill(Verdict::pass);
}

const AnalysedObject& ObjectScenario::for_simulation() const {
  if (instrumented == nullptr)
    throw Error(
        fmt::format("{} is not instrumented in this program; use the one made by slotcheck_add_executable", info.name));
  if (analyses_->instrumented) return *analyses_->instrumented;
  static_cast<void>(doubt_about_failures());
  return analyses_->instrumented.emplace(*instrumented);
}

const AnalysedObject& ObjectScenario::for_real_threads() const {
  if (run_natively == nullptr)
    throw Error(
        fmt::format("{} has no build for real threads: other orders can only be simulated, so write them into the code",
                    info.name));
  return analyses_->native ? *analyses_->native : analyses_->native.emplace(*run_natively);
}

std::string ObjectScenario::doubt_about_failures() const { return info.is_users ? inspect_instrumented_code() : ""; }

std::vector<std::string> ObjectScenario::remarks() const {
  std::vector<std::string> waiting;
  for (std::size_t at = 0; at < definition().operations.size(); ++at) {
    if (for_simulation().own_answers().can_wait(at)) waiting.push_back(definition().operations[at].name);
  }
  if (waiting.empty()) return {};
  return {
      fmt::format("On one thread, {} can wait for another call. That was taken as intended, and given only scenarios "
                  "in which it ends.",
                  fmt::join(waiting, " and "))};
}

std::unique_ptr<Simulation> ObjectScenario::simulate(const Rules& rules) const {
  if (rules.invariants)
    throw Error(fmt::format("the paper's invariants are about the built-in four-slot registers, and {} is an object",
                            info.name));
  if (info.is_users) warn_of_processor_branch(rules.model);
  return std::make_unique<ObjectSimulation>(*this, rules);
}

ScenarioPtr ObjectScenario::with_orders(const std::string& letters) const {
  auto overridden = std::make_shared<ObjectScenario>(*this);
  overridden->info = info_with_orders(letters);
  overridden->run_natively = nullptr;
  return overridden;
}

void ObjectScenario::require_sizes(const Sizes& sizes) const {
  if (const Sizes others{sizes.writers, sizes.readers, sizes.writes, sizes.reads, sizes.words}; !others.empty())
    throw Error(fmt::format("{} is an object, which takes --threads and --operations, and not{}", info.name,
                            others.as_options()));
  const std::size_t roles = definition().roles().size();
  const bool has_others = std::ranges::any_of(definition().operations,
                                              [](const ObjectOperation& operation) { return operation.role.empty(); });
  if (sizes.threads && (has_others ? *sizes.threads <= roles : *sizes.threads != roles))
    throw Error(fmt::format("{} has {}, so it needs {} {}", info.name, counted(roles, "role"),
                            has_others ? "at least" : "exactly", counted(roles + (has_others ? 1 : 0), "thread")));
  if (std::size_t{sizes.threads.value_or(4)} * sizes.operations.value_or(8) > most_planned_calls)
    throw Error(fmt::format("an object takes at most {} calls in all threads together", grouped(most_planned_calls)));
}

std::string ObjectScenario::objection_to(const Workload& workload) const {
  std::optional<ObjectWorkload> unpacked = ObjectWorkload::unpack(workload);
  if (!unpacked) return "it was not made for an object";
  const std::vector<std::uint8_t>& menu = for_simulation().whole_menu();
  unpacked->threads.insert(unpacked->threads.end(), {unpacked->start, unpacked->last});
  for (const PlannedCalls& calls : unpacked->threads) {
    if (!std::ranges::all_of(calls,
                             [&](PlannedCall call) { return std::ranges::find(menu, call.operation) != menu.end(); }))
      return "it calls an operation that the object does not have";
  }
  return "";
}

Sizes ObjectScenario::sizes_of(const Workload& workload) const { return ObjectWorkload::unpack(workload)->sizes(); }

/// Where threads have a choice of calls, the workloads multiply with each one more.
Workload ObjectScenario::workload_of(const Sizes& sizes, std::uint32_t usual_operations) const {
  require_sizes(sizes);
  const AnalysedObject& object = for_simulation();
  const bool has_no_choice = object.whole_menu().size() == object.menus().size();
  const std::size_t threads = sizes.threads.value_or(
      object.has_only_roles() ? object.roles() : std::max<std::size_t>(object.menus().size(), 2));
  const std::uint32_t operations =
      sizes.operations.value_or(has_no_choice ? usual_operations : std::min(usual_operations, 2U));
  return ObjectWorkload{{}, std::vector(threads, PlannedCalls(operations))}.packed();
}

std::unique_ptr<SearchPlan> ObjectScenario::plan_search(const Workload& workload, const Rules& /*rules*/) const {
  return plan_search_in_modes({}, [this, sizes = sizes_of(workload)](RuntimeMode mode) {
    return std::make_unique<ObjectSearchPlan>(for_simulation(), sizes, mode);
  });
}

std::vector<std::string> ObjectScenario::search_caveats(const Workload& /*workload*/) const {
  return {
      "That is every choice of calls with two keys, after a start of up to two calls, with hand-offs at no call and at "
      "all of them."};
}

}  // namespace slotcheck
