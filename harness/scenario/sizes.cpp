#include <slotcheck/harness/scenario/sizes.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

std::string Sizes::as_options() const {
  std::string options;
  for (const SizeField& field : size_fields) {
    if (const std::optional<std::uint32_t> size = this->*field.member)
      options += fmt::format(" --{} {}", field.name, *size);
  }
  return options;
}

std::string Sizes::describe() const {
  if (empty()) return "the program";
  if (threads || operations)
    return fmt::format("{} x {}", counted(threads.value_or(0), "thread"), counted(operations.value_or(0), "operation"));
  std::string text = fmt::format("{} x {} x {}", counted(writes.value_or(0), "write"),
                                 counted(reads.value_or(0), "read"), counted(words.value_or(0), "word"));
  if (writers > 1U || readers > 1U)
    text += fmt::format(", {} and {}", counted(writers.value_or(1), "writer"), counted(readers.value_or(1), "reader"));
  return text;
}

void Sizes::include(const Sizes& other) {
  for (const SizeField& field : size_fields) this->*field.member = std::max(this->*field.member, other.*field.member);
}

void Sizes::add_to(Json& result) const {
  for (const SizeField& field : size_fields) {
    if (const std::optional<std::uint32_t> size = this->*field.member) result.add(field.name, *size);
  }
}

}  // namespace slotcheck
