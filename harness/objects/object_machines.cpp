#include <slotcheck/harness/objects/object_machines.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include <slotcheck/checker/objects/order_search.hpp>

namespace slotcheck {
namespace {

class SequentialMachine final : public ObjectMachine {
 public:
  explicit SequentialMachine(SequentialAnswers& answers) : answers_(answers) {}

  void reset(std::span<const LoggedCall> calls, std::span<const std::uint32_t> likely) override {
    answers_.trim();
    calls_ = calls;
    states_.assign(1, SequentialAnswers::root);
    likely_.clear();
    for (const std::uint32_t at : likely) likely_.push_back(calls[at].call);
  }

  bool apply(std::uint32_t at) override {
    const LoggedCall& call = calls_[at];
    if (call.progress != LoggedCall::Progress::returned) {
      if (!answers_.waits(states_.back(), call.call)) return false;
      states_.push_back(states_.back());
      return true;
    }
    const std::span<const BoundCall> likely_next = std::span(likely_).subspan(std::min(states_.size(), likely_.size()));
    const SequentialAnswers::Reply reply = answers_.reply(states_.back(), call.call, likely_next);
    if (reply.answer != call.answer && reply.answer.kind != Answer::Kind::anything) return false;
    states_.push_back(reply.next);
    return true;
  }
  void undo() override { states_.pop_back(); }
  [[nodiscard]] std::uint64_t fingerprint() const override { return states_.back(); }

  std::string objection_to(std::uint32_t at) override {
    const Answer answer = answers_.reply(states_.back(), calls_[at].call).answer;
    return answer.kind == Answer::Kind::blocks ? "would wait" : "would return " + text_of(answer);
  }

 private:
  SequentialAnswers& answers_;
  std::span<const LoggedCall> calls_;
  std::vector<SequentialAnswers::State> states_;
  std::vector<BoundCall> likely_;
};

class ReadyMadeMachine final : public ObjectMachine {
 public:
  ReadyMadeMachine(const AnalysedObject& object, ReadyMade kind) : object_(object), kind_(kind) {}

  void reset(std::span<const LoggedCall> calls, std::span<const std::uint32_t> /*likely*/) override {
    calls_ = calls;
    items_.clear();
    changes_.clear();
    total_ = 0;
  }

  bool apply(std::uint32_t at) override {
    const std::optional<Change> change = change_by(calls_[at]);
    if (!change) return false;
    changes_.push_back(*change);
    carry_out(*change, true);
    return true;
  }
  void undo() override {
    carry_out(changes_.back(), false);
    changes_.pop_back();
  }

  /// The total follows from the calls alone.
  [[nodiscard]] std::uint64_t fingerprint() const override {
    const bool is_ordered = kind_ == ReadyMade::queue || kind_ == ReadyMade::stack;
    std::uint64_t all = 0;
    for (const Item& item : items_)
      all = (is_ordered ? spread(all) : all) + spread(static_cast<std::uint64_t>(item.value));
    return all;
  }
  [[nodiscard]] bool only_observes(std::uint32_t at) const override {
    const Meaning meaning = object_.meaning_of(calls_[at].call.operation);
    return calls_[at].answer.is_failure() || meaning == Meaning::size || meaning == Meaning::is_empty ||
           meaning == Meaning::contains || meaning == Meaning::read;
  }

  std::string objection_to(std::uint32_t at) override {
    if (kind_ == ReadyMade::counter) return fmt::format("would find the total {}", total_);
    if (kind_ == ReadyMade::mutex) {
      if (is_held() || calls_[at].answer.is_failure()) return is_held() ? "would find it locked" : "would find it free";
      return fmt::format("would begin critical section {}, yet it saw the writes of {}", total_ / 2 + 1,
                         calls_[at].turn);
    }
    std::vector<std::int64_t> values;
    for (const Item& item : items_) values.push_back(item.value);
    return values.empty() ? "would find it empty" : fmt::format("would find it holding {}", fmt::join(values, ", "));
  }

 private:
  struct Item {
    std::int64_t value;
    std::uint16_t producer;
  };
  struct Change {
    enum class Kind : std::uint8_t { add_to_total, insert, erase };
    Kind kind = Kind::add_to_total;
    std::size_t place = 0;
    Item item{};
  };

  void carry_out(const Change& change, bool is_forwards) {
    const auto place = items_.begin() + static_cast<std::ptrdiff_t>(change.place);
    if (change.kind == Change::Kind::add_to_total) {
      total_ += is_forwards ? change.item.value : -change.item.value;
    } else if ((change.kind == Change::Kind::insert) == is_forwards) {
      items_.insert(place, change.item);
    } else {
      items_.erase(place);
    }
  }

