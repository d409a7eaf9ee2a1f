// All that a program needs to test its own registers, objects and closures. See docs/own-register.md,
// docs/objects.md and docs/programs.md.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace slotcheck {

namespace registers {

/// The `T` that a register is given: trivially copyable, and with every word telling which write it is from.
template <std::size_t WordCount>
struct Payload {
  std::array<std::uint64_t, WordCount> words;
  friend bool operator==(const Payload&, const Payload&) = default;
};

}  // namespace registers

/// The `T` whose size is not a whole number of words.
template <class Unit, std::size_t Count>
struct RaggedPayload {
  std::array<Unit, Count> units;
  friend bool operator==(const RaggedPayload&, const RaggedPayload&) = default;
};

/// What a register promises. Join several with `|`.
struct Traits {
  bool allows_many_readers = false;
  bool allows_many_writers = false;
  std::size_t most_words = 64;
  /// 0 for a register that may wait or retry.
  std::uint32_t most_extra_steps = 0;
  std::size_t least_words = 1;
  bool allows_stale_reads = false;
  bool allows_races = false;
  bool takes_any_size = false;

  friend constexpr Traits operator|(Traits left, Traits right) {
    return {left.allows_many_readers || right.allows_many_readers,
            left.allows_many_writers || right.allows_many_writers,
            left.most_words < right.most_words ? left.most_words : right.most_words,
            left.most_extra_steps < right.most_extra_steps ? right.most_extra_steps : left.most_extra_steps,
            left.least_words < right.least_words ? right.least_words : left.least_words,
            left.allows_stale_reads || right.allows_stale_reads,
            left.allows_races || right.allows_races,
            left.takes_any_size || right.takes_any_size};
  }
};

inline constexpr Traits many_readers{true, false};
inline constexpr Traits many_writers{false, true};
/// The register is never instantiated with a larger value.
constexpr Traits at_most_words(std::size_t words) { return {false, false, words}; }
/// Nor with a smaller one.
constexpr Traits at_least_words(std::size_t words) { return {.least_words = words}; }
/// Values of 2 and 3 words are cut to 12 and 21 bytes, and are a `RaggedPayload`.
inline constexpr Traits any_size{.takes_any_size = true};
/// A read may return an older value than the newest, though never an older one than an earlier read did.
inline constexpr Traits may_be_stale{.allows_stale_reads = true};
/// Races are intended, as in a seqlock with plain data. The values that they lead to are still judged.
inline constexpr Traits may_race{.allows_races = true};
/// An operation that takes a lock, or makes more shared accesses than this besides one for each word, breaks
/// `progress`.
constexpr Traits wait_free_within(std::uint32_t extra_steps) { return {false, false, 64, extra_steps}; }

/// The names and limits are those of the command line.
struct FuzzOptions {
  std::string model = "cpp";
  std::uint64_t seed = 1;
  std::uint64_t runs = 100'000;
  std::optional<std::uint32_t> writes{}, reads{}, words{}, writers{}, readers{};
  std::string strategy = "portfolio";
  /// Empty for all.
  std::string property{};
  bool realtime = false;
  /// For an object.
  std::optional<std::uint32_t> threads{}, operations{};
};

struct Result {
  /// "pass" or "fail"; "unknown" for a token that no longer fits the code, and for a failure of code that is
  /// not all simulated.
  std::string verdict;
  std::vector<std::string> violations;
  std::uint64_t executions = 0;
  std::string token;
  /// What the command line would print.
  std::string report;

  [[nodiscard]] bool passed() const { return verdict == "pass"; }
  [[nodiscard]] bool failed() const { return verdict == "fail"; }
};

// These two run in the calling thread, one call at a time. They throw `std::runtime_error` for bad input.
Result run_fuzz(const std::string& register_name, const FuzzOptions& options = {});
Result run_replay(const std::string& token);

/// The whole command line, for a program with a `main` of its own.
int run_command_line(int argc, const char* const* argv);

