// A register's result on one real machine, in the form that is saved, merged and compared.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <slotcheck/harness/report/json.hpp>
#include <slotcheck/harness/stress/machine.hpp>
#include <slotcheck/harness/stress/stress.hpp>
#include <slotcheck/harness/support/json_reader.hpp>

namespace slotcheck {

struct Measurement {
  std::string subject;
  Machine machine;
  PropertySet violations;
  std::string explanation;
  std::uint64_t seed = 0;
  std::uint64_t operations = 0;
  std::uint64_t reads = 0;
  std::uint64_t bad_reads = 0;
  std::optional<Cost> cost;

  static Measurement of(const Subject& subject, std::uint64_t seed, const StressOutcome& outcome);
  static Measurement from_json(const JsonFields& fields);
  void add_to(Json& result) const;
  [[nodiscard]] Verdict verdict() const { return violations.empty() ? Verdict::pass : Verdict::fail; }
};

/// The size of value at which costs are measured.
inline constexpr std::uint32_t cost_words = 8;

/// Adds the cost, unless the register might take this process down with it.
void add_cost(Measurement& measurement, const Subject& subject, const Sizes& sizes);

/// Stresses the register for that long, through failures, and measures its cost.
Measurement measure(const Subject& subject, Seconds time, std::uint64_t seed);

/// The uninstrumented twin that `slotcheck_add_executable` builds, if it is there that this subject runs natively.
/// Throws `Error` if the twin is missing.
std::optional<std::string> native_program_for(const Subject& subject);

}  // namespace slotcheck
