// Makes a subject of a register from impls/, which is written over a memory policy.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include <slotcheck/harness/simulation/client.hpp>
#include <slotcheck/harness/subjects/simulated_memory.hpp>
#include <slotcheck/harness/subjects/stress_memory.hpp>
#include <slotcheck/harness/subjects/subject.hpp>

namespace slotcheck {

/// Gathers the names that a register's `label_parts` gives.
class LocationLabeller {
 public:
  void operator()(const std::string& name, const SimulatedMemory::Variable& variable) {
    for (std::uint32_t word = 0; word < variable.words(); ++word) {
      const std::size_t location = index(variable.location(word));
      if (names.size() <= location) names.resize(location + 1);
      names[location] = variable.words() == 1 ? name : name + "." + std::to_string(word);
    }
  }
  template <class Element, std::size_t Size>
  void operator()(const std::string& name, const std::array<Element, Size>& elements) {
    for (std::size_t at = 0; at < Size; ++at) (*this)(name + "[" + std::to_string(at) + "]", elements[at]);
  }

  std::vector<std::string> names;
};

template <class Register, class... Arguments>
class SimulatedBuiltIn final : public SimulatedRegister {
 public:
  explicit SimulatedBuiltIn(Arguments... arguments) : arguments_(arguments...) {}

  void construct(Engine& /*engine*/, std::uint32_t words) override {
    words_ = words;
    std::apply([&](Arguments... arguments) { register_.emplace(Words(0, words), arguments...); }, arguments_);
  }
  [[gnu::flatten]] void serve(Client& client) override {
    client.run([&](ValueId value) { register_->write(Words(value, words_)); },
               [&] { return register_->read().identify(); });
  }

  SiteInfo describe(Site site) override {
    if (site.code == nullptr) return {};
    const std::string path = Register::source_file;
    return {static_cast<const char*>(site.code), path.substr(path.rfind("impls/")), site.line};
  }
  std::vector<std::string> location_names() override {
    LocationLabeller labeller;
    register_->label_parts(labeller);
    return labeller.names;
  }

 private:
  std::tuple<Arguments...> arguments_;
  std::optional<Register> register_;
  std::uint32_t words_ = 0;
};

template <class Register>
class NativeBuiltIn final : public NativeRegister {
 public:
  template <class... Arguments>
  explicit NativeBuiltIn(const NativeSetup& setup, Arguments... arguments)
      : layout_(setup.layout_seed), words_(setup.words), register_(Words(setup.initial, setup.words), arguments...) {}

  void write(ValueId value) override { register_.write(Words(value, words_)); }
  ValueId read() override { return register_.read().identify(); }

 private:
  Layout layout_;
  std::uint32_t words_;
  Register register_;
};

/// `arguments` follow the initial value in the register's constructor.
template <template <class Memory> class Register, class... Arguments>
Subject built_in_subject(const std::string& name, const std::string& description, Arguments... arguments) {
  Subject subject;
  subject.name = name;
  subject.description = description;
  subject.simulate = [=] {
    return std::make_unique<SimulatedBuiltIn<Register<SimulatedMemory>, Arguments...>>(arguments...);
  };
  subject.run_natively = [=](const NativeSetup& setup) {
    return std::make_unique<NativeBuiltIn<Register<StressMemory>>>(setup, arguments...);
  };
  return subject;
}

/// The subject, expected to fail under the given models and to pass under the others.
inline Subject failing_under(std::initializer_list<Model> models, Subject subject) {
  subject.expected.fill(Verdict::pass);
  for (const Model model : models) subject.expected[static_cast<std::size_t>(model)] = Verdict::fail;
  return subject;
}

inline Subject always_failing(Subject subject) {
  subject.expected.fill(Verdict::fail);
  return subject;
}

}  // namespace slotcheck
