// A stress run is a series of rounds, each with a new register, size, layout and rhythm. Between two, the logs are
// checked and then used again, so memory stays the same however long the run is.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include <slotcheck/harness/registers/register_scenario.hpp>
#include <slotcheck/harness/registers/run_log.hpp>

namespace slotcheck {

class Round {
 public:
  /// Draws whatever `sizes` leaves open.
  void prepare(const RegisterScenario& subject, const Sizes& sizes, std::uint64_t seed);
  /// Each thread of the workload calls this once.
  void perform(std::size_t thread);

  [[nodiscard]] RunLog& log() { return log_; }
  /// The register's constructor counts as the write of value 0 by the first writer.
  [[nodiscard]] const LoggedOperation& construction() const { return construction_; }

 private:
  struct alignas(128) Announcements {
    [[nodiscard]] std::uint32_t load() const { return latest.load(std::memory_order_acquire); }
    void store(std::uint32_t number) { latest.store(number, std::memory_order_release); }
    std::uint32_t increment() { return latest.fetch_add(1, std::memory_order_release) + 1; }

    std::atomic<std::uint32_t> latest{0};
  };

  template <bool IsWriter>
  void perform_as(std::size_t thread);

  RunLog log_;
  LoggedOperation construction_{};
  std::unique_ptr<NativeRegister> register_;
  std::uint64_t seed_ = 0;
  Announcements announcements_;
};

}  // namespace slotcheck
