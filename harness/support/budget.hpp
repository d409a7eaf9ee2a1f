#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>

#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

/// Makes SIGINT and SIGTERM a request to stop and report, in this process and its workers. Another, a second or
/// more later, ends the process.
void catch_interrupts();
bool is_interrupted();

class Stopwatch {
 public:
  [[nodiscard]] Seconds elapsed() const { return std::chrono::steady_clock::now() - start_; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Work ends when either limit is reached.
struct Budget {
  std::optional<std::uint64_t> runs;
  std::optional<Seconds> time;

  [[nodiscard]] bool is_out_of_time(const Stopwatch& stopwatch) const {
    return is_interrupted() || (time && stopwatch.elapsed() >= *time);
  }
};

/// Is told now and then how much work has been done.
using ProgressListener = std::function<void(std::uint64_t done)>;

}  // namespace slotcheck
