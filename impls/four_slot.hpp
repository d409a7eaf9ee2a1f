// Simpson's four-slot register: one writer and one reader share a value of any size, and neither ever waits.
// This header stands alone.
#pragma once

#include <array>
#include <atomic>

namespace slotcheck {

/// The memory policy for production. A tester puts its own in place of it, and learns each access's site from `at`.
struct StandardMemory {
  template <class T>
  using Atomic = std::atomic<T>;

  template <class T>
  class Plain {
   public:
    explicit Plain(const T& initial) : value_(initial) {}
    [[nodiscard]] T load(const char* /*site*/) const { return value_; }
    void store(const T& value, const char* /*site*/) { value_ = value; }

   private:
    T value_;
  };

  static constexpr const char* at(const char* site) { return site; }
  static constexpr std::memory_order at(const char* /*site*/, std::memory_order order) { return order; }
  static void fence(std::memory_order order) { std::atomic_thread_fence(order); }
};

/// One order for each atomic site of the algorithm.
struct FourSlotOrders {
  std::memory_order a_minus_2;
  std::memory_order a_minus_1;
  std::memory_order a_plus_1;
  std::memory_order a_plus_2;
  std::memory_order b_minus_3;
  std::memory_order b_minus_2;
  std::memory_order b_minus_1;
  /// Adds seq_cst fences after a+2 and after b-2.
  bool is_fenced = false;

  /// From seven letters in the order above: `r` relaxed, `a` acquire or release, `s` seq_cst.
  static constexpr FourSlotOrders from(const char* letters, bool is_fenced = false) {
    const auto order = [&](int site, std::memory_order middle) {
      if (letters[site] == 'r') return std::memory_order_relaxed;
      return letters[site] == 'a' ? middle : std::memory_order_seq_cst;
    };
    constexpr std::memory_order load = std::memory_order_acquire;
    constexpr std::memory_order store = std::memory_order_release;
    return {order(0, load), order(1, load),  order(2, store), order(3, store),
            order(4, load), order(5, store), order(6, load),  is_fenced};
  }
};

/// Makes the orders compile-time constants, without which GCC emits seq_cst instructions for all of them.
template <FourSlotOrders Orders>
struct FixedOrders {
  constexpr const FourSlotOrders* operator->() const { return &Orders; }
};

using SeqCstOrders = FixedOrders<FourSlotOrders::from("sssssss")>;
/// The weakest orders without fences that are correct C++.
using MinimalOrders = FixedOrders<FourSlotOrders::from("srsaass")>;
using FencedOrders = FixedOrders<FourSlotOrders::from("araaraa", true)>;
/// These two are not correct. They are here to be measured.
using AcqRelOrders = FixedOrders<FourSlotOrders::from("aaaaaaa")>;
using RelaxedOrders = FixedOrders<FourSlotOrders::from("rrrrrrr")>;

/// The shared variables, named as in Wang and Xu's figure.
template <class T, class Memory>
class FourSlotVariables {
 public:
  template <class Label>
  void label_parts(Label&& label) const {
    label("d", d_);
    label("li", li_);
    label("l", l_);
    label("r", r_);
  }

 protected:
  using Slot = typename Memory::template Plain<T>;
  using Bit = typename Memory::template Atomic<unsigned char>;

  explicit FourSlotVariables(const T& initial) : d_{{{Slot(initial), Slot(initial)}, {Slot(initial), Slot(initial)}}} {}

  std::array<std::array<Slot, 2>, 2> d_;
  std::array<Bit, 2> li_{0, 0};
  Bit l_{1};
  Bit r_{0};
};

template <class T, class Orders = SeqCstOrders, class Memory = StandardMemory>
class FourSlot : public FourSlotVariables<T, Memory>, Memory {
 public:
  static constexpr const char* source_file = __FILE__;

  explicit FourSlot(const T& initial, Orders orders = {}) : Variables(initial), orders_(orders) {}

  /// For the one writing thread.
  void write(const T& w) {
    const unsigned char wp = 1 - r_.load(at("a-2", orders_->a_minus_2));
    const unsigned char wi = 1 - li_[wp].load(at("a-1", orders_->a_minus_1));
    d_[wp][wi].store(w, at("a"));
    li_[wp].store(wi, at("a+1", orders_->a_plus_1));
    l_.store(wp, at("a+2", orders_->a_plus_2));
    if (orders_->is_fenced) fence(at("a-fence", std::memory_order_seq_cst));
  }

  /// For the one reading thread.
  T read() {
    const unsigned char rp = l_.load(at("b-3", orders_->b_minus_3));
    r_.store(rp, at("b-2", orders_->b_minus_2));
    if (orders_->is_fenced) fence(at("b-fence", std::memory_order_seq_cst));
    const unsigned char ri = li_[rp].load(at("b-1", orders_->b_minus_1));
    return d_[rp][ri].load(at("b"));
  }

 private:
  using Variables = FourSlotVariables<T, Memory>;
  using Memory::at, Memory::fence;
  using Variables::d_, Variables::li_, Variables::l_, Variables::r_;

  [[no_unique_address]] Orders orders_;
};

}  // namespace slotcheck
