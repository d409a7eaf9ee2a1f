#include <slotcheck/harness/objects/definition.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <sstream>

#include <slotcheck/harness/objects/object_scenario.hpp>
#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck {
namespace {

struct KeptResult {
  const void* copy;
  const detail::ResultType* type;
};

/// Real threads may add to it at the same time.
struct KeptResults {
  std::mutex lock;
  std::vector<KeptResult> all;
};

KeptResults& kept_results() {
  static KeptResults results;
  return results;
}

Answer find_or_keep(const void* result, const detail::ResultType& type) {
  const std::scoped_lock guard(kept_results().lock);
  std::vector<KeptResult>& all = kept_results().all;
  auto found = std::ranges::find_if(
      all, [&](const KeptResult& kept) { return kept.type == &type && type.are_equal(kept.copy, result); });
  if (found == all.end()) found = all.insert(all.end(), {type.copy(result), &type});
  return {Answer::Kind::other, found - all.begin()};
}

/// One more than a `ParcelFault`, or 0.
constinit std::atomic<unsigned> noticed_fault{0};

}  // namespace

bool ObjectOperation::takes(Parameter kind) const { return std::ranges::find(parameters, kind) != parameters.end(); }

std::string ObjectDefinition::title_of(std::size_t operation, PackedArguments arguments) const {
  std::vector<std::string> shown;
  for (const Parameter parameter : operations[operation].parameters) {
    const std::uint64_t number = std::exchange(arguments, arguments >> 16U) & 0xffffU;
    if (parameter == Parameter::fresh || parameter == Parameter::key) shown.push_back(std::to_string(number));
    if (parameter == Parameter::truth) shown.emplace_back(number != 0 ? "true" : "false");
  }
  return fmt::format("{}({})", operations[operation].name, fmt::join(shown, ", "));
}

std::vector<std::string> ObjectDefinition::roles() const {
  std::vector<std::string> all;
  for (const ObjectOperation& operation : operations) {
    if (!operation.role.empty() && std::ranges::find(all, operation.role) == all.end()) all.push_back(operation.role);
  }
  return all;
}

std::string_view name_of(ReadyMade kind) {
  constexpr std::array<std::string_view, 7> names{"queue", "per_producer_queue", "stack", "bag", "set", "counter",
                                                  "mutex"};
  return names[static_cast<std::size_t>(kind)];
}

std::string text_of(Answer answer) {
  switch (answer.kind) {
    case Answer::Kind::nothing:
      return "nothing";
    case Answer::Kind::truth:
      return answer.value != 0 ? "true" : "false";
    case Answer::Kind::number:
      return std::to_string(answer.value);
    case Answer::Kind::other: {
      const KeptResult& kept = kept_results().all.at(static_cast<std::size_t>(answer.value));
      const std::string text = kept.type->describe(kept.copy);
      return text.find('?') == std::string::npos ? text : fmt::format("result #{}", answer.value + 1);
    }
    default:
      return "";
  }
}

std::optional<detail::ParcelFault> take_parcel_fault() {
  const unsigned fault = noticed_fault.load(std::memory_order_relaxed);
  if (fault == 0) return std::nullopt;
  noticed_fault.store(0, std::memory_order_relaxed);
  return static_cast<detail::ParcelFault>(fault - 1);
}

void detail::report_parcel_fault(ParcelFault fault) {
  if (!in_user_code()) return noticed_fault.store(static_cast<unsigned>(fault) + 1, std::memory_order_relaxed);
  const InHook in_hook;
  Runtime& runtime = Runtime::get();
  runtime.settle();
  if (fault == ParcelFault::dead)
    return runtime.fault("used or destroyed a Payload outside its lifetime", runtime.site(__builtin_return_address(0)));
  noticed_fault.store(static_cast<unsigned>(fault) + 1, std::memory_order_relaxed);
  runtime.stop(Ending::assertion, "read a torn Payload, whose words come from different values",
               __builtin_return_address(0));
}

Answer detail::remember_result(const void* result, const ResultType& type) {
  if (!in_user_code()) return find_or_keep(result, type);
  const InHook in_hook;
  Runtime::get().settle();
  return find_or_keep(result, type);
}

std::string detail::text_printed_by(void (*print)(std::ostream&, const void*), const void* result) {
  std::ostringstream text;
  print(text, result);
  return text.str();
}

void detail::add_operation(ObjectDefinition& object, const char* name, Parameters parameters, Invocation invocation,
                           const OperationOptions& options) {
  object.operations.push_back({name, parameters, options.role, options.allowance});
  object.tested.invocations.push_back(invocation);
  if (options.allows_races) allow_races(object);
}

void detail::set_model(ObjectDefinition& object, const Maker& maker, const Invocation* invocations, std::size_t count) {
  object.model = {maker, {invocations, invocations + count}};
  object.ready_made.reset();
}

void detail::set_ready_made(ObjectDefinition& object, ReadyMade kind, std::size_t capacity) {
  object.ready_made = kind;
  object.capacity = capacity;
  object.model.reset();
}

void detail::allow_races(ObjectDefinition& object) { object.scenario->info.tolerated.add(Property::race); }

}  // namespace slotcheck
