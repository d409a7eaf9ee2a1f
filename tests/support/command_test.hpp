// Tests that type commands, as a user would, in a folder of their own.
#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <string>
#include <vector>

#include "files.hpp"
#include "json_value.hpp"

namespace slotcheck::tests {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

struct Printed {
  int status = 0;
  std::string out;
  std::string err;

  [[nodiscard]] JsonValue json() const { return JsonValue::parse(out); }
  [[nodiscard]] std::vector<JsonValue> json_lines() const { return JsonValue::parse_lines(out); }
};

class CommandTest : public testing::Test {
 protected:
  CommandTest();
  ~CommandTest() override;

  /// Runs a line of Bash in which `slotcheck` is the program under test, and `users` is the one with the registers of
  /// tests/package. The test fails unless it exits with `status`.
  Printed run(int status, const std::string& line) const;  // NOLINT(modernize-use-nodiscard): it checks the status.
  /// The same, for any status.
  [[nodiscard]] Printed attempt(const std::string& line) const;
  /// The command must exit with 2, and say this on standard error.
  void expect_refusal(const std::string& line, const std::string& cause) const;

  void write(const std::string& name, const std::string& bytes) const;
  [[nodiscard]] std::string read(const std::string& name) const { return contents_of(folder_ / name); }
  [[nodiscard]] bool has_program(const std::string& name) const { return attempt("command -v " + name).status == 0; }

 private:
  std::filesystem::path folder_;
};

/// Skips a test that lacks something from outside the project. In CI, which provides it all, the test fails instead.
#define SLOTCHECK_NEEDS(condition, what)                                        \
  if (!(condition)) {                                                           \
    ASSERT_EQ(std::getenv("SLOTCHECK_SKIP_NOTHING"), nullptr) << "needs " what; \
    GTEST_SKIP() << "needs " what;                                              \
  }                                                                             \
  static_assert(true)

}  // namespace slotcheck::tests
