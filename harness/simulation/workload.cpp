#include <slotcheck/harness/simulation/workload.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

std::string Workload::describe() const {
  const std::string sizes =
      fmt::format("{} x {} x {}", counted(writes, "write"), counted(reads, "read"), counted(words, "word"));
  return is_one_to_one() ? sizes
                         : fmt::format("{}, {} and {}", sizes, counted(writers, "writer"), counted(readers, "reader"));
}

std::string Sizes::as_options() const {
  std::string options;
  for (const SizeField& field : size_fields) {
    if (const std::optional<std::uint32_t> size = this->*field.member)
      options += fmt::format(" --{} {}", field.name, *size);
  }
  return options;
}

}  // namespace slotcheck
