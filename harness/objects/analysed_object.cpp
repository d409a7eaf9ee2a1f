#include <slotcheck/harness/objects/analysed_object.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

const ObjectDefinition& checked(const ObjectDefinition& object) {
  constexpr std::size_t most_operations = 256;
  if (object.operations.empty() || object.operations.size() > most_operations)
    throw Error(fmt::format("the object {} must list 1 to {} operations", object.name, most_operations));
  if (object.model && object.model->invocations.size() != object.operations.size())
    throw Error(fmt::format("in the object {}, specified_by must come after all the operations", object.name));
  return object;
}

SequentialRunner runner_for(const ObjectDefinition& object) {
  return object.build.is_instrumented ? run_in_simulator : run_natively;
}

bool mentions(const ObjectOperation& operation, std::initializer_list<std::string_view> words) {
  std::string name = operation.name;
  std::ranges::transform(name, name.begin(), to_lower);
  return std::ranges::any_of(words, [&](std::string_view word) { return name.find(word) != std::string::npos; });
}

bool subtracts(const ObjectOperation& operation) { return mentions(operation, {"dec", "sub"}); }

Meaning meaning_in(ReadyMade kind, const ObjectOperation& operation) {
  using enum Meaning;
  const bool has_input = operation.takes_input();
  if (kind == ReadyMade::mutex) {
    if (has_input || mentions(operation, {"shared"})) return unknown;
    return mentions(operation, {"unlock", "release"}) ? release
           : mentions(operation, {"lock", "acquire"}) ? acquire
                                                      : unknown;
  }
  if (kind == ReadyMade::counter) {
    if (has_input || subtracts(operation) || mentions(operation, {"inc", "add", "next"})) return fetch_and_add;
    return mentions(operation, {"read", "get", "load", "value", "count", "sum", "total"}) ? read : unknown;
  }
  if (!has_input && mentions(operation, {"size", "count", "length"})) return size;
  if (!has_input && mentions(operation, {"empty"})) return is_empty;
  if (kind != ReadyMade::set) {
    if (mentions(operation, {"peek", "top", "clear", "full"}) || operation.name == "front" || operation.name == "back")
      return unknown;
    return has_input ? put : take;
  }
  if (!has_input) return unknown;
  if (mentions(operation, {"add", "insert", "emplace"})) return insert;
  if (mentions(operation, {"remove", "erase", "delete"})) return erase;
  return mentions(operation, {"contains", "find", "has", "count", "lookup"}) ? contains : unknown;
}

}  // namespace

AnalysedObject::AnalysedObject(const ObjectDefinition& definition)
    : definition_(checked(definition)),
      own_answers_(definition, definition.tested, runner_for(definition), !definition.model && !definition.ready_made),
      meanings_(definition.operations.size()),
      signs_(definition.operations.size(), 1) {
  if (definition.model) model_answers_.emplace(definition, *definition.model, runner_for(definition), true);
  if (definition.ready_made) find_meanings();
  find_menus();
  find_last_calls();
}

void AnalysedObject::find_meanings() {
  const ReadyMade kind = *definition_.ready_made;
  for (std::size_t at = 0; at < meanings_.size(); ++at) {
    const ObjectOperation& operation = definition_.operations[at];
    Meaning& meaning = meanings_[at] = meaning_in(kind, operation);
    if (meaning == Meaning::unknown)
      throw Error(
          fmt::format("the ready-made {} does not know the operation \"{}\" of {}; docs/objects.md lists the names, "
                      "and specified_by<Model> takes any",
                      name_of(kind), operation.name, definition_.name));
    if (meaning == Meaning::release) release_operation_ = static_cast<std::uint8_t>(at);
    if (meaning != Meaning::fetch_and_add) continue;
    if (subtracts(operation)) signs_[at] = -1;
    // On a new counter, only the total from afterwards is not 0.
    if (own_answers_.reply(SequentialAnswers::root, Binder(definition_).bind({static_cast<std::uint8_t>(at)}))
            .answer.value != 0)
      meaning = Meaning::add_and_fetch;
  }
  if (is_lock() && (std::ranges::count(meanings_, Meaning::release) != 1 || meanings_.size() == 1))
    throw Error(
        fmt::format("as a mutex, {} needs one operation that unlocks, and one or more that lock", definition_.name));
}

std::int64_t AnalysedObject::element_of(BoundCall call) const {
  const bool has_input = definition_.operations[call.operation].takes_input();
  return signs_[call.operation] * (has_input ? static_cast<std::int64_t>(call.arguments & 0xffffU) : 1);
}

void AnalysedObject::find_menus() {
  std::vector<std::string> roles = definition_.roles();
  roles.emplace_back();
  for (const std::string& role : roles) {
    std::vector<std::uint8_t> menu;
    for (std::size_t at = 0; at < meanings_.size(); ++at) {
      if (definition_.operations[at].role == role && meanings_[at] != Meaning::release)
        menu.push_back(static_cast<std::uint8_t>(at));
    }
    if (menu.empty()) continue;
    whole_menu_.insert(whole_menu_.end(), menu.begin(), menu.end());
    menus_.push_back(std::move(menu));
    roles_ += role.empty() ? 0 : 1;
  }
}

void AnalysedObject::find_last_calls() {
  for (const int stage : {0, 1, 2}) {
    for (const std::uint8_t at : whole_menu_) {
      const ObjectOperation& operation = definition_.operations[at];
      if (own_answers_.can_wait(at) || stage != (operation.takes(Parameter::fresh) ? 2
                                                 : operation.takes_input()         ? 1
                                                                                   : 0))
        continue;
      for (unsigned key = 0; key < (operation.parameters[0] == Parameter::key ? most_keys : 1); ++key)
        last_calls_.push_back({at, static_cast<std::uint8_t>(key)});
    }
  }
}

}  // namespace slotcheck
