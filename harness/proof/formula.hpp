// Formulas over the variables of the paper's figures. One tree is evaluated, printed, and given to the solver.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace slotcheck::proof {

/// Figure 1 has those before `wtm`. The rest are Figure 2's timestamps.
enum class Variable : std::uint8_t {
  alpha,
  beta,
  wp,
  wi,
  rp,
  ri,
  l,
  r,
  li0,
  li1,
  wtm,
  rtm,
  li0_tm,
  li1_tm,
  d00_tm,
  d01_tm,
  d10_tm,
  d11_tm
};

inline constexpr std::array<std::string_view, 18> variable_names{
    "α",     "β",   "wp",  "wi",       "rp",       "ri",         "l",          "r",          "li[0]",
    "li[1]", "wtm", "rtm", "LI[0].tm", "LI[1].tm", "D[0][0].tm", "D[0][1].tm", "D[1][0].tm", "D[1][1].tm"};
inline constexpr std::size_t figure_1_variables = static_cast<std::size_t>(Variable::wtm);

/// A program counter names the command that is about to run. Both run from 0 to 4.
inline constexpr int commands_per_thread = 5;
inline constexpr std::array<std::string_view, 10> command_names{"a-2", "a-1", "a",   "a+1", "a+2",
                                                                "b-3", "b-2", "b-1", "b",   "b+1"};

struct State {
  std::array<int, variable_names.size()> values{};

  int& operator[](Variable variable) { return values[static_cast<std::size_t>(variable)]; }
  int operator[](Variable variable) const { return values[static_cast<std::size_t>(variable)]; }
  friend auto operator<=>(const State&, const State&) = default;

  /// The first `count` variables, as in "α=a β=b-3 wp=0 ...".
  [[nodiscard]] std::string describe(std::size_t count) const;
};

/// A number or a truth value. A primed variable belongs to the later state of a pair.
class Formula {
 public:
  Formula(int constant);
  Formula(Variable variable);
  /// A constant that is printed by name.
  static Formula named(int constant, std::string_view name);
  /// The element of an array of variables that starts at `first`. `pattern` has a "{}" for each index, and a "%"
  /// where a prime goes.
  static Formula element(std::string_view pattern, Variable first, std::vector<Formula> indices);
  static Formula apply(std::string_view sign, std::vector<Formula> operands);

  [[nodiscard]] Formula is_in(std::initializer_list<Formula> members) const;
  [[nodiscard]] Formula is_not_in(std::initializer_list<Formula> members) const;
  [[nodiscard]] Formula primed() const;
  [[nodiscard]] bool has_primes() const;

  [[nodiscard]] int evaluate(const State& now, const State& later) const;
  [[nodiscard]] bool holds(const State& now, const State& later) const { return evaluate(now, later) != 0; }
  [[nodiscard]] bool holds(const State& state) const { return holds(state, state); }
  [[nodiscard]] std::string text() const;
  /// In SMT-LIB, with the variables of state n named as `smt_name` does.
  [[nodiscard]] std::string smt(std::size_t now, std::size_t later) const;

 private:
  struct Node;
  explicit Formula(Node node);

  std::shared_ptr<const Node> node_;
};

std::string smt_name(std::size_t variable, std::size_t state);

inline Formula operator==(const Formula& left, const Formula& right) { return Formula::apply("=", {left, right}); }
inline Formula operator!=(const Formula& left, const Formula& right) { return Formula::apply("≠", {left, right}); }
inline Formula operator<=(const Formula& left, const Formula& right) { return Formula::apply("≤", {left, right}); }
inline Formula operator>=(const Formula& left, const Formula& right) { return Formula::apply("≥", {left, right}); }
inline Formula operator<(const Formula& left, const Formula& right) { return Formula::apply("<", {left, right}); }
inline Formula operator+(const Formula& left, const Formula& right) { return Formula::apply("+", {left, right}); }
inline Formula operator-(const Formula& left, const Formula& right) { return Formula::apply("-", {left, right}); }
inline Formula operator&&(const Formula& left, const Formula& right) { return Formula::apply("∧", {left, right}); }
inline Formula operator||(const Formula& left, const Formula& right) { return Formula::apply("∨", {left, right}); }
inline Formula implies(const Formula& premise, const Formula& conclusion) {
  return Formula::apply("⇒", {premise, conclusion});
}

}  // namespace slotcheck::proof
