#pragma once

#include <stdexcept>

namespace slotcheck {

/// Bad usage or input, or a failure of the system. The message names the cause, and the exit status is 2.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace slotcheck
