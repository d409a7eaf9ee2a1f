#include <slotcheck/harness/objects/object_workload.hpp>

#include <algorithm>
#include <span>

#include <slotcheck/harness/scenario/compiled_code.hpp>

namespace slotcheck {

Sizes ObjectWorkload::sizes() const {
  std::size_t longest = 0;
  for (const PlannedCalls& calls : threads) longest = std::max(longest, calls.size());
  return {.threads = static_cast<std::uint32_t>(threads.size()), .operations = static_cast<std::uint32_t>(longest)};
}

std::size_t ObjectWorkload::concurrent_calls() const {
  std::size_t count = 0;
  for (const PlannedCalls& calls : threads) count += calls.size();
  return count;
}

void ObjectWorkload::set_hand_offs(bool everywhere) {
  for (PlannedCalls& calls : threads) {
    for (PlannedCall& call : calls) call.acquires = call.releases = everywhere;
  }
}

/// The mode and `more_last_calls`; then `start`, `last` and each thread's calls, each list after its length.
Workload ObjectWorkload::packed() const {
  Workload workload{compiled_token_version, {mode.packed(), more_last_calls}};
  const auto add = [&](const PlannedCalls& calls) {
    workload.numbers.push_back(calls.size());
    for (const PlannedCall call : calls)
      workload.numbers.push_back(std::uint64_t{call.choices} << 10U | std::uint64_t{call.operation} << 2U |
                                 (call.acquires ? 1U : 0U) | (call.releases ? 2U : 0U));
  };
  add(start);
  add(last);
  for (const PlannedCalls& calls : threads) add(calls);
  return workload;
}

std::optional<ObjectWorkload> ObjectWorkload::unpack(const Workload& workload) {
  std::span<const std::uint64_t> rest = workload.numbers;
  if (workload.version != compiled_token_version || rest.size() < 4 || rest.size() > 2 * most_planned_calls)
    return std::nullopt;
  const std::optional<RuntimeMode> mode = RuntimeMode::unpack(rest[0]);
  if (!mode || rest[1] > every_last_call) return std::nullopt;
  ObjectWorkload unpacked{{}, {}, {}, static_cast<std::uint32_t>(rest[1]), *mode};
  rest = rest.subspan(2);
  for (std::size_t list = 0; !rest.empty(); ++list) {
    if (rest.front() >= rest.size() || unpacked.threads.size() == most_object_threads) return std::nullopt;
    PlannedCalls& calls = list == 0 ? unpacked.start : list == 1 ? unpacked.last : unpacked.threads.emplace_back();
    for (const std::uint64_t bits : rest.subspan(1, rest.front()))
      calls.push_back({static_cast<std::uint8_t>(bits >> 2U), static_cast<std::uint8_t>(bits >> 10U), (bits & 1U) != 0,
                       (bits & 2U) != 0});
    rest = rest.subspan(1 + rest.front());
  }
  return unpacked;
}

BoundCall Binder::bind(PlannedCall call) {
  BoundCall bound{call.operation};
  unsigned shift = 0;
  for (const Parameter parameter : object_->operations[call.operation].parameters) {
    const std::uint64_t choice = call.choices >> shift / 8 & 3U;
    const std::uint64_t number = parameter == Parameter::fresh   ? ++fresh_values_
                                 : parameter == Parameter::key   ? choice + 1
                                 : parameter == Parameter::truth ? choice % 2
                                                                 : 0;
    bound.arguments |= (number & 0xffffU) << shift;
    shift += 16;
  }
  return bound;
}

}  // namespace slotcheck
