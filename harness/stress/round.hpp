// A stress run is a series of rounds, each with a new register, size, layout and rhythm. Between two, the logs are
// checked and then used again, so memory stays the same however long the run is.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include <slotcheck/harness/simulation/run_log.hpp>
#include <slotcheck/harness/subjects/subject.hpp>

namespace slotcheck {

class Round {
 public:
  /// Draws whatever `sizes` leaves open.
  void prepare(const Subject& subject, const Sizes& sizes, std::uint64_t seed);
  /// Each thread of the workload calls this once.
  void perform(std::size_t thread);

  [[nodiscard]] RunLog& log() { return log_; }
  /// The register's constructor counts as the write of value 0 by the first writer.
  [[nodiscard]] const LoggedOperation& construction() const { return construction_; }

 private:
  template <bool IsWriter>
  void perform_as(std::size_t thread);

  RunLog log_;
  LoggedOperation construction_{};
  std::unique_ptr<NativeRegister> register_;
  std::uint64_t seed_ = 0;
  alignas(128) std::atomic<std::uint32_t> announced_{0};
};

}  // namespace slotcheck
