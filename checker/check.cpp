#include <slotcheck/checker/check.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <slotcheck/checker/algorithms/general.hpp>
#include <slotcheck/checker/algorithms/levels.hpp>
#include <slotcheck/checker/algorithms/single_writer.hpp>
#include <slotcheck/checker/algorithms/zones.hpp>
#include <slotcheck/checker/explain.hpp>
#include <slotcheck/checker/objects/check_object.hpp>
#include <slotcheck/checker/objects/choose_specification.hpp>
#include <slotcheck/checker/register_parts.hpp>

namespace slotcheck {
namespace {

struct RegisterResult {
  Violations violations;
  Algorithm algorithm = Algorithm::search;
  std::optional<Level> level;
};

RegisterResult check_register(const RegisterLog& log, Algorithm simplest, const Limits& limits) {
  RegisterResult result;
  const bool is_single_writer = has_one_writer(log);
  const std::optional<UniqueWrites> unique =
      simplest == Algorithm::search ? std::nullopt : UniqueWrites::of(log, is_single_writer);
  limits.enforce();
  if (!unique) {
    result.violations = check_general(log, limits);
  } else if (unique->are_sequential && simplest == Algorithm::single_writer) {
    result = {check_single_writer(log, *unique), Algorithm::single_writer, {}};
  } else if (unique->unwritten_read != no_operation) {
    result = {{{Property::integrity, Violation::Reason::unwritten_value, unique->unwritten_read, no_operation, {}}},
              Algorithm::zones,
              {}};
  } else {
    result = {check_zones(log, *unique), Algorithm::zones, {}};
  }
  if (is_single_writer) result.level = result.violations.empty() ? Level::atomic : level_below_atomic(log);
  if (result.violations.empty()) return result;

  Violation first = result.violations.front();
  if (!is_single_writer || !unique) {
    // Whatever else is wrong with a general history, it has no legal order.
    if (std::exchange(first.property, Property::linearisability) != Property::linearisability)
      result.violations.push_back(first);
  } else if (first.property == Property::linearisability) {
    result.violations.front().property = result.level == Level::regular ? Property::coherence : Property::freshness;
  }
  return result;
}

class Judge {
 public:
  Judge(const History& history, const CheckOptions& options)
      : history_(history), options_(options), wanted_(history.judging.wanted.with_implied()) {}

  CheckResult run() {
    const Judging& judging = history_.judging;
    const PropertySet found =
        check_under(judging.is_causal ? Precedence::hand_offs : Precedence::timestamps, std::nullopt);
    if (judging.is_causal && wanted_.has(Property::realtime) && found.empty()) {
      check_under(Precedence::timestamps, Property::realtime);
    }
    const PropertySet observed = judging.observed & wanted_;
    if (result_.violations.empty() && !observed.empty()) {
      result_.explanation =
          fmt::format("The run that saved this history found a {} violation, which operations alone cannot show.",
                      name_of(observed.first()));
    }
    result_.violations = result_.violations | observed;
    if (!result_.violations.empty()) {
      result_.verdict = Verdict::fail;
    } else if (found.has(Property::linearisability) &&
               (wanted_.has(Property::coherence) || wanted_.has(Property::freshness))) {
      result_.verdict = Verdict::unknown;
      result_.explanation =
          "Undecided: the history is not linearisable, but coherence and freshness can be told apart only for one "
          "writer with unique values.";
    }
    if (has_general_part_) result_.level.reset();
    return result_;
  }

 private:
  /// Returns what was found, wanted or not. With `counts_as`, every violation takes that name.
  PropertySet check_under(Precedence precedence, std::optional<Property> counts_as) {
    PropertySet found;
    for_each_register(history_, precedence, [&](const RegisterLog& log, const Origin& origin) {
      RegisterResult part = check_within_limits(log);
      result_.algorithm = std::max(result_.algorithm, part.algorithm);
      has_general_part_ |= !part.level;
      if (part.level) result_.level = std::min(result_.level.value_or(Level::atomic), *part.level);
      for (Violation& violation : part.violations) {
        violation.property = counts_as.value_or(violation.property);
        found.add(violation.property);
        if (wanted_.has(violation.property)) report(violation, log, origin);
      }
    });
    return found;
  }

  RegisterResult check_within_limits(const RegisterLog& log) {
    // A generous bound on the algorithms' own tables.
    constexpr std::size_t working_bytes_per_operation = 40;
    try {
      const std::size_t fixed_bytes = history_.bytes_in_use() + log.size() * working_bytes_per_operation;
      options_.limits.enforce(fixed_bytes);
      return check_register(log, options_.simplest_algorithm,
                            {options_.limits.deadline, options_.limits.memory_bytes - fixed_bytes});
    } catch (const LimitReached& limit) {
      result_.verdict = Verdict::unknown;
      if (result_.violations.empty()) result_.explanation = fmt::format("Undecided: {}.", limit.what());
      return {};
    }
  }

  void report(const Violation& violation, const RegisterLog& log, const Origin& origin) {
    const bool is_foremost = result_.violations.empty() || violation.property < result_.violations.first();
    result_.violations.add(violation.property);
    if (!is_foremost) return;
    result_.explanation = explain(violation, log, history_, options_);
    std::vector<OperationIndex> witness = violation.context;
    witness.insert(witness.end(), {violation.culprit, violation.other});
    std::erase(witness, no_operation);
    result_.witness.resize(witness.size());
    std::transform(witness.begin(), witness.end(), result_.witness.begin(), origin);
    std::sort(result_.witness.begin(), result_.witness.end());
    result_.witness.erase(std::unique(result_.witness.begin(), result_.witness.end()), result_.witness.end());
  }

  const History& history_;
  const CheckOptions& options_;
  PropertySet wanted_;
  CheckResult result_;
  bool has_general_part_ = false;
};

}  // namespace

CheckResult check(const History& history, const CheckOptions& options) {
  if (history.specification == own_specification && !options.specification) return recorded_verdict(history);
  const Specification specification = choose_specification(history, options.specification);
  return specification == Specification::atomic_register ? Judge(history, options).run()
                                                         : check_object(history, specification, options);
}

std::vector<LineNumber> witness_lines(const History& history, const CheckResult& result) {
  std::vector<LineNumber> lines;
  lines.reserve(result.witness.size());
  for (const std::size_t operation : result.witness) lines.push_back(history.operations()[operation].line);
  std::sort(lines.begin(), lines.end());
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  return lines;
}

}  // namespace slotcheck
