// What `slotcheck::object` has declared.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <slotcheck/slotcheck.hpp>

namespace slotcheck {

using detail::Allowance;
using detail::Answer;
using detail::PackedArguments;
using detail::Parameter;

struct ObjectOperation {
  std::string name;
  detail::Parameters parameters{};
  /// Empty if it has none.
  std::string role;
  Allowance allowance = Allowance::none;

  [[nodiscard]] bool takes(Parameter kind) const;
  [[nodiscard]] bool takes_input() const {
    return takes(Parameter::fresh) || takes(Parameter::key) || takes(Parameter::truth);
  }
};

/// A class, and its way to make each operation.
struct Implementation {
  detail::Maker maker;
  std::vector<detail::Invocation> invocations;

  [[nodiscard]] Answer call(void* instance, std::size_t operation, PackedArguments arguments) const {
    return invocations[operation].call(instance, arguments, invocations[operation].callable);
  }
};

class ObjectScenario;

struct detail::ObjectDefinition {
  std::string name;
  Build build;
  Implementation tested;
  std::vector<ObjectOperation> operations{};
  /// With neither of these two, the object is its own specification.
  std::optional<Implementation> model{};
  std::optional<ReadyMade> ready_made{};
  std::size_t capacity = SIZE_MAX;
  ObjectScenario* scenario = nullptr;

  /// As in "push(3)".
  [[nodiscard]] std::string title_of(std::size_t operation, PackedArguments arguments) const;
  /// In the order in which they were declared.
  [[nodiscard]] std::vector<std::string> roles() const;
};
using detail::ObjectDefinition;

std::string_view name_of(ReadyMade kind);
/// As in "true", "3" and "nothing". It is empty for a result of `void`.
std::string text_of(Answer answer);

/// The fault that a `Parcel` has noticed since the last call, if any.
std::optional<detail::ParcelFault> take_parcel_fault();

}  // namespace slotcheck
