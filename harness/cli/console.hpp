#pragma once

#include <string>
#include <string_view>

#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/cli/arguments.hpp>
#include <slotcheck/harness/support/json.hpp>

namespace slotcheck::cli {

/// Writes to standard output as it is. Throws `Error` if that fails.
void print(std::string_view text);
/// Makes the text printable first.
void print_line(std::string_view text);
void print_json(const Json& result);
/// From now on, what a register prints goes to standard error.
void reserve_standard_output();
/// To standard error.
void complain(std::string_view message);
void warn(std::string_view message);

/// As in "2.5 million" and "830".
std::string rate_text(std::uint64_t count, Seconds time);

/// A line on standard error that counts the work done, shown only on a terminal and erased at the end.
class ProgressLine {
 public:
  explicit ProgressLine(std::string noun);
  ~ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  ProgressListener listener();

 private:
  std::string noun_;
  bool is_on_terminal_;
  Stopwatch stopwatch_;
  Seconds last_shown_{};
};

/// What to give to `replay`: the token or, if that is too long to paste, a file that this writes it to.
std::string token_or_file(const std::string& token);
std::string replay_command(const Arguments& arguments, const std::string& token);

}  // namespace slotcheck::cli
