// The memory policy that runs the registers of impls/ in the engine.
#pragma once

#include <atomic>
#include <cstdint>

#include <slotcheck/harness/subjects/value.hpp>
#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/lock.hpp>

namespace slotcheck {

struct SimulatedMemory {
  struct OrderedSite {
    Site site;
    Order order;
  };

  static Site at(const char* name, std::uint32_t line = __builtin_LINE()) { return {name, line}; }
  static OrderedSite at(const char* name, std::memory_order order, std::uint32_t line = __builtin_LINE()) {
    return {{name, line}, to_order(order)};
  }
  static void fence(OrderedSite at) { engine().fence(at.site, at.order); }
  static void pause() { engine().yield(); }

  /// One or more consecutive locations.
  class Variable {
   public:
    [[nodiscard]] LocationId location(std::uint32_t word = 0) const {
      return static_cast<LocationId>(index(first_) + word);
    }
    [[nodiscard]] std::uint32_t words() const { return words_; }

   protected:
    explicit Variable(Word initial) : first_(engine().add_location(initial)), words_(1) {}
    explicit Variable(const Words& initial) : first_(engine().add_location(initial[0])), words_(initial.size()) {
      for (std::uint32_t word = 1; word < words_; ++word) engine().add_location(initial[word]);
    }

    [[nodiscard, gnu::always_inline]] Word load_word(OrderedSite at, std::uint32_t word = 0) const {
      return engine().load({at.site, location(word), AccessKind::load, at.order});
    }
    [[gnu::always_inline]] void store_word(Word value, OrderedSite at, std::uint32_t word = 0) const {
      engine().store({at.site, location(word), AccessKind::store, at.order}, value);
    }

   private:
    LocationId first_;
    std::uint32_t words_;
  };

  template <class T>
  class Atomic : public Variable {
   public:
    Atomic(T initial) : Variable(initial) {}
    [[nodiscard]] T load(OrderedSite at) const { return static_cast<T>(load_word(at)); }
    void store(T value, OrderedSite at) { store_word(value, at); }
    T exchange(T value, OrderedSite at) {
      return static_cast<T>(
          engine()
              .update({at.site, location(), AccessKind::update, at.order}, {Update::Function::exchange, value})
              .old);
    }
  };

  /// Copies word by word, with a step for each, so that a value can really tear.
  template <Order WordOrder>
  class WordByWord : public Variable {
   public:
    explicit WordByWord(const Words& initial) : Variable(initial) {}
    [[nodiscard]] Words load(Site site) const {
      Words value(words());
      for (std::uint32_t word = 0; word < words(); ++word) value[word] = load_word({site, WordOrder}, word);
      return value;
    }
    void store(const Words& value, Site site) {
      for (std::uint32_t word = 0; word < words(); ++word) store_word(value[word], {site, WordOrder}, word);
    }
  };
  template <class T>
  using Plain = WordByWord<Order::plain>;
  template <class T>
  using RelaxedWords = WordByWord<Order::relaxed>;

  class Mutex : public Variable {
   public:
    Mutex() : Variable(0) {}
    void lock(Site site) { Lock(engine(), location(), site).lock(); }
    void unlock(Site site) { Lock(engine(), location(), site).unlock(); }
  };

 private:
  static Engine& engine() { return *Engine::running(); }
};

}  // namespace slotcheck
