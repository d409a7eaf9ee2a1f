#include <slotcheck/harness/subjects/catalogue.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <slotcheck/harness/subjects/built_ins.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {
namespace {

std::vector<Subject>& users_subjects() {
  static std::vector<Subject> subjects;
  return subjects;
}

const Subject* subject_named(const std::vector<Subject>& subjects, const std::string& name) {
  const auto found =
      std::find_if(subjects.begin(), subjects.end(), [&](const Subject& subject) { return subject.name == name; });
  return found == subjects.end() ? nullptr : &*found;
}

const std::vector<Subject>& built_in_subjects() {
  static const std::vector<Subject> subjects = [] {
    std::vector<Subject> all = four_slot_subjects();
    for (Subject& subject : alternative_subjects()) all.push_back(std::move(subject));
    return all;
  }();
  return subjects;
}

/// A user's register hides a built-in one of the same name, so that new built-in ones break nobody.
const Subject* listed_subject(const std::string& name) {
  const std::vector<Subject>& users = users_subjects();
  if (std::count_if(users.begin(), users.end(), [&](const Subject& subject) { return subject.name == name; }) > 1) {
    throw Error(fmt::format("SLOTCHECK_REGISTER gives the name \"{}\" to more than one register", name));
  }
  const Subject* subject = subject_named(users, name);
  return subject != nullptr ? subject : subject_named(built_in_subjects(), name);
}

Subject with_letters(Subject base, const std::string& letters) {
  if (!base.is_users && base.name == "fourslot") {
    if (letters.size() == four_slot_sites && letters.find_first_not_of("ras") == std::string::npos)
      return four_slot_variant(letters);
    throw Error(fmt::format(
        "\"fourslot:{}\" needs seven letters, each r, a or s, for the sites a-2, a-1, a+1, a+2, b-3, b-2 and "
        "b-1, as in fourslot:srsaass",
        letters));
  }
  if (letters.empty()) throw Error(fmt::format("\"{}:\" needs a letter for each site; weaken lists them", base.name));
  base.name += ":" + letters;
  base.order_letters = letters;
  base.expected.fill(Verdict::unknown);
  base.run_natively = nullptr;
  return base;
}

}  // namespace

std::vector<Subject> all_subjects() {
  std::vector<Subject> subjects = users_subjects();
  for (const Subject& subject : built_in_subjects()) {
    if (subject_named(users_subjects(), subject.name) == nullptr) subjects.push_back(subject);
  }
  return subjects;
}

Subject find_subject(const std::string& name) {
  if (const Subject* subject = listed_subject(name)) return *subject;
  if (const std::size_t colon = name.rfind(':'); colon != std::string::npos) {
    if (const Subject* base = listed_subject(name.substr(0, colon))) return with_letters(*base, name.substr(colon + 1));
  }
  std::vector<std::string> names;
  for (const Subject& subject : all_subjects()) names.push_back(subject.name);
  reject_name("register", name, names);
}

std::vector<std::string> default_subject_names(bool Subject::*is_default) {
  std::vector<std::string> names;
  for (const Subject& subject : users_subjects().empty() ? built_in_subjects() : users_subjects()) {
    if (subject.is_users || subject.*is_default) names.push_back(subject.name);
  }
  return names;
}

void add_users_subject(Subject subject) {
  subject.is_users = true;
  users_subjects().push_back(std::move(subject));
}

}  // namespace slotcheck
