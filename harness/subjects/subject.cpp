#include <slotcheck/harness/subjects/subject.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

void Subject::require_threads(std::uint32_t writers, std::uint32_t readers) const {
  const bool has_too_many_writers = writers > 1 && !allows_many_writers;
  if (!has_too_many_writers && (readers <= 1 || allows_many_readers)) return;
  const char* role = has_too_many_writers ? "writer" : "reader";
  throw Error(fmt::format(
      "{} allows only one {}{}", name, role,
      is_users ? fmt::format("; if it allows more, add slotcheck::many_{}s to SLOTCHECK_REGISTER", role) : ""));
}

}  // namespace slotcheck
