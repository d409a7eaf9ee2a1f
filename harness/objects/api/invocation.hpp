// Finds the parameters of an operation, and calls it with numbers for them. Include <slotcheck/slotcheck.hpp>, not
// this.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>
#include <utility>

#include <slotcheck/harness/objects/api/answers.hpp>

namespace slotcheck::detail {

enum class Parameter : std::uint8_t { none, fresh, key, truth, output, unsupported };
inline constexpr std::size_t most_parameters = 3;
using Parameters = std::array<Parameter, most_parameters>;

/// 16 bits for each parameter, the first lowest.
using PackedArguments = std::uint64_t;

/// A callable itself if it fits, and otherwise its address. Reading it from memory would be a step of the simulation.
struct PackedCallable {
  std::uint64_t low = 0;
  std::uint64_t high = 0;
};

struct Invocation {
  Answer (*call)(void* object, PackedArguments arguments, PackedCallable callable) = nullptr;
  PackedCallable callable;
};

template <class... Types>
struct List {};

template <class Result, class... All>
List<All...> list_parameters(Result (*)(All...));
template <class Result, class Class, class... All>
List<All...> list_parameters(Result (Class::*)(All...));
template <class Result, class Class, class... All>
List<All...> list_parameters(Result (Class::*)(All...) const);
template <class Result, class Class, class... All>
List<All...> list_parameters(Result (Class::*)(All...) &);
template <class Result, class Class, class... All>
List<All...> list_parameters(Result (Class::*)(All...) const&);
template <class First, class... Rest>
List<Rest...> without_first(List<First, Rest...>);

/// A `List` of the parameters after the object, or `void` if they cannot be told.
template <class Object, class Callable>
constexpr auto parameters_after_object() {
  if constexpr (std::is_member_function_pointer_v<Callable> && requires(Callable member) { list_parameters(member); }) {
    return decltype(list_parameters(std::declval<Callable>())){};
  } else if constexpr (std::is_pointer_v<Callable> &&
                       requires(Callable function) { without_first(list_parameters(function)); }) {
    return decltype(without_first(list_parameters(std::declval<Callable>()))){};
  } else if constexpr (requires { without_first(list_parameters(&Callable::operator())); }) {
    return decltype(without_first(list_parameters(&Callable::operator()))){};
  } else if constexpr (requires { without_first(list_parameters(&Callable::template operator()<Object>)); }) {
    return decltype(without_first(list_parameters(&Callable::template operator()<Object>))){};
  }
}

template <class Declared>
constexpr Parameter kind_of_parameter() {
  using Bare = std::remove_cvref_t<Declared>;
  const bool is_value = std::is_integral_v<Bare> || std::is_same_v<Bare, Parcel> || std::is_same_v<Bare, Key>;
  if (!is_value) return Parameter::unsupported;
  if (std::is_lvalue_reference_v<Declared> && !std::is_const_v<std::remove_reference_t<Declared>>)
    return Parameter::output;
  return std::is_same_v<Bare, Key> ? Parameter::key : std::is_same_v<Bare, bool> ? Parameter::truth : Parameter::fresh;
}

template <class Declared>
[[gnu::always_inline]] inline std::remove_cvref_t<Declared> argument_from(std::uint64_t number) {
  using Bare = std::remove_cvref_t<Declared>;
  if constexpr (std::is_same_v<Bare, Key>) {
    return Key{static_cast<int>(number)};
  } else {
    return static_cast<Bare>(number);
  }
}

template <class Object, class Callable, class Parameters = decltype(parameters_after_object<Object, Callable>())>
struct Caller {
  static constexpr bool is_valid = false;
};

template <class Object, class Callable, class... Declared>
struct Caller<Object, Callable, List<Declared...>> {
  static constexpr std::size_t outputs = ((kind_of_parameter<Declared>() == Parameter::output ? 1 : 0) + ... + 0);
  static constexpr bool is_valid = [] {
    if constexpr (sizeof...(Declared) > most_parameters ||
                  ((kind_of_parameter<Declared>() == Parameter::unsupported) || ...) ||
                  !std::is_invocable_v<const Callable&, Object&, Declared...>) {
      return false;
    } else {
      using Result = std::remove_cvref_t<std::invoke_result_t<const Callable&, Object&, Declared...>>;
      return outputs == 0 ? Answerable<Result>
                          : outputs == 1 && (std::is_void_v<Result> || std::is_same_v<Result, bool>);
    }
  }();

  static constexpr Parameters parameters() { return {kind_of_parameter<Declared>()...}; }

  static Invocation invocation_of(const Callable& callable) {
    if constexpr (is_stateless) {
      return {call, {}};
    } else if constexpr (fits) {
      return {call, std::bit_cast<PackedCallable>(callable)};
    } else {
      return {call, {reinterpret_cast<std::uintptr_t>(new Callable(callable)), 0}};
    }
  }

 private:
  static constexpr bool is_stateless = std::is_empty_v<Callable> && std::is_default_constructible_v<Callable>;
  static constexpr bool fits =
      std::is_member_function_pointer_v<Callable> && sizeof(Callable) == sizeof(PackedCallable);

  template <class... Arguments>
  [[gnu::always_inline]] static decltype(auto) invoke(PackedCallable packed, Object& object, Arguments&&... arguments) {
    if constexpr (is_stateless) {
      return Callable{}(object, std::forward<Arguments>(arguments)...);
    } else if constexpr (fits) {
      return (object.*std::bit_cast<Callable>(packed))(std::forward<Arguments>(arguments)...);
    } else {
      // NOLINTNEXTLINE(performance-no-int-to-ptr)
      return (*reinterpret_cast<const Callable*>(packed.low))(object, std::forward<Arguments>(arguments)...);
    }
  }

  [[gnu::always_inline]] static Answer call_with(PackedCallable packed, Object& object,
                                                 std::remove_cvref_t<Declared>&&... arguments) {
    using Result = decltype(invoke(packed, object, static_cast<Declared&&>(arguments)...));
    if constexpr (std::is_void_v<Result>) {
      invoke(packed, object, static_cast<Declared&&>(arguments)...);
    } else if constexpr (outputs == 0) {
      return answer_for(invoke(packed, object, static_cast<Declared&&>(arguments)...));
    } else if (!invoke(packed, object, static_cast<Declared&&>(arguments)...)) {
      return {Answer::Kind::nothing, 0};
    }
    Answer answer;
    ((kind_of_parameter<Declared>() == Parameter::output ? static_cast<void>(answer = answer_for_value(arguments))
                                                         : void()),
     ...);
    return answer;
  }

  template <std::size_t... Place>
  [[gnu::always_inline]] static Answer unpack(PackedCallable packed, Object& object,
                                              [[maybe_unused]] PackedArguments arguments,
                                              std::index_sequence<Place...> /*places*/) {
    return call_with(packed, object, argument_from<Declared>(arguments >> 16 * Place & 0xffffU)...);
  }

  /// Flattening puts every access in a place of its own, so that each can be traced to its line.
  [[gnu::flatten]] static Answer call(void* object, PackedArguments arguments, PackedCallable packed) {
    return unpack(packed, *static_cast<Object*>(object), arguments, std::index_sequence_for<Declared...>());
  }
};

}  // namespace slotcheck::detail
