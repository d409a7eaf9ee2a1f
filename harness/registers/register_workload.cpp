#include <slotcheck/harness/registers/register_workload.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/scenario/compiled_code.hpp>

namespace slotcheck {

std::string RegisterWorkload::refer_to(const Operation& operation) const {
  const std::string owner = is_one_to_one() ? "" : " by " + name_of(static_cast<std::size_t>(operation.process));
  if (operation.value == Value::torn()) return "a read" + owner;
  return fmt::format("the {} of {}{}", operation.kind == OperationKind::read ? "read" : "write",
                     name_of_value(operation.value), owner);
}

std::vector<std::string> RegisterWorkload::thread_names() const {
  std::vector<std::string> names;
  for (std::size_t thread = 0; thread < threads(); ++thread) names.push_back(name_of(thread));
  return names;
}

Workload RegisterWorkload::packed() const {
  Workload workload{1, {writers, readers, writes, reads, words, releasing.bits, acquiring.bits}};
  if (mode.is_first_edition) return workload;
  workload.version = compiled_token_version;
  workload.numbers.push_back(mode.packed());
  return workload;
}

std::optional<RegisterWorkload> RegisterWorkload::unpack(const Workload& workload) {
  const std::vector<std::uint64_t>& numbers = workload.numbers;
  if (numbers.size() != (workload.version == 1 ? 7 : 8)) return std::nullopt;
  const std::optional<RuntimeMode> mode =
      workload.version == 1 ? RegisterWorkload().mode : RuntimeMode::unpack(numbers[7]);
  if (!mode) return std::nullopt;
  bool is_valid = true;
  const auto size = [&](std::size_t at, std::uint32_t least, std::uint32_t most) {
    is_valid &= numbers[at] >= least && numbers[at] <= most;
    return static_cast<std::uint32_t>(numbers[at]);
  };
  const RegisterWorkload unpacked{size(0, 1, most_threads_per_role),
                                  size(1, 1, most_threads_per_role),
                                  size(2, 0, most_operations_per_thread),
                                  size(3, 0, most_operations_per_thread),
                                  size(4, 1, most_words),
                                  {numbers[5]},
                                  {numbers[6]},
                                  *mode};
  return is_valid ? std::optional(unpacked) : std::nullopt;
}

}  // namespace slotcheck
