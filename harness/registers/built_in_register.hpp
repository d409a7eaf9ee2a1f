// Makes a scenario of a register from impls/, which is written over a memory policy.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include <slotcheck/harness/registers/client.hpp>
#include <slotcheck/harness/registers/register_scenario.hpp>
#include <slotcheck/harness/registers/simulated_memory.hpp>
#include <slotcheck/harness/registers/stress_memory.hpp>

namespace slotcheck {

/// Gathers the names that a register's `label_parts` gives.
class LocationLabeller {
 public:
  void operator()(const std::string& name, const SimulatedVariable& variable) {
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

template <template <class Memory> class Register, class... Arguments>
class SimulatedBuiltIn final : public SimulatedRegister {
 public:
  explicit SimulatedBuiltIn(Arguments... arguments) : arguments_(arguments...) {}

  void construct(Engine& /*engine*/, const RegisterWorkload& workload, const Rules& /*rules*/) override {
    const std::uint32_t words = workload.words;
    words_ = words;
    words == usual_words ? construct_in<usual_words>(usual_) : construct_in<any_words>(other_);
  }
  void serve(Client& client) override {
    words_ == usual_words ? serve_with<usual_words>(*usual_, client) : serve_with<any_words>(*other_, client);
  }

  SiteInfo describe(Site site) override {
    if (site.code == nullptr) return {};
    const std::string path = Sized<any_words>::source_file;
    return {static_cast<const char*>(site.code), path.substr(path.rfind("impls/")), site.line};
  }
  std::vector<std::string> location_names() override {
    LocationLabeller labeller;
    words_ == usual_words ? usual_->label_parts(labeller) : other_->label_parts(labeller);
    return labeller.names;
  }

 private:
  template <std::uint32_t FixedWords>
  using Sized = Register<SimulatedMemory<FixedWords>>;

  template <std::uint32_t FixedWords>
  [[gnu::flatten]] void construct_in(std::optional<Sized<FixedWords>>& place) {
    const Words initial(0, size_given<FixedWords>(words_));
    std::apply([&](Arguments... arguments) { place.emplace(initial, arguments...); }, arguments_);
  }

  template <std::uint32_t FixedWords>
  [[gnu::flatten]] void serve_with(Sized<FixedWords>& target, Client& client) const {
    const std::uint32_t words = size_given<FixedWords>(words_);
    client.run([&](ValueId value) { target.write(Words(value, words)); },
               [&] { return target.read().identify(words); });
  }

  std::tuple<Arguments...> arguments_;
  std::optional<Sized<usual_words>> usual_;
  std::optional<Sized<any_words>> other_;
  std::uint32_t words_ = 0;
};

template <class Register>
class NativeBuiltIn final : public NativeRegister {
 public:
  template <class... Arguments>
  explicit NativeBuiltIn(const NativeSetup& setup, Arguments... arguments)
      : layout_(setup.layout_seed), words_(setup.words), register_(Words(setup.initial, setup.words), arguments...) {}

  void write(ValueId value) override { register_.write(Words(value, words_)); }
  ValueId read() override { return register_.read().identify(words_); }

 private:
  Layout layout_;
  std::uint32_t words_;
  Register register_;
};

/// `arguments` follow the initial value in the register's constructor.
template <template <class Memory> class Register, class... Arguments>
RegisterScenario built_in_register(const std::string& name, const std::string& description, Arguments... arguments) {
  RegisterScenario subject;
  subject.info.name = name;
  subject.info.description = description;
  subject.make_simulated = [=] { return std::make_unique<SimulatedBuiltIn<Register, Arguments...>>(arguments...); };
  subject.run_natively = [=](const NativeSetup& setup) {
    return std::make_unique<NativeBuiltIn<Register<StressMemory>>>(setup, arguments...);
  };
  return subject;
}

/// The subject, expected to fail under the given models and to pass under the others.
inline RegisterScenario failing_under(std::initializer_list<Model> models, RegisterScenario subject) {
  subject.info.expected.fill(Verdict::pass);
  for (const Model model : models) subject.info.expected[static_cast<std::size_t>(model)] = Verdict::fail;
  return subject;
}

inline RegisterScenario always_failing(RegisterScenario subject) {
  subject.info.expected.fill(Verdict::fail);
  return subject;
}

}  // namespace slotcheck
