#include <slotcheck/checker/history.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/checker/large_tables.hpp>

namespace slotcheck {
namespace {

std::uint32_t number_name(Value name, std::map<Value, std::uint32_t>& numbers, std::vector<Value>& names) {
  const auto [entry, is_new] = numbers.try_emplace(name, static_cast<std::uint32_t>(names.size()));
  if (is_new) names.push_back(name);
  return entry->second;
}

}  // namespace

void History::reserve(std::size_t operations) { reserve_large(operations_, operations); }

void History::add_ordering(const Ordering& ordering) {
  if (ordering.seq) {
    seqs_.resize(operations_.size(), no_seq);
    seqs_.back() = *ordering.seq;
  }
  if (ordering.hand_offs) {
    hand_offs_.resize(operations_.size());
    hand_offs_.back() = *ordering.hand_offs;
  }
}

Ordering History::ordering(std::size_t operation) const {
  Ordering ordering;
  if (operation < seqs_.size() && seqs_[operation] != no_seq) ordering.seq = seqs_[operation];
  if (operation < hand_offs_.size()) ordering.hand_offs = hand_offs_[operation];
  return ordering;
}

Value History::text(std::string_view text) {
  const auto [entry, is_new] = text_numbers_.try_emplace(std::string(text), static_cast<std::int64_t>(texts_.size()));
  if (is_new) {
    constexpr std::size_t bookkeeping_bytes = 112;
    texts_.emplace_back(text);
    text_bytes_ += 2 * text.size() + bookkeeping_bytes;
  }
  return {Value::Kind::text, entry->second};
}

Value History::list(std::vector<Value> elements) {
  std::sort(elements.begin(), elements.end());
  elements.erase(std::unique(elements.begin(), elements.end()), elements.end());
  text_bytes_ += elements.size() * sizeof(Value);
  lists_.push_back(std::move(elements));
  return {Value::Kind::list, static_cast<std::int64_t>(lists_.size() - 1)};
}

std::string History::spelling_of(const Operation& operation) const {
  // The string "7.0" equals 7, so readers keep its own spelling in the field that only a CAS has a use for.
  const bool is_respelled = operation.expected.kind() == Value::Kind::text && operation.kind != OperationKind::cas &&
                            operation.kind != OperationKind::failed_cas;
  const Value value = is_respelled ? operation.expected : operation.value;
  if (value.kind() == Value::Kind::text) return texts_.at(static_cast<std::size_t>(value.bits()));
  return value == Value() ? "" : describe(value);
}

KeyId History::key(Value name) {
  return name == Value() ? KeyId::none : static_cast<KeyId>(1 + number_name(name, key_numbers_, keys_));
}

ProcessId History::named_process(Value name) {
  return static_cast<ProcessId>(first_named_process + number_name(name, process_numbers_, processes_));
}

Value History::initial(KeyId key) const {
  auto entry = initials_.find(key);
  if (entry == initials_.end()) entry = initials_.find(KeyId::none);
  return entry == initials_.end() ? Value() : entry->second;
}

std::size_t History::bytes_in_use() const {
  return operations_.size() * sizeof(Operation) + seqs_.size() * sizeof(std::int64_t) +
         hand_offs_.size() * sizeof(HandOffs) + text_bytes_;
}

std::string History::describe(Value value) const {
  constexpr std::size_t longest_text = 60;
  switch (value.kind()) {
    case Value::Kind::null:
      return "null";
    case Value::Kind::integer:
      return std::to_string(value.bits());
    case Value::Kind::large_integer:
      return std::to_string(static_cast<std::uint64_t>(value.bits()));
    case Value::Kind::torn:
      return "a torn value";
    case Value::Kind::list: {
      std::string text;
      for (const Value element : elements_of(value)) {
        if (text.size() > longest_text) return "{" + text + " ...}";
        text += (text.empty() ? "" : " ") + describe(element);
      }
      return "{" + text + "}";
    }
    default:
      break;
  }
  const std::string& text = texts_.at(static_cast<std::size_t>(value.bits()));
  if (text.size() <= longest_text) return '"' + text + '"';
  std::size_t length = longest_text;
  while (length > 0 && (static_cast<unsigned char>(text[length]) & 0xc0U) == 0x80U)
    --length;  // Cut between characters.
  return '"' + text.substr(0, length) + "...\"";
}

std::string History::describe(ProcessId process) const {
  const auto number = static_cast<std::int64_t>(process);
  const auto named = static_cast<std::size_t>(number - first_named_process);
  return describe(named < processes_.size() ? processes_[named] : Value(number));
}

std::string History::describe(KeyId key) const {
  return describe(key == KeyId::none ? Value() : keys_.at(static_cast<std::size_t>(key) - 1));
}

std::string History::describe(const Operation& operation) const {
  switch (operation.kind) {
    case OperationKind::read:
      return operation.value == Value::torn() || operation.is_pending() ? "read"
                                                                        : "read of " + describe(operation.value);
    case OperationKind::write:
      return "write of " + describe(operation.value);
    case OperationKind::cas:
    case OperationKind::failed_cas:
      return fmt::format("{}CAS from {} to {}", operation.kind == OperationKind::cas ? "" : "failed ",
                         describe(operation.expected), describe(operation.value));
    case OperationKind::dequeue:
    case OperationKind::pop:
      if (operation.is_pending()) return std::string(name_of(operation.kind));
      return fmt::format("{} of {}", name_of(operation.kind),
                         operation.value == Value() ? "nothing" : describe(operation.value));
    case OperationKind::acquire:
    case OperationKind::release:
      return fmt::format("{}{}", operation.outcome() == false ? "failed " : "", name_of(operation.kind));
    case OperationKind::contains:
      return fmt::format("{}search for {}", operation.outcome() == false ? "failed " : "", describe(operation.value));
    case OperationKind::other:
      return spelling_of(operation);
    default:
      return fmt::format("{}{} of {}", operation.outcome() == false ? "failed " : "", name_of(operation.kind),
                         describe(operation.value));
  }
}

}  // namespace slotcheck