  [[nodiscard]] bool is_held() const { return total_ % 2 != 0; }
  [[nodiscard]] std::size_t place_of(std::int64_t value) const {
    return static_cast<std::size_t>(std::ranges::find(items_, value, &Item::value) - items_.begin());
  }
  static std::optional<Change> only_if(bool is_legal, Change change) {
    return is_legal ? std::optional(change) : std::nullopt;
  }
  /// A result of `void` says nothing. A count or a pointer can stand for a truth.
  static bool allows(Answer answer, bool truth) {
    return answer.kind == Answer::Kind::none ||
           (!answer.is_failure() && answer != Answer{Answer::Kind::number, 0}) == truth;
  }
  static bool allows_number(Answer answer, std::int64_t number) {
    return answer.kind == Answer::Kind::none || answer.value == number;
  }

  [[nodiscard]] std::optional<Change> change_by_take(const LoggedCall& call) const {
    if (call.answer.is_failure() || items_.empty()) return only_if(call.answer.is_failure() && items_.empty(), {});
    const bool names_element = call.answer.kind == Answer::Kind::number;
    const std::size_t place = kind_ == ReadyMade::stack                     ? items_.size() - 1
                              : kind_ == ReadyMade::queue || !names_element ? 0
                                                                            : place_of(call.answer.value);
    if (place == items_.size() || (names_element && items_[place].value != call.answer.value)) return std::nullopt;
    const bool is_oldest_of_producer =
        &*std::ranges::find(items_, items_[place].producer, &Item::producer) == &items_[place];
    return only_if(kind_ != ReadyMade::per_producer_queue || is_oldest_of_producer,
                   {Change::Kind::erase, place, items_[place]});
  }

  /// Nothing if the call's result is not legal.
  [[nodiscard]] std::optional<Change> change_by(const LoggedCall& call) const {
    const Item item{object_.element_of(call.call), call.thread};
    const Change insertion{Change::Kind::insert, items_.size(), item};
    const Change step{Change::Kind::add_to_total, 0, {1, 0}};
    const bool is_full = items_.size() >= object_.definition().capacity;
    const std::size_t place = kind_ == ReadyMade::set ? place_of(item.value) : 0;
    const bool is_member = place != items_.size();
    switch (object_.meaning_of(call.call.operation)) {
      case Meaning::put:
        return only_if(allows(call.answer, !is_full) && (!is_full || call.answer.is_failure()),
                       is_full ? Change{} : insertion);
      case Meaning::take:
        return change_by_take(call);
      case Meaning::size:
        return only_if(allows_number(call.answer, std::ssize(items_)), {});
      case Meaning::is_empty:
        return only_if(allows(call.answer, items_.empty()), {});
      case Meaning::insert:
        return only_if(allows(call.answer, !is_member && !is_full), is_member || is_full ? Change{} : insertion);
      case Meaning::erase:
        return only_if(allows(call.answer, is_member),
                       is_member ? Change{Change::Kind::erase, place, items_[place]} : Change{});
      case Meaning::contains:
        return only_if(allows(call.answer, is_member), {});
      case Meaning::fetch_and_add:
        return only_if(allows_number(call.answer, total_), {Change::Kind::add_to_total, 0, item});
      case Meaning::add_and_fetch:
        return only_if(allows_number(call.answer, total_ + item.value), {Change::Kind::add_to_total, 0, item});
      case Meaning::read:
        return only_if(allows_number(call.answer, total_), {});
      case Meaning::acquire:
        return call.answer.is_failure() ? only_if(is_held(), {}) : only_if(!is_held() && call.turn == total_ / 2, step);
      default:
        return only_if(is_held(), step);
    }
  }

  const AnalysedObject& object_;
  ReadyMade kind_;
  std::span<const LoggedCall> calls_;
  /// The oldest first.
  std::vector<Item> items_;
  /// A counter's total, or how often a lock has been taken and released.
  std::int64_t total_ = 0;
  std::vector<Change> changes_;
};

}  // namespace

std::unique_ptr<ObjectMachine> sequential_machine(SequentialAnswers& answers) {
  return std::make_unique<SequentialMachine>(answers);
}

std::unique_ptr<ObjectMachine> ready_made_machine(const AnalysedObject& object, ReadyMade kind) {
  return std::make_unique<ReadyMadeMachine>(object, kind);
}

}  // namespace slotcheck
