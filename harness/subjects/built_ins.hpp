#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/subjects/subject.hpp>

namespace slotcheck {

inline constexpr std::size_t four_slot_sites = 7;

/// The named variants and the deliberate bugs.
std::vector<Subject> four_slot_subjects();
/// `letters` has one of `r`, `a` and `s` for each site.
Subject four_slot_variant(const std::string& letters);
/// The names of all 2,187 variants.
std::vector<std::string> four_slot_variant_names();

/// What people use instead of the four-slot register, with the classic mistakes and some deep ones.
std::vector<Subject> alternative_subjects();

}  // namespace slotcheck
