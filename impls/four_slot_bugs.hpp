// The seq_cst four-slot register with one deliberate mistake. Never use it for anything but testing a tester.
#pragma once

#include <atomic>

#include <slotcheck/impls/four_slot.hpp>

namespace slotcheck {

enum class Mistake : unsigned char {
  early_index,
  early_latest,
  no_latest,
  same_pair,
  same_index,
  pair_from_latest,
  late_announce,
  no_announce,
  reread_latest
};

template <class T, class Memory = StandardMemory>
class BuggyFourSlot : public FourSlotVariables<T, Memory>, Memory {
 public:
  static constexpr const char* source_file = __FILE__;

  BuggyFourSlot(const T& initial, Mistake mistake) : Variables(initial), mistake_(mistake) {}

  void write(const T& w) {
    const unsigned char avoided = (mistake_ == pair_from_latest ? l_ : r_).load(at("a-2", order));
    const unsigned char wp = mistake_ == same_pair ? avoided : 1 - avoided;
    const unsigned char freshest = li_[wp].load(at("a-1", order));
    const unsigned char wi = mistake_ == same_index ? freshest : 1 - freshest;
    if (mistake_ == early_index) li_[wp].store(wi, at("a+1", order));
    d_[wp][wi].store(w, at("a"));
    if (mistake_ == early_latest) l_.store(wp, at("a+2", order));
    if (mistake_ != early_index) li_[wp].store(wi, at("a+1", order));
    if (mistake_ != early_latest && mistake_ != no_latest) l_.store(wp, at("a+2", order));
  }

  T read() {
    unsigned char rp = l_.load(at("b-3", order));
    if (mistake_ != late_announce && mistake_ != no_announce) r_.store(rp, at("b-2", order));
    if (mistake_ == reread_latest) rp = l_.load(at("b-3", order));
    const unsigned char ri = li_[rp].load(at("b-1", order));
    if (mistake_ == late_announce) r_.store(rp, at("b-2", order));
    return d_[rp][ri].load(at("b"));
  }

 private:
  using enum Mistake;
  using Variables = FourSlotVariables<T, Memory>;
  using Memory::at;
  using Variables::d_, Variables::li_, Variables::l_, Variables::r_;
  static constexpr std::memory_order order = std::memory_order_seq_cst;

  Mistake mistake_;
};

}  // namespace slotcheck
