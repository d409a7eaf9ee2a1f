// Atomic hooks replace the operation. Outside a simulated thread they must really perform it.
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>

namespace slotcheck::hooks {

extern "C" {
void __real___atomic_load(std::size_t size, void* target, void* result, int order);
void __real___atomic_store(std::size_t size, void* target, const void* value, int order);
bool __real___atomic_compare_exchange(std::size_t size, void* target, void* expected, const void* desired, int order,
                                      int failure_order);
void __real___atomic_exchange(std::size_t size, void* target, const void* value, void* old, int order);
}

namespace {

using Function = Update::Function;
__extension__ using Uint128 = unsigned __int128;

/// The higher bits are flags, such as those for lock elision.
Order order_of(int order) { return to_order(static_cast<std::memory_order>(order & 7)); }

/// The standard forbids a load to release and a store to acquire, and compilers then do as they please.
[[gnu::noinline]] void reject_order(const char* cause, const void* code) {
  if (in_current_edition()) Runtime::get().stop(Ending::assertion, cause, code);
}
[[gnu::always_inline]] inline void require_load_order(int order, const void* code) {
  if ((order & 7) == __ATOMIC_RELEASE || (order & 7) == __ATOMIC_ACQ_REL) [[unlikely]]
    reject_order("gave a load, or a compare-exchange that fails, an order that releases, which the standard forbids",
                 code);
}
[[gnu::always_inline]] inline void require_store_order(int order, const void* code) {
  if ((order & 7) != __ATOMIC_RELAXED && (order & 7) != __ATOMIC_RELEASE && (order & 7) != __ATOMIC_SEQ_CST)
      [[unlikely]]
    reject_order("gave a store an order that acquires, which the standard forbids", code);
}

void before_real(ByteRange target, AccessKind kind, const void* code) {
  if (!in_user_code()) return;
  const InHook in_hook;
  Runtime::get().before_real_atomic(target, kind, code);
}

void load_any(ByteRange target, void* result, int order, const void* code) {
  if (!simulates(target.start)) {
    before_real(target, AccessKind::load, code);
    __real___atomic_load(target.size, target.start, result, __ATOMIC_SEQ_CST);
    if (in_current_edition() && Runtime::get().inert_memory().is_count_of_waiters(target.start))
      poke(static_cast<char*>(result), target.size, 1);
    return;
  }
  const InHook in_hook;
  Runtime::get().atomic_load(target, result, order_of(order), code);
}

void store_any(ByteRange target, const void* value, int order, const void* code) {
  if (!simulates(target.start)) {
    before_real(target, AccessKind::store, code);
    return __real___atomic_store(target.size, target.start, value, __ATOMIC_SEQ_CST);
  }
  const InHook in_hook;
  Runtime::get().atomic_store(target, value, order_of(order), code);
}

/// `seen` holds the expected value, and receives the one that was there. It is inlined, so that the runtime learns
/// where the user's stack ends.
[[gnu::always_inline]] inline bool compare_any(ByteRange target, void* seen, const void* desired, bool is_weak,
                                               int order, int failure_order, const void* code) {
  require_load_order(failure_order, code);
  if (!simulates(target.start)) {
    before_real(target, AccessKind::update, code);
    return __real___atomic_compare_exchange(target.size, target.start, seen, desired, __ATOMIC_SEQ_CST,
                                            __ATOMIC_SEQ_CST);
  }
  const InHook in_hook;
  const Function function = is_weak ? Function::compare_weak : Function::compare;
  return Runtime::get().atomic_update(target, {function, desired, seen, order_of(order), order_of(failure_order)}, seen,
                                      code);
}

template <class T>
[[gnu::always_inline]] inline PieceId exact_piece(const volatile T* target, const void* code) {
  return Runtime::get().exact_piece<sizeof(T)>(target, code);
}

template <class T>
[[gnu::always_inline]] inline T load(const volatile T* target, int order, const void* code) {
  require_load_order(order, code);
  if (in_user_code()) [[likely]] {
    const InHook in_hook;
    if (const PieceId piece = exact_piece(target, code); piece != no_piece) [[likely]]
      return static_cast<T>(Runtime::get().load_piece<sizeof(T)>(piece, order_of(order), code));
  }
  T result;
  load_any({target, sizeof(T)}, &result, order, code);
  return result;
}

template <class T>
[[gnu::always_inline]] inline void store(volatile T* target, T value, int order, const void* code) {
  require_store_order(order, code);
  if (in_user_code()) [[likely]] {
    const InHook in_hook;
    if (const PieceId piece = exact_piece(target, code); piece != no_piece) [[likely]]
      return Runtime::get().store_piece<sizeof(T)>(piece, static_cast<Word>(value), order_of(order), code);
  }
  store_any({target, sizeof(T)}, &value, order, code);
}

template <class T>
T combine(Function function, T old, T operand) {
  switch (function) {
    case Function::add:
      return static_cast<T>(old + operand);
    case Function::subtract:
      return static_cast<T>(old - operand);
    default: {
      // The bitwise functions treat each half alike.
      const auto half = [&](unsigned shift) {
        return Update{function, static_cast<Word>(Uint128{operand} >> shift)}.apply(
            static_cast<Word>(Uint128{old} >> shift));
      };
      return static_cast<T>(Uint128{half(64)} << 64U | half(0));
    }
  }
}

template <class T>
T update(volatile T* target, Function function, T operand, int order, const void* code) {
  if (in_user_code()) [[likely]] {
    const InHook in_hook;
    if (const PieceId piece = exact_piece(target, code); piece != no_piece) [[likely]]
      return static_cast<T>(
          Runtime::get()
              .update_piece<sizeof(T)>(piece, {function, static_cast<Word>(operand)}, order_of(order), code)
              .old);
  }
  const ByteRange range(target, sizeof(T));
  T old;
  if (simulates(target) && (sizeof(T) <= sizeof(Word) || function == Function::exchange)) {
    const InHook in_hook;
    Runtime::get().atomic_update(range, {function, &operand, nullptr, order_of(order), Order::relaxed}, &old, code);
    return old;
  }
  if (function == Function::exchange) {
    before_real(range, AccessKind::store, code);
    __real___atomic_exchange(sizeof(T), range.start, &operand, &old, __ATOMIC_SEQ_CST);
    return old;
  }
  // Processors do wide arithmetic with such a loop too.
  old = load(target, __ATOMIC_RELAXED, code);
  T desired;
  do {
    desired = combine(function, old, operand);
  } while (!compare_any(range, &old, &desired, false, order, __ATOMIC_RELAXED, code));
  return old;
}

/// A copy of an argument that is passed through memory, which may itself be shared.
struct Argument {
  static constexpr std::size_t most_bytes = 2048;

