#pragma once

#include <optional>
#include <string>

#include <slotcheck/scheduler/model.hpp>

namespace slotcheck {

/// Where a measurement was made.
struct Machine {
  std::string architecture;
  std::string processor;
  std::string compiler;
  std::string flags;
  /// Then the reorderings and the costs are the host's, not those of `architecture`.
  bool is_emulated = false;

  static Machine here();

  /// The weakest model that hardware of this architecture may show. An emulator keeps to none.
  [[nodiscard]] std::optional<Model> model() const;
  /// As in "x86_64, real hardware".
  [[nodiscard]] std::string label() const { return architecture + (is_emulated ? ", emulated" : ", real hardware"); }
  [[nodiscard]] std::string describe() const { return label() + ": " + processor + "; " + compiler + " " + flags; }
  friend bool operator==(const Machine&, const Machine&) = default;
};

}  // namespace slotcheck
