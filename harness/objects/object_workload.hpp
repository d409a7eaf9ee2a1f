// What the threads do to an object.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <slotcheck/harness/objects/definition.hpp>
#include <slotcheck/harness/scenario/reproducer.hpp>
#include <slotcheck/harness/scenario/sizes.hpp>
#include <slotcheck/scheduler/runtime/mode.hpp>

namespace slotcheck {

/// A `Key` is 1 to this.
inline constexpr unsigned most_keys = 3;
/// So that every fresh value fits its 16 bits.
inline constexpr std::size_t most_planned_calls = 10'000;

struct PlannedCall {
  std::uint8_t operation = 0;
  /// For each parameter that is a key or a `bool`, the first lowest: two bits, which count from 0.
  std::uint8_t choices = 0;
  /// The hand-offs, as for a register: before the call its thread acquires the announcements of finished calls, and
  /// after it, it announces its own.
  bool acquires = false;
  bool releases = false;

  friend auto operator<=>(const PlannedCall&, const PlannedCall&) = default;
};
using PlannedCalls = std::vector<PlannedCall>;

struct ObjectWorkload {
  static constexpr std::uint32_t every_last_call = 0xffff;

  /// The main thread makes these before the others start.
  PlannedCalls start;
  std::vector<PlannedCalls> threads;
  /// And these after it has joined them. They are for operations that can wait.
  PlannedCalls last{};
  /// Then it makes up to this many calls of the other operations, which depend on what it finds.
  std::uint32_t more_last_calls = every_last_call;
  RuntimeMode mode{};

  [[nodiscard]] Sizes sizes() const;
  [[nodiscard]] std::size_t concurrent_calls() const;
  void set_hand_offs(bool everywhere);

  [[nodiscard]] Workload packed() const;
  /// Nothing if the numbers are not those of an object's workload.
  static std::optional<ObjectWorkload> unpack(const Workload& workload);
};

/// An operation with its arguments.
struct BoundCall {
  std::uint8_t operation = 0;
  PackedArguments arguments = 0;

  [[nodiscard]] std::uint64_t code() const { return arguments << 8U | operation; }
};

/// Gives out fresh values, from 1.
class Binder {
 public:
  explicit Binder(const ObjectDefinition& object) : object_(&object) {}
  BoundCall bind(PlannedCall call);
  [[nodiscard]] std::uint32_t fresh_values() const { return fresh_values_; }

 private:
  const ObjectDefinition* object_;
  std::uint32_t fresh_values_ = 0;
};

}  // namespace slotcheck