  Argument(std::size_t bytes, const void* code) : size(bytes), caller(code) {
    if (size > most_bytes) Runtime::get().refuse("an atomic of more than 2048 bytes", code);
  }
  Argument& from(const void* source) {
    on_read(source, size, caller);
    const InHook in_hook;
    std::memcpy(data.data(), source, size);
    return *this;
  }
  void to(void* target) const {
    on_write(target, size, caller);
    const InHook in_hook;
    std::memcpy(target, data.data(), size);
  }

  std::array<char, most_bytes> data;
  std::size_t size;
  const void* caller;
};

/// `desired` is the hook's own copy.
[[gnu::always_inline]] inline bool compare(ByteRange target, void* expected, const void* desired, bool is_weak,
                                           int order, int failure_order, const void* code) {
  if (!in_user_code()) return compare_any(target, expected, desired, is_weak, order, failure_order, code);
  Argument seen(target.size, code);
  if (compare_any(target, seen.from(expected).data.data(), desired, is_weak, order, failure_order, code)) return true;
  seen.to(expected);
  return false;
}

/// The same for a size that is known, which can take the short ways.
template <class T>
[[gnu::always_inline]] inline bool compare(volatile T* target, T* expected, T desired, bool is_weak, int order,
                                           int failure_order, const void* code) {
  if (!in_user_code() || sizeof(T) > sizeof(Word))
    return compare({target, sizeof(T)}, expected, &desired, is_weak, order, failure_order, code);
  on_read(expected, sizeof(T), code);
  T seen = *expected;
  require_load_order(failure_order, code);
  std::optional<bool> wrote = with_runtime([&](Runtime& runtime) -> std::optional<bool> {
    const PieceId piece = exact_piece(target, code);
    if (piece == no_piece) return std::nullopt;
    const Update update{is_weak ? Function::compare_weak : Function::compare, static_cast<Word>(desired),
                        static_cast<Word>(seen), order_of(failure_order)};
    const UpdateResult result = runtime.update_piece<sizeof(T)>(piece, update, order_of(order), code);
    seen = static_cast<T>(result.old);
    return result.wrote;
  });
  if (!wrote) wrote = compare_any({target, sizeof(T)}, &seen, &desired, is_weak, order, failure_order, code);
  if (*wrote) return true;
  on_write<sizeof(T)>(expected, code);
  *expected = seen;
  return false;
}

[[gnu::always_inline]] inline bool compare_through_memory(ByteRange target, void* expected, const void* desired,
                                                          bool is_weak, int order, int failure_order,
                                                          const void* code) {
  if (!in_user_code()) return compare_any(target, expected, desired, is_weak, order, failure_order, code);
  Argument value(target.size, code);
  return compare(target, expected, value.from(desired).data.data(), is_weak, order, failure_order, code);
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type.
#define SLOTCHECK_UPDATE_HOOK(bits, T, name, function)                           \
  T __tsan_atomic##bits##_##name(volatile T* target, T operand, int order) {     \
    return update(target, Function::function, operand, order, SLOTCHECK_CALLER); \
  }

#define SLOTCHECK_ATOMIC_HOOKS(bits, T)                                                                               \
  T __tsan_atomic##bits##_load(const volatile T* target, int order) { return load(target, order, SLOTCHECK_CALLER); } \
  void __tsan_atomic##bits##_store(volatile T* target, T value, int order) {                                          \
    store(target, value, order, SLOTCHECK_CALLER);                                                                    \
  }                                                                                                                   \
  SLOTCHECK_UPDATE_HOOK(bits, T, exchange, exchange)                                                                  \
  SLOTCHECK_UPDATE_HOOK(bits, T, fetch_add, add)                                                                      \
  SLOTCHECK_UPDATE_HOOK(bits, T, fetch_sub, subtract)                                                                 \
  SLOTCHECK_UPDATE_HOOK(bits, T, fetch_and, bit_and)                                                                  \
  SLOTCHECK_UPDATE_HOOK(bits, T, fetch_or, bit_or)                                                                    \
  SLOTCHECK_UPDATE_HOOK(bits, T, fetch_xor, bit_xor)                                                                  \
  SLOTCHECK_UPDATE_HOOK(bits, T, fetch_nand, bit_nand)                                                                \
  int __tsan_atomic##bits##_compare_exchange_strong(volatile T* target, T* expected, T desired, int order,            \
                                                    int failure) {                                                    \
    return compare(target, expected, desired, false, order, failure, SLOTCHECK_CALLER) ? 1 : 0;                       \
  }                                                                                                                   \
  int __tsan_atomic##bits##_compare_exchange_weak(volatile T* target, T* expected, T desired, int order,              \
                                                  int failure) {                                                      \
    return compare(target, expected, desired, true, order, failure, SLOTCHECK_CALLER) ? 1 : 0;                        \
  }                                                                                                                   \
  T __tsan_atomic##bits##_compare_exchange_val(volatile T* target, T expected, T desired, int order, int failure) {   \
    compare_any({target, sizeof(T)}, &expected, &desired, false, order, failure, SLOTCHECK_CALLER);                   \
    return expected;                                                                                                  \
  }

