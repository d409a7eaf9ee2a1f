// The ways in which compiled code can be run. They decide what counts as a step, so a token records them.
#pragma once

#include <cstdint>
#include <optional>

namespace slotcheck {

/// Which freed blocks a new one of the same size takes the place of. Reuse shows ABA, and hides use after free.
enum class Reuse : std::uint8_t { none, own_thread, any_thread };

struct RuntimeMode {
  /// The steps are those that tokens of version 1 record. See first_edition.hpp.
  bool is_first_edition = false;
  Reuse reuse = Reuse::none;
  /// Threads may be started, and may use each other's stacks. Otherwise a thread's own stack costs no steps.
  bool is_whole_program = false;
  /// Each write to standard output is a step, so that a search tries them in every order.
  bool orders_output = false;

  [[nodiscard]] std::uint64_t packed() const {
    return static_cast<std::uint64_t>(reuse) | (is_whole_program ? 4U : 0U) | (orders_output ? 8U : 0U);
  }
  static std::optional<RuntimeMode> unpack(std::uint64_t bits) {
    if (bits >= 16 || bits % 4 == 3) return std::nullopt;
    return RuntimeMode{false, static_cast<Reuse>(bits % 4), (bits & 4U) != 0, (bits & 8U) != 0};
  }
  friend bool operator==(const RuntimeMode&, const RuntimeMode&) = default;
};

}  // namespace slotcheck
