#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <slotcheck/checker/history.hpp>

namespace slotcheck {

/// A timestamp exactly as the file gave it.
struct Timestamp {
  enum class Form : std::uint8_t { number, local_date, zoned_date };
  __extension__ using Fixed = __int128;
  static constexpr std::int64_t one = 1'000'000'000'000'000'000;

  /// In units of 10^-18. Dates count seconds since 1970.
  Fixed fixed = 0;
  Form form = Form::number;

  /// Takes a decimal number or an ISO 8601 date and time. Throws `HistoryError`.
  static Timestamp parse(std::string_view text, LineNumber line);
};

/// Gives operations their times. Whole numbers serve as they are; once a timestamp does not fit `Time`, all are
/// kept exactly and replaced by their ranks at the end.
class Timekeeper {
 public:
  /// Adds `operation` to the history with these times.
  void add(History& history, Operation operation, const Ordering& ordering, Timestamp call,
           std::optional<Timestamp> ret);
  /// The same for an operation that has its times already.
  [[gnu::always_inline]] void add(History& history, const Operation& operation, const Ordering& ordering) {
    if (is_ranking_) [[unlikely]] {
      return add(history, operation, ordering, exactly(operation.call),
                 operation.is_pending() ? std::nullopt : std::optional(exactly(operation.ret)));
    }
    history.add(operation, ordering);
  }
  void finish(History& history);

  static Timestamp exactly(Time time) { return {Timestamp::Fixed{time} * Timestamp::one, Timestamp::Form::number}; }

 private:
  void begin_ranking(const History& history);

  bool is_ranking_ = false;
  std::optional<Timestamp::Form> form_;
  /// The call and the return of each operation.
  std::vector<Timestamp::Fixed> exact_;
};

}  // namespace slotcheck
