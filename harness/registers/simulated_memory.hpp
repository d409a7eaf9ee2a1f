// The memory policy that runs the registers of impls/ in the engine.
#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

#include <slotcheck/harness/registers/value.hpp>
#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/lock.hpp>

namespace slotcheck {

struct OrderedSite {
  Site site;
  Order order;
};

/// One or more consecutive locations.
class SimulatedVariable {
 public:
  [[nodiscard]] LocationId location(std::uint32_t word = 0) const {
    return static_cast<LocationId>(index(first_) + word);
  }
  [[nodiscard]] std::uint32_t words() const { return words_; }

 protected:
  explicit SimulatedVariable(Word initial) : first_(Engine::running()->add_location(initial)), words_(1) {}
  SimulatedVariable(const Words& initial, std::uint32_t words)
      : first_(Engine::running()->add_locations({&initial[0], words})), words_(words) {}

  [[nodiscard, gnu::always_inline]] Word load_word(OrderedSite at, std::uint32_t word = 0) const {
    return Engine::running()->load({at.site, location(word), AccessKind::load, at.order});
  }
  [[gnu::always_inline]] void store_word(Word value, OrderedSite at, std::uint32_t word = 0) const {
    Engine::running()->store({at.site, location(word), AccessKind::store, at.order}, value);
  }

 private:
  LocationId first_;
  std::uint32_t words_;
};

/// `FixedWords` is as for `size_given`.
template <std::uint32_t FixedWords>
struct SimulatedMemory {
  static Site at(const char* name, std::uint32_t line = __builtin_LINE()) { return {name, line}; }
  static OrderedSite at(const char* name, std::memory_order order, std::uint32_t line = __builtin_LINE()) {
    return {{name, line}, to_order(order)};
  }
  static void fence(OrderedSite at) { engine().fence(at.site, at.order); }
  static void pause() { engine().yield(); }

  template <class T>
  class Atomic : public SimulatedVariable {
   public:
    Atomic(T initial) : SimulatedVariable(initial) {}
    [[nodiscard, gnu::always_inline]] T load(OrderedSite at) const { return narrowed(load_word(at)); }
    [[gnu::always_inline]] void store(T value, OrderedSite at) { store_word(value, at); }
    T exchange(T value, OrderedSite at) {
      return narrowed(
          engine()
              .update({at.site, location(), AccessKind::update, at.order}, {Update::Function::exchange, value})
              .old);
    }

   private:
    /// While a schedule is shrunk, a late load's value can land on another load. No store could answer that one, and
    /// the register must not take the value for an index.
    [[gnu::always_inline]] static T narrowed(Word value) {
      if (value != static_cast<T>(value)) [[unlikely]]
        engine().stop(Ending::abandoned, "", {});
      return static_cast<T>(value);
    }
  };

  /// Copies word by word, with a step for each, so that a value can really tear.
  template <Order WordOrder>
  class WordByWord : public SimulatedVariable {
   public:
    explicit WordByWord(const Words& initial) : SimulatedVariable(initial, size_given<FixedWords>(initial.size())) {}
    [[nodiscard, gnu::always_inline]] Words load(Site site) const {
      Words value(size_given<FixedWords>(words()));
      for_each_word([&](std::uint32_t word) __attribute__((always_inline)) {
        value[word] = load_word({site, WordOrder}, word);
      });
      return value;
    }
    [[gnu::always_inline]] void store(const Words& value, Site site) {
      for_each_word([&](std::uint32_t word) __attribute__((always_inline)) {
        store_word(value[word], {site, WordOrder}, word);
      });
    }

   private:
    template <class Visit>
    [[gnu::always_inline]] void for_each_word(Visit visit) const {
      if constexpr (FixedWords == any_words) {
        for (std::uint32_t word = 0; word < words(); ++word) visit(word);
      } else {
        [&]<std::uint32_t... Index>(std::integer_sequence<std::uint32_t, Index...>) __attribute__((always_inline)) {
          (visit(Index), ...);
        }
        (std::make_integer_sequence<std::uint32_t, FixedWords>());
      }
    }
  };
  template <class T>
  using Plain = WordByWord<Order::plain>;
  template <class T>
  using RelaxedWords = WordByWord<Order::relaxed>;

  class Mutex : public SimulatedVariable {
   public:
    Mutex() : SimulatedVariable(0) {}
    void lock(Site site) { Lock(engine(), location(), site).lock(); }
    void unlock(Site site) { Lock(engine(), location(), site).unlock(); }
  };

 private:
  static Engine& engine() { return *Engine::running(); }
};

}  // namespace slotcheck