namespace detail {

/// A register at one size of value. Values are passed as arrays of words.
struct SizedRegister {
  std::uint32_t words;
  std::size_t bytes;
  /// Of the register.
  std::size_t size;
  std::size_t alignment;
  void (*construct)(void* place, const void* initial);
  /// Null if there is nothing to do.
  void (*destroy)(void* target);
  void (*write)(void* target, const void* value);
  void (*read)(void* target, void* value);
};

/// How the file that declares a register was compiled.
struct Build {
  bool is_instrumented;
  const char* compiler;
  const char* flags;
};

void add_register(const char* name, Traits traits, const Build& build, const SizedRegister* sizes, std::size_t count);

/// A callable, as a function and its argument.
struct Closure {
  void (*call)(void* body);
  void* body;
};

template <class Body>
Closure closure_of(Body& body) {
  return {[](void* callable) { (*static_cast<Body*>(callable))(); },
          const_cast<void*>(static_cast<const void*>(&body))};
}

void add_test(const char* name, const Build& build, Closure closure);
Result fuzz_closure(const Build& build, Closure closure, const FuzzOptions& options);
Result replay_closure(const Build& build, Closure closure, const std::string& token);

/// Flattening puts every access in a place of its own, so that each can be traced to its line.
template <class Register, class Value>
struct Calls {
  static void construct(void* place, const void* initial) {
    ::new (place) Register(*static_cast<const Value*>(initial));
  }
  static void destroy(void* target) { static_cast<Register*>(target)->~Register(); }
  [[gnu::flatten]] static void write(void* target, const void* value) {
    static_cast<Register*>(target)->write(*static_cast<const Value*>(value));
  }
  [[gnu::flatten]] static void read(void* target, void* value) {
    ::new (value) Value(static_cast<Register*>(target)->read());
  }
};

template <class Declaration, std::size_t WordCount>
constexpr SizedRegister sized() {
  if constexpr (Declaration::traits.least_words <= WordCount && WordCount <= Declaration::traits.most_words) {
    using Ragged = std::conditional_t<WordCount == 2, RaggedPayload<std::uint32_t, 3>, RaggedPayload<std::uint8_t, 21>>;
    using Value = std::conditional_t<Declaration::traits.takes_any_size && (WordCount == 2 || WordCount == 3), Ragged,
                                     registers::Payload<WordCount>>;
    using Register = typename Declaration::template Of<Value>;
    using Call = Calls<Register, Value>;
    return {WordCount,         sizeof(Value),   sizeof(Register),
            alignof(Register), Call::construct, std::is_trivially_destructible_v<Register> ? nullptr : Call::destroy,
            Call::write,       Call::read};
  } else {
    return {};
  }
}

#ifdef __clang__
#define SLOTCHECK_COMPILER "Clang " __clang_version__
#else
#define SLOTCHECK_COMPILER "GCC " __VERSION__
#endif

#if defined(SLOTCHECK_INSTRUMENTED)
constexpr Build this_build{true, SLOTCHECK_COMPILER, ""};
#elif defined(SLOTCHECK_COMPILE_FLAGS)
constexpr Build this_build{false, SLOTCHECK_COMPILER, SLOTCHECK_COMPILE_FLAGS};
#else
constexpr Build this_build{false, SLOTCHECK_COMPILER, "(flags unknown)"};
#endif

template <class Declaration, std::size_t... WordCounts>
bool add_sizes(const char* name) {
  constexpr Traits traits = Declaration::traits;
  static_assert(((traits.least_words <= WordCounts && WordCounts <= traits.most_words) || ...),
                "no size of value is left: those are 1 to 8, 16, 32 and 64 words");
  static_assert(!traits.allows_stale_reads || !traits.allows_many_writers,
                "may_be_stale needs one writer, whose order says what is stale");
  static constexpr std::array sizes{sized<Declaration, WordCounts>()...};
  add_register(name, Declaration::traits, this_build, sizes.data(), sizes.size());
  return true;
}

template <class... More>
constexpr Traits all_of(More... more) {
  return (Traits{} | ... | more);
}

}  // namespace detail

// A closure is tested as a whole program is: it may start threads, and each execution begins from the same state.

template <class Body>
requires std::is_invocable_v<Body&> Result run_fuzz(Body body, const FuzzOptions& options = {}) {
  return detail::fuzz_closure(detail::this_build, detail::closure_of(body), options);
}

template <class Body>
Result run_replay(const std::string& token, Body body) {
  return detail::replay_closure(detail::this_build, detail::closure_of(body), token);
}

/// Gives the command line and campaigns a test of that name. Call it at namespace scope, and keep the result.
template <class Body>
bool test(const char* name, Body body) {
  detail::add_test(name, detail::this_build, detail::closure_of(*new Body(std::move(body))));
  return true;
}

}  // namespace slotcheck

#include <slotcheck/harness/objects/api/builder.hpp>

// See objects.hpp.
namespace slotcheck {
#ifdef SLOTCHECK_OBJECT_PAYLOAD
using Payload = Parcel;
#else
using registers::Payload;
#endif
}  // namespace slotcheck

#ifdef SLOTCHECK_INSTRUMENTED
/// A program that includes this header calls slotcheck itself. The `main` of any other is the code under test.
extern "C" [[gnu::used]] inline const bool slotcheck_header_is_included = true;
#endif

#define SLOTCHECK_JOIN_TOKENS(left, right) left##right
#define SLOTCHECK_JOIN(left, right) SLOTCHECK_JOIN_TOKENS(left, right)
#define SLOTCHECK_DECLARE(Declaration, name, Template, ...)                                  \
  namespace {                                                                                \
  struct Declaration {                                                                       \
    template <class T>                                                                       \
    using Of = Template<T>;                                                                  \
    static constexpr ::slotcheck::Traits traits = ::slotcheck::detail::all_of(__VA_ARGS__);  \
  };                                                                                         \
  [[maybe_unused]] const bool SLOTCHECK_JOIN(Declaration, _is_added) =                       \
      ::slotcheck::detail::add_sizes<Declaration, 1, 2, 3, 4, 5, 6, 7, 8, 16, 32, 64>(name); \
  }                                                                                          \
  static_assert(true)

/// Gives the program a register. `Template<T>` needs a constructor from the initial `const T&`, `write(const T&)`
/// and `T read()`. Any `Traits` may follow.
#define SLOTCHECK_REGISTER(name, ...) \
  SLOTCHECK_DECLARE(SLOTCHECK_JOIN(SlotcheckRegister, __COUNTER__), name, __VA_ARGS__, ::slotcheck::Traits{})
