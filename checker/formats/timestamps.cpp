#include <slotcheck/checker/formats/timestamps.hpp>

#include <algorithm>
#include <chrono>
#include <string>

#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {
namespace {

using Fixed = Timestamp::Fixed;
constexpr int fraction_digits = 18;

class TimestampParser {
 public:
  TimestampParser(std::string_view text, LineNumber line) : whole_text_(text), rest_(text), line_(line) {}

  Timestamp parse() {
    const bool is_date = rest_.size() > 10 && is_digit(rest_[0]) && rest_[4] == '-' && rest_[7] == '-';
    const Timestamp timestamp = is_date ? date() : Timestamp{number(), Timestamp::Form::number};
    if (!rest_.empty()) reject();
    return timestamp;
  }

 private:
  [[noreturn]] void reject(const std::string& cause = "is neither a number nor an ISO 8601 date and time") const {
    throw HistoryError(line_, "the timestamp " + excerpt(whole_text_) + " " + cause);
  }

  bool accept(std::string_view letters) {
    if (rest_.empty() || letters.find(rest_.front()) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view digits() {
    const std::string_view run = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    rest_.remove_prefix(run.size());
    return run;
  }

  int field(std::size_t width, int highest) {
    const std::optional<unsigned> value =
        rest_.size() < width ? std::nullopt : parse_whole<unsigned>(rest_.substr(0, width));
    if (!value || static_cast<int>(*value) > highest) reject();
    rest_.remove_prefix(width);
    return static_cast<int>(*value);
  }

  /// The value of `whole.fraction` times ten to the `exponent`.
  [[nodiscard]] Fixed scaled(std::string_view whole, std::string_view fraction, int exponent) const {
    constexpr Fixed too_large = Fixed{Timestamp::one} * Timestamp::one * 10;
    int places_left = static_cast<int>(whole.size()) + exponent + fraction_digits;
    Fixed value = 0;
    const auto push = [&](char digit) {
      if (places_left-- <= 0) {
        if (digit != '0') reject("has more than 18 decimal places");
        return;
      }
      if (value >= too_large) reject("is too large");
      value = value * 10 + (digit - '0');
    };
    std::for_each(whole.begin(), whole.end(), push);
    std::for_each(fraction.begin(), fraction.end(), push);
    while (places_left > 0) push('0');
    return value;
  }

  Fixed number() {
    const bool is_negative = rest_.starts_with('-');
    accept("+-");
    const std::string_view whole = digits();
    const bool has_comma = rest_.starts_with(',');
    const std::string_view fraction = accept(".,") ? digits() : std::string_view();
    if (whole.empty() && fraction.empty()) reject();
    if (has_comma && fraction.size() == 3 && whole.size() <= 3 && whole != "0") {
      reject("is ambiguous: its comma may mark decimals or thousands; write it with a point, or without the comma");
    }
    int exponent = 0;
    if (accept("eE")) {
      accept("+");
      constexpr int wildest_exponent = 400;
      exponent = parse_whole<int>(rest_).value_or(wildest_exponent + 1);
      if (exponent > wildest_exponent || exponent < -wildest_exponent) reject();
      rest_ = {};
      constexpr int longest_whole_in_spreadsheets = 11;
      if (exponent >= longest_whole_in_spreadsheets && exponent > static_cast<int>(fraction.size())) {
        reject("has lost its last digits, as happens in spreadsheets; export the column as text");
      }
    }
    return scaled(whole, fraction, exponent) * (is_negative ? -1 : 1);
  }

  Timestamp date() {
    const std::chrono::year year(field(4, 9999));
    accept("-");
    const std::chrono::month month(static_cast<unsigned>(field(2, 12)));
    accept("-");
    const std::chrono::year_month_day day(year, month, std::chrono::day(static_cast<unsigned>(field(2, 31))));
    if (!day.ok() || !accept("Tt ")) reject();
    std::int64_t seconds = std::chrono::sys_seconds(std::chrono::sys_days(day)).time_since_epoch().count();
    seconds += hours_and_minutes(24);
    if (accept(":")) seconds += field(2, 60);
    const Fixed fraction = accept(".,") ? scaled("", digits(), 0) : 0;

    accept(" ");
    const bool is_zoned = !rest_.empty();
    const bool is_behind = rest_.starts_with('-');
    if (accept("+-")) {
      seconds += hours_and_minutes(23) * (is_behind ? 1 : -1);
    } else if (spells(rest_, "z") || spells(rest_, "utc")) {
      rest_ = {};
    }
    return {Fixed{seconds} * Timestamp::one + fraction,
            is_zoned ? Timestamp::Form::zoned_date : Timestamp::Form::local_date};
  }

  std::int64_t hours_and_minutes(int highest_hour) {
    const std::int64_t hours = field(2, highest_hour);
    accept(":");
    return 60 * (60 * hours + (rest_.empty() ? 0 : field(2, 59)));
  }

  std::string_view whole_text_;
  std::string_view rest_;
  LineNumber line_;
};

std::optional<Time> as_time(Timestamp timestamp) {
  const Fixed whole = timestamp.fixed / Timestamp::one;
  const bool fits = whole * Timestamp::one == timestamp.fixed && whole > before_all_time && whole < never_returned;
  return fits && timestamp.form == Timestamp::Form::number ? std::optional(static_cast<Time>(whole)) : std::nullopt;
}

}  // namespace

Timestamp Timestamp::parse(std::string_view text, LineNumber line) { return TimestampParser(text, line).parse(); }

[[gnu::noinline]] void Timekeeper::add(History& history, Operation operation, const Ordering& ordering, Timestamp call,
                                       std::optional<Timestamp> ret) {
  if (!is_ranking_) {
    const std::optional<Time> call_time = as_time(call);
    const std::optional<Time> return_time = ret ? as_time(*ret) : never_returned;
    if (call_time && return_time) {
      operation.call = *call_time;
      operation.ret = *return_time;
      return history.add(operation, ordering);
    }
    begin_ranking(history);
  }
  if (!form_) form_ = call.form;
  if (call.form != form_ || ret.value_or(call).form != form_) {
    throw HistoryError(operation.line, "the timestamps mix numbers, dates with a time zone and dates without one");
  }
  // These stand in until `finish`, and let the history refuse a return before its call.
  operation.call = 0;
  operation.ret = never_returned;
  if (ret) operation.ret = ret->fixed < call.fixed ? -1 : 0;
  history.add(operation, ordering);
  exact_.insert(exact_.end(), {call.fixed, ret.value_or(call).fixed});
}

void Timekeeper::begin_ranking(const History& history) {
  is_ranking_ = true;
  for (const Operation& operation : history.operations()) {
    form_ = Timestamp::Form::number;
    exact_.insert(exact_.end(), {exactly(operation.call).fixed,
                                 exactly(operation.is_pending() ? operation.call : operation.ret).fixed});
  }
}

void Timekeeper::finish(History& history) {
  if (!is_ranking_) return;
  std::vector<Fixed> sorted = exact_;
  std::sort(sorted.begin(), sorted.end());
  const auto rank = [&](Fixed time) { return std::lower_bound(sorted.begin(), sorted.end(), time) - sorted.begin(); };
  const std::span<Operation> operations = history.operations();
  for (std::size_t at = 0; at < operations.size(); ++at) {
    operations[at].call = rank(exact_[2 * at]);
    if (!operations[at].is_pending()) operations[at].ret = rank(exact_[2 * at + 1]);
  }
}

}  // namespace slotcheck
