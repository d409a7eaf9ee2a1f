// A scenario's result on one real machine, in the form that is saved, merged and compared.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <slotcheck/harness/scenario/machine.hpp>
#include <slotcheck/harness/support/json.hpp>
#include <slotcheck/harness/support/json_reader.hpp>

namespace slotcheck {

/// Nanoseconds per operation on one thread alone, through the same calls that `stress` makes.
struct Cost {
  double write_ns = 0;
  double read_ns = 0;
};

struct Measurement {
  std::string scenario;
  Machine machine;
  PropertySet violations;
  std::string explanation;
  std::uint64_t seed = 0;
  std::uint64_t operations = 0;
  std::uint64_t reads = 0;
  std::uint64_t bad_reads = 0;
  std::optional<Cost> cost;

  static Measurement from_json(const JsonFields& fields);
  void add_to(Json& result) const;
  [[nodiscard]] Verdict verdict() const { return violations.empty() ? Verdict::pass : Verdict::fail; }
};

/// The size of value at which costs are measured.
inline constexpr std::uint32_t cost_words = 8;

}  // namespace slotcheck
