#include <slotcheck/checker/write_history.hpp>

#include <fmt/compile.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <iterator>
#include <nlohmann/json.hpp>

#include <slotcheck/checker/formats/record.hpp>

namespace slotcheck {
namespace {

std::string json_of(const History& history, const Operation& operation) {
  if (operation.value.kind() != Value::Kind::text) return history.describe(operation.value);
  return nlohmann::json(history.spelling_of(operation)).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace

std::string format_history_settings(const History& history) {
  const Judging& judging = history.judging;
  std::string line =
      fmt::format(R"({{"initial":{},"slotcheck_history":{},"before":"{}","properties":"{}")",
                  history.describe(history.initial()), history.specification.empty() ? 1 : history_format_version,
                  judging.is_causal ? "causal" : "clock", fmt::join(judging.wanted.names(), " "));
  if (!history.specification.empty()) line += fmt::format(R"(,"specification":"{}")", history.specification);
  if (!judging.observed.empty()) line += fmt::format(R"(,"observed":"{}")", fmt::join(judging.observed.names(), " "));
  return line + "}\n";
}

std::string format_history_operations(const History& history) {
  fmt::memory_buffer text;
  const auto out = std::back_inserter(text);
  for (std::size_t at = 0; at < history.operations().size(); ++at) {
    const Operation& operation = history.operations()[at];
    const bool is_torn = operation.value == Value::torn();
    fmt::format_to(out, FMT_COMPILE(R"({{"process":{},"op":"{}","value":{},"call":{},"return":{})"),
                   static_cast<std::uint32_t>(operation.process), name_of(operation.kind),
                   is_torn ? R"("torn","torn":true)" : json_of(history, operation), operation.call,
                   operation.is_pending() ? "null" : fmt::to_string(operation.ret));
    if (has_outcome(operation.kind) && operation.outcome()) fmt::format_to(out, R"(,"ok":{})", *operation.outcome());
    if (operation.key != KeyId::none) fmt::format_to(out, R"(,"key":{})", history.describe(operation.key));
    const Ordering ordering = history.ordering(at);
    const HandOffs hand_offs = ordering.hand_offs.value_or(HandOffs{});
    if (ordering.seq) fmt::format_to(out, FMT_COMPILE(R"(,"seq":{})"), *ordering.seq);
    if (hand_offs.acquired != 0) fmt::format_to(out, FMT_COMPILE(R"(,"acquired":{})"), hand_offs.acquired);
    if (hand_offs.released != never_returned) fmt::format_to(out, FMT_COMPILE(R"(,"released":{})"), hand_offs.released);
    text.append(std::string_view("}\n"));
  }
  return fmt::to_string(text);
}

}  // namespace slotcheck
