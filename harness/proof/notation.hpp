// The paper's names, so that commands and claims read as they do there.
#pragma once

#include <slotcheck/harness/proof/formula.hpp>

namespace slotcheck::proof {

struct Notation {
  static Formula command(int number) {
    return Formula::named(number % commands_per_thread, command_names[static_cast<std::size_t>(number)]);
  }

  static Formula li(const Formula& pair) { return Formula::element("li%[{}]", Variable::li0, {pair}); }
  static Formula li_tm(const Formula& pair) { return Formula::element("LI%[{}].tm", Variable::li0_tm, {pair}); }
  static Formula d_tm(const Formula& pair, const Formula& slot) {
    return Formula::element("D%[{}][{}].tm", Variable::d00_tm, {pair, slot});
  }

  template <class Body>
  static Formula for_both_pairs(Body body) {
    return body(Formula(0)) && body(Formula(1));
  }
  template <class Body>
  static Formula for_all_slots(Body body) {
    return for_both_pairs([&](const Formula& pair) { return body(d_tm(pair, 0)) && body(d_tm(pair, 1)); });
  }
  /// Over the timestamps of `LI` and `D`.
  template <class Body>
  static Formula for_all_locations(Body body) {
    return body(li_tm(0)) && body(li_tm(1)) && for_all_slots(body);
  }

  Formula alpha = Variable::alpha, beta = Variable::beta;
  Formula wp = Variable::wp, wi = Variable::wi, rp = Variable::rp, ri = Variable::ri;
  Formula l = Variable::l, r = Variable::r, wtm = Variable::wtm, rtm = Variable::rtm;
  Formula a_minus_2 = command(0), a_minus_1 = command(1), a = command(2), a_plus_1 = command(3), a_plus_2 = command(4);
  Formula b_minus_3 = command(5), b_minus_2 = command(6), b_minus_1 = command(7), b = command(8), b_plus_1 = command(9);
};

}  // namespace slotcheck::proof
