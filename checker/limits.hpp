#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <stdexcept>

namespace slotcheck {

/// Thrown when reading or checking runs out of time or memory. `check` turns it into the verdict `unknown`.
class LimitReached : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Limits {
  std::optional<std::chrono::steady_clock::time_point> deadline;
  /// For the history and the search together.
  std::size_t memory_bytes = std::size_t{4} << 30U;

  void enforce(std::size_t bytes_in_use = 0) const {
    if (deadline && std::chrono::steady_clock::now() >= *deadline) throw LimitReached("the time limit was reached");
    if (bytes_in_use > memory_bytes) throw LimitReached("the memory limit was reached");
  }
};

}  // namespace slotcheck