// Clang calls these functions of libatomic where an atomic may be misaligned, or is too wide for its hooks.
#define SLOTCHECK_LIBRARY_UPDATE_HOOK(bytes, T, name, function)                  \
  T __wrap___atomic_##name##_##bytes(volatile T* target, T operand, int order) { \
    return update(target, Function::function, operand, order, SLOTCHECK_CALLER); \
  }

#define SLOTCHECK_LIBRARY_HOOKS(bytes, T)                                                                             \
  T __wrap___atomic_load_##bytes(const volatile T* target, int order) {                                               \
    return load(target, order, SLOTCHECK_CALLER);                                                                     \
  }                                                                                                                   \
  void __wrap___atomic_store_##bytes(volatile T* target, T value, int order) {                                        \
    store(target, value, order, SLOTCHECK_CALLER);                                                                    \
  }                                                                                                                   \
  bool __wrap___atomic_compare_exchange_##bytes(volatile T* target, T* expected, T desired, int order, int failure) { \
    return compare({target, sizeof(T)}, expected, &desired, false, order, failure, SLOTCHECK_CALLER);                 \
  }                                                                                                                   \
  SLOTCHECK_LIBRARY_UPDATE_HOOK(bytes, T, exchange, exchange)                                                         \
  SLOTCHECK_LIBRARY_UPDATE_HOOK(bytes, T, fetch_add, add)                                                             \
  SLOTCHECK_LIBRARY_UPDATE_HOOK(bytes, T, fetch_sub, subtract)                                                        \
  SLOTCHECK_LIBRARY_UPDATE_HOOK(bytes, T, fetch_and, bit_and)                                                         \
  SLOTCHECK_LIBRARY_UPDATE_HOOK(bytes, T, fetch_or, bit_or)                                                           \
  SLOTCHECK_LIBRARY_UPDATE_HOOK(bytes, T, fetch_xor, bit_xor)                                                         \
  SLOTCHECK_LIBRARY_UPDATE_HOOK(bytes, T, fetch_nand, bit_nand)
