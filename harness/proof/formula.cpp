#include <slotcheck/harness/proof/formula.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>
#include <utility>

namespace slotcheck::proof {

enum class Operator : std::uint8_t {
  implies,
  either,
  both,
  equal,
  differ,
  at_most,
  at_least,
  less,
  member,
  non_member,
  plus,
  minus,
  constant,
  element
};

namespace {

struct OperatorInfo {
  std::string_view sign;
  std::string_view smt;
  int tightness;
};

/// Indexed by `Operator`.
constexpr std::array<OperatorInfo, 14> operator_infos{{{"⇒", "=>", 0},
                                                       {"∨", "or", 1},
                                                       {"∧", "and", 2},
                                                       {"=", "=", 3},
                                                       {"≠", "distinct", 3},
                                                       {"≤", "<=", 3},
                                                       {"≥", ">=", 3},
                                                       {"<", "<", 3},
                                                       {"∈", "", 3},
                                                       {"∉", "", 3},
                                                       {"+", "+", 4},
                                                       {"-", "-", 4},
                                                       {"", "", 5},
                                                       {"", "", 5}}};

const OperatorInfo& info_of(Operator kind) { return operator_infos[static_cast<std::size_t>(kind)]; }

}  // namespace

/// A variable is an element with no indices.
struct Formula::Node {
  Operator kind;
  std::vector<Formula> operands{};
  /// A constant, or the first variable of an array.
  int number = 0;
  std::string name{};
  bool is_primed = false;
};

Formula::Formula(Node node) : node_(std::make_shared<const Node>(std::move(node))) {}
Formula::Formula(int constant) : Formula(named(constant, std::to_string(constant))) {}
Formula::Formula(Variable variable)
    : Formula(element(std::string(variable_names[static_cast<std::size_t>(variable)]) + "%", variable, {})) {}

Formula Formula::named(int constant, std::string_view name) {
  return Formula(Node{Operator::constant, {}, constant, std::string(name)});
}

Formula Formula::element(std::string_view pattern, Variable first, std::vector<Formula> indices) {
  return Formula(Node{Operator::element, std::move(indices), static_cast<int>(first), std::string(pattern)});
}

Formula Formula::apply(std::string_view sign, std::vector<Formula> operands) {
  const auto* info = std::find_if(operator_infos.begin(), operator_infos.end(),
                                  [&](const OperatorInfo& known) { return known.sign == sign; });
  return Formula(Node{static_cast<Operator>(info - operator_infos.begin()), std::move(operands)});
}

Formula Formula::is_in(std::initializer_list<Formula> members) const {
  std::vector<Formula> operands{*this};
  operands.insert(operands.end(), members);
  return apply("∈", std::move(operands));
}

Formula Formula::is_not_in(std::initializer_list<Formula> members) const {
  return apply("∉", is_in(members).node_->operands);
}

Formula Formula::primed() const {
  Node node = *node_;
  node.is_primed = node.kind == Operator::element;
  for (Formula& operand : node.operands) operand = operand.primed();
  return Formula(std::move(node));
}

bool Formula::has_primes() const {
  return node_->is_primed || std::any_of(node_->operands.begin(), node_->operands.end(),
                                         [](const Formula& operand) { return operand.has_primes(); });
}

int Formula::evaluate(const State& now, const State& later) const {
  const std::vector<Formula>& operands = node_->operands;
  const auto operand = [&](std::size_t at) { return operands[at].evaluate(now, later); };
  const auto truth = [](bool holds) { return holds ? 1 : 0; };
  switch (node_->kind) {
    case Operator::constant:
      return node_->number;
    case Operator::element: {
      int offset = 0;
      for (std::size_t at = 0; at < operands.size(); ++at) offset = 2 * offset + operand(at);
      return (node_->is_primed ? later : now)[static_cast<Variable>(node_->number + offset)];
    }
    case Operator::implies:
      return truth(operand(0) == 0 || operand(1) != 0);
    case Operator::either:
      return truth(operand(0) != 0 || operand(1) != 0);
    case Operator::both:
      return truth(operand(0) != 0 && operand(1) != 0);
    case Operator::equal:
      return truth(operand(0) == operand(1));
    case Operator::differ:
      return truth(operand(0) != operand(1));
    case Operator::at_most:
      return truth(operand(0) <= operand(1));
    case Operator::at_least:
      return truth(operand(0) >= operand(1));
    case Operator::less:
      return truth(operand(0) < operand(1));
    case Operator::plus:
      return operand(0) + operand(1);
    case Operator::minus:
      return operand(0) - operand(1);
    default: {
      const int value = operand(0);
      const bool is_member = std::any_of(operands.begin() + 1, operands.end(),
                                         [&](const Formula& member) { return member.evaluate(now, later) == value; });
      return truth(is_member == (node_->kind == Operator::member));
    }
  }
}

std::string Formula::text() const {
  const OperatorInfo& info = info_of(node_->kind);
  std::vector<std::string> parts;
  for (const Formula& operand : node_->operands) {
    const bool needs_brackets =
        node_->kind != Operator::element && info_of(operand.node_->kind).tightness < std::max(info.tightness, 1);
    parts.push_back(needs_brackets ? "(" + operand.text() + ")" : operand.text());
  }
  if (node_->kind == Operator::member || node_->kind == Operator::non_member) {
    return fmt::format("{} {} {{{}}}", parts[0], info.sign, fmt::join(std::span(parts).subspan(1), ", "));
  }
  if (node_->kind < Operator::constant) return fmt::format("{} {} {}", parts[0], info.sign, parts[1]);
  std::string name = node_->name;
  if (node_->kind == Operator::element) name.replace(name.find('%'), 1, node_->is_primed ? "'" : "");
  for (const std::string& part : parts) name.replace(name.find("{}"), 2, part);
  return name;
}

std::string smt_name(std::size_t variable, std::size_t state) { return fmt::format("s{}v{}", state, variable); }

std::string Formula::smt(std::size_t now, std::size_t later) const {
  std::vector<std::string> parts;
  for (const Formula& operand : node_->operands) parts.push_back(operand.smt(now, later));
  if (node_->kind == Operator::constant)
    return node_->number < 0 ? fmt::format("(- {})", -node_->number) : std::to_string(node_->number);
  if (node_->kind == Operator::element) {
    std::vector<std::string> choices;
    for (std::size_t offset = 0; offset < 1U << parts.size(); ++offset) {
      choices.push_back(smt_name(static_cast<std::size_t>(node_->number) + offset, node_->is_primed ? later : now));
    }
    for (; !parts.empty(); parts.pop_back()) {
      for (std::size_t at = 0; at < choices.size() / 2; ++at)
        choices[at] = fmt::format("(ite (= {} 0) {} {})", parts.back(), choices[2 * at], choices[2 * at + 1]);
      choices.resize(choices.size() / 2);
    }
    return choices.front();
  }
  if (node_->kind != Operator::member && node_->kind != Operator::non_member)
    return fmt::format("({} {})", info_of(node_->kind).smt, fmt::join(parts, " "));
  std::string any = "(or false";
  for (const std::string& member : std::span(parts).subspan(1)) any += fmt::format(" (= {} {})", parts[0], member);
  return node_->kind == Operator::member ? any + ")" : "(not " + any + "))";
}

std::string State::describe(std::size_t count) const {
  std::string text = fmt::format("α={} β={}", command_names[static_cast<std::size_t>(values[0])],
                                 command_names[std::size_t{commands_per_thread} + static_cast<std::size_t>(values[1])]);
  for (std::size_t variable = 2; variable < count; ++variable)
    text += fmt::format(" {}={}", variable_names[variable], values[variable]);
  return text;
}

}  // namespace slotcheck::proof
