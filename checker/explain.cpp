#include <slotcheck/checker/explain.hpp>

#include <fmt/format.h>

#include <cctype>

namespace slotcheck {
namespace {

std::string sentence_for(const Violation& violation, const RegisterLog& log,
                         const std::function<std::string(OperationIndex)>& refer_to) {
  const std::string culprit = refer_to(violation.culprit);
  const std::string other = violation.other == no_operation ? "the initial value" : refer_to(violation.other);
  switch (violation.reason) {
    case Violation::Reason::unwritten_value:
      if (log[violation.culprit].value == Value::torn())
        return culprit + " returns a torn value, whose words do not all come from one write.";
      return culprit + " returns a value that nobody wrote" +
             (log.initial == Value() ? R"( (the register starts as null, unless "initial" says otherwise).)" : ".");
    case Violation::Reason::value_from_future:
      return fmt::format("{} ended before {} began.", culprit, other);
    case Violation::Reason::replaced_value:
      return fmt::format("{} is stale: {} had replaced that value before the read began.", culprit, other);
    case Violation::Reason::inversion:
      return fmt::format("{} goes back in time: it began after {}, which saw a newer write.", culprit, other);
    case Violation::Reason::cycle:
      return fmt::format("{} comes after {}, yet the rest of the witness puts their two values the other way round.",
                         culprit, other);
    default:
      return fmt::format("{} fits no order of the operations in the witness, whatever the others did.", culprit);
  }
}

}  // namespace

std::string explain(const Violation& violation, const RegisterLog& log, const History& history,
                    const CheckOptions& options) {
  std::string sentence = sentence_for(violation, log, [&](OperationIndex operation) {
    if (options.refer_to) return options.refer_to(log[operation]);
    return fmt::format("the {} on line {}", history.describe(log[operation]), log[operation].line);
  });
  sentence.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(sentence.front())));
  const KeyId key = log[violation.culprit].key;
  return key == KeyId::none ? sentence : fmt::format("Key {}: {}", history.describe(key), sentence);
}

}  // namespace slotcheck
