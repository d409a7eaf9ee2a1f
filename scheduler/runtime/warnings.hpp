#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace slotcheck {

/// Things in the code under test that the simulation goes on past, but does not reflect exactly.
enum class Warning : std::uint8_t {
  inline_assembly,
  unseen_read,
  mixed_size_atomic,
  unseen_write,
  clock,
  random_numbers,
  no_source_lines,
  foreign_call,
  processor_branch,
  undecided_history
};

std::string warning_text(Warning warning, std::string_view name);

/// Prints the warning on standard error, once for this process and all its workers. Some take a `name`.
void warn_of(Warning warning, std::string_view name = {});
/// Must be called before any worker starts.
void prepare_warnings();
std::vector<std::string> warnings_so_far();

}  // namespace slotcheck
