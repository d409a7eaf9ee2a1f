#pragma once

#include <slotcheck/slotcheck.hpp>

/// Is followed by the body of a test. As an argument of the macro, all of that would be on one line.
#define CASE(name)                                                                                                   \
  void SLOTCHECK_JOIN(case_, __LINE__)();                                                                            \
  const bool SLOTCHECK_JOIN(is_added_, __LINE__) = slotcheck::test(name, [] { SLOTCHECK_JOIN(case_, __LINE__)(); }); \
  void SLOTCHECK_JOIN(case_, __LINE__)()
