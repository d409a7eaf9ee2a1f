#include <slotcheck/harness/scenario/story.hpp>

#include <fmt/format.h>

namespace slotcheck {

std::string name_of_value(Value value) {
  return value == Value::torn() ? "a torn value" : fmt::format("v{}", value.bits());
}

std::string StoryStep::action() const {
  if (!deed.empty()) return deed;
  if (kind == AccessKind::fence) return "fence";
  if (read && written) return fmt::format("update {} = {} -> {}", location, *read, *written);
  if (written) return fmt::format("store {} = {}", location, *written);
  return fmt::format("{} {} = {}", kind == AccessKind::update ? "failed CAS" : "load", location, read.value_or(""));
}

}  // namespace slotcheck