// NOLINTEND(bugprone-macro-parentheses)

extern "C" {

SLOTCHECK_ATOMIC_HOOKS(8, std::uint8_t)
SLOTCHECK_ATOMIC_HOOKS(16, std::uint16_t)
SLOTCHECK_ATOMIC_HOOKS(32, std::uint32_t)
SLOTCHECK_ATOMIC_HOOKS(64, std::uint64_t)
SLOTCHECK_ATOMIC_HOOKS(128, Uint128)

SLOTCHECK_LIBRARY_HOOKS(2, std::uint16_t)
SLOTCHECK_LIBRARY_HOOKS(4, std::uint32_t)
SLOTCHECK_LIBRARY_HOOKS(8, std::uint64_t)
SLOTCHECK_LIBRARY_HOOKS(16, Uint128)

void __tsan_atomic_thread_fence(int order) {
  if (!in_user_code() || Runtime::get().is_alone()) return __atomic_thread_fence(__ATOMIC_SEQ_CST);
  const InHook in_hook;
  Runtime::get().fence(order_of(order), SLOTCHECK_CALLER);
}

/// It binds only the compiler, and the call itself does that.
void __tsan_atomic_signal_fence(int /*order*/) {}

void __wrap___atomic_load(std::size_t size, void* target, void* result, int order) {
  if (!in_user_code()) return __real___atomic_load(size, target, result, order);
  Argument value(size, SLOTCHECK_CALLER);
  require_load_order(order, value.caller);
  load_any({target, size}, value.data.data(), order, value.caller);
  value.to(result);
}

void __wrap___atomic_store(std::size_t size, void* target, const void* source, int order) {
  if (!in_user_code()) return __real___atomic_store(size, target, source, order);
  Argument value(size, SLOTCHECK_CALLER);
  require_store_order(order, value.caller);
  store_any({target, size}, value.from(source).data.data(), order, value.caller);
}

void __wrap___atomic_exchange(std::size_t size, void* target, const void* source, void* old, int order) {
  if (!simulates(target)) {
    before_real({target, size}, AccessKind::store, SLOTCHECK_CALLER);
    return __real___atomic_exchange(size, target, source, old, order);
  }
  Argument value(size, SLOTCHECK_CALLER);
  char* const bytes = value.from(source).data.data();
  {
    const InHook in_hook;
    Runtime::get().atomic_update({target, size}, {Function::exchange, bytes, nullptr, order_of(order), Order::relaxed},
                                 bytes, value.caller);
  }
  value.to(old);
}

bool __wrap___atomic_compare_exchange(std::size_t size, void* target, void* expected, const void* desired, int order,
                                      int failure_order) {
  return compare_through_memory({target, size}, expected, desired, false, order, failure_order, SLOTCHECK_CALLER);
}

/// For the compare-exchange that prelude.hpp puts in place of Clang's.
bool slotcheck_compare_exchange(std::size_t size, volatile void* target, void* expected, const void* desired,
                                bool is_weak, int order, int failure_order) {
  return compare_through_memory({target, size}, expected, desired, is_weak, order, failure_order, SLOTCHECK_CALLER);
}

}  // extern "C"

}  // namespace slotcheck::hooks
