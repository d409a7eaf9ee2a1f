#include <slotcheck/harness/cli/console.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <iostream>
#include <utility>

#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::cli {
namespace {

constexpr const char* erase_line = "\r\x1b[K";
std::FILE* const results = stdout;

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), results) != text.size() || std::fflush(results) != 0) {
    throw Error(std::string("cannot write to standard output: ") + std::strerror(errno));
  }
}

void reserve_standard_output() {
  stdout = stderr;
  std::cout.rdbuf(std::cerr.rdbuf());
}

void print_line(std::string_view text) { print(printable(text) + '\n'); }
void print_json(const Json& result) { print(result.text() + '\n'); }
void complain(std::string_view message) { std::fputs(("slotcheck: " + printable(message) + '\n').c_str(), stderr); }
void warn(std::string_view message) { complain(fmt::format("warning: {}", message)); }

std::string rate_text(std::uint64_t count, Seconds time) {
  const double rate = static_cast<double>(count) / std::max(time.count(), 1e-9);
  return rate >= 1e6 ? fmt::format("{:.1f} million", rate / 1e6) : grouped(static_cast<std::uint64_t>(rate));
}

ProgressLine::ProgressLine(std::string noun) : noun_(std::move(noun)), is_on_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressLine::~ProgressLine() {
  if (is_on_terminal_) std::fputs(erase_line, stderr);
}

ProgressListener ProgressLine::listener() {
  if (!is_on_terminal_) return {};
  return [this](std::uint64_t done) {
    constexpr Seconds interval{0.2};
    const Seconds now = stopwatch_.elapsed();
    if (now - last_shown_ < interval) return;
    last_shown_ = now;
    std::fputs(fmt::format("{}{} in {:.0f} s (Ctrl-C stops and reports)", erase_line, counted(done, noun_), now.count())
                   .c_str(),
               stderr);
  };
}

std::string token_or_file(const std::string& token) {
  if (token.size() <= longest_pasted_token) return token;
  std::string file = fmt::format("slotcheck-{}.token", token.substr(token.rfind('.') + 1));
  try {
    write_text_file(file, token + '\n');
    return file;
  } catch (const Error& error) {
    warn(fmt::format("{}, so the long token is shown in full", error.what()));
    return token;
  }
}

std::string replay_command(const Arguments& arguments, const std::string& token) {
  return arguments.program + " replay " + shell_quoted(token_or_file(token)) + arguments.sources.as_text();
}

}  // namespace slotcheck::cli
