// Turns the result of an operation into two words, which outlive the execution's heap. Include
// <slotcheck/slotcheck.hpp>, not this.
#pragma once

#include <concepts>
#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include <slotcheck/harness/objects/api/values.hpp>

namespace slotcheck::detail {

/// Two results are equal if their answers are.
struct Answer {
  enum class Kind : std::uint64_t {
    /// The result is `void`, or the call has not returned.
    none,
    /// An empty `optional`, or a null pointer.
    nothing,
    truth,
    number,
    /// The value is the result's index among all such results so far.
    other,
    // Only a specification gives these two. The call waits for ever, or it crashes, so that any result will do.
    blocks,
    anything
  };

  Kind kind = Kind::none;
  std::int64_t value = 0;

  [[nodiscard]] bool is_failure() const { return kind == Kind::nothing || (kind == Kind::truth && value == 0); }
  friend bool operator==(const Answer&, const Answer&) = default;
};

/// What slotcheck needs to keep results of a type that it knows nothing about.
struct ResultType {
  bool (*are_equal)(const void* left, const void* right);
  const void* (*copy)(const void* result);
  std::string (*describe)(const void* result);
};

Answer remember_result(const void* result, const ResultType& type);
std::string text_printed_by(void (*print)(std::ostream&, const void*), const void* result);

template <class T>
std::string text_of_result(const T& result) {
  if constexpr (std::is_convertible_v<T, std::string>) {
    return '"' + std::string(result) + '"';
  } else if constexpr (std::is_arithmetic_v<T>) {
    return std::to_string(result);
  } else if constexpr (std::is_same_v<T, Parcel>) {
    return std::to_string(result.number());
  } else if constexpr (requires(std::ostream & out) { operator<<(out, result); }) {
    return text_printed_by([](std::ostream& out, const void* value) { operator<<(out, *static_cast<const T*>(value)); },
                           &result);
  } else if constexpr (requires { result.first, result.second; }) {
    return "(" + text_of_result(result.first) + ", " + text_of_result(result.second) + ")";
  } else if constexpr (requires { result.begin() != result.end(); }) {
    std::string text;
    for (const auto& item : result) text += (text.empty() ? "" : ", ") + text_of_result(item);
    return "[" + text + "]";
  } else {
    return "?";
  }
}

template <class T>
inline constexpr ResultType result_type{
    [](const void* left, const void* right) {
      return static_cast<bool>(*static_cast<const T*>(left) == *static_cast<const T*>(right));
    },
    [](const void* result) -> const void* { return new T(*static_cast<const T*>(result)); },
    [](const void* result) { return text_of_result(*static_cast<const T*>(result)); }};

template <class T>
concept Numeric = std::is_integral_v<T> || std::is_enum_v<T> || std::is_same_v<T, Key>;
/// An `optional` or a pointer.
template <class T>
concept Nullable = std::is_pointer_v<T> || requires(const T& result) {
  static_cast<bool>(result);
  *result;
};
template <class T>
concept Comparable = std::is_copy_constructible_v<T> && requires(const T& left, const T& right) {
  static_cast<bool>(left == right);
};
template <class T>
concept Answerable = std::is_void_v<T> || Nullable<T> || Comparable<T>;

template <class T>
[[gnu::always_inline]] inline Answer answer_for_value(const T& result) {
  if constexpr (Numeric<T>) {
    return {Answer::Kind::number, static_cast<std::int64_t>(result)};
  } else if constexpr (std::is_same_v<T, Parcel>) {
    return {Answer::Kind::number, static_cast<std::int64_t>(result.number())};
  } else if constexpr (Nullable<T>) {
    if (!result) return {Answer::Kind::nothing, 0};
    if constexpr (std::is_pointer_v<T>) {
      // An integer argument may have been passed off as a pointer.
      constexpr std::uintptr_t lowest_address = 1U << 20U;
      const auto address = reinterpret_cast<std::uintptr_t>(result);
      if (address < lowest_address) return {Answer::Kind::number, static_cast<std::int64_t>(address)};
    }
    // Addresses differ between a run and its specification, so a pointer stands for what it points to.
    if constexpr (requires {
                    requires Answerable<std::remove_cvref_t<decltype(*result)>> && !std::is_void_v<decltype(*result)>;
                  }) {
      return answer_for_value(*result);
    } else {
      return {Answer::Kind::truth, 1};
    }
  } else {
    // The copy is simulated, so that a race on the result's own memory shows.
    const T copy(result);  // NOLINT(performance-unnecessary-copy-initialization)
    return remember_result(&copy, result_type<T>);
  }
}

template <class T>
[[gnu::always_inline]] inline Answer answer_for(const T& result) {
  if constexpr (std::is_same_v<T, bool>) {
    return {Answer::Kind::truth, result ? 1 : 0};
  } else {
    return answer_for_value(result);
  }
}

}  // namespace slotcheck::detail
