// The text form of a reproducer. docs/formats.md defines it.
#pragma once

#include <string>
#include <string_view>

#include <slotcheck/harness/scenario/reproducer.hpp>

namespace slotcheck {

/// Longer tokens are handed to the user as files.
inline constexpr std::size_t longest_pasted_token = 120;

std::string token_of(const Reproducer& reproducer);
/// Throws an `Error` that says what is wrong with the token.
Reproducer parse_token(std::string_view token);

/// Ends a token's other fields with their checksum.
std::string with_checksum(std::string_view fields);

}  // namespace slotcheck
