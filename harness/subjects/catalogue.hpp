// Every register that this program knows.
#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/subjects/subject.hpp>

namespace slotcheck {

/// The users' registers, then the built-in ones.
std::vector<Subject> all_subjects();

/// Also takes `NAME:LETTERS`, which is that register with other memory orders. Throws `Error`.
Subject find_subject(const std::string& name);

/// The users' registers if there are any, and otherwise the built-in ones that have this flag.
std::vector<std::string> default_subject_names(bool Subject::*is_default);

void add_users_subject(Subject subject);

}  // namespace slotcheck
