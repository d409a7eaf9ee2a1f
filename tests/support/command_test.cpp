#include "command_test.hpp"

#include <cstdlib>
#include <fstream>

#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck::tests {

namespace fs = std::filesystem;

CommandTest::CommandTest() {
  std::string name = fs::temp_directory_path() / "slotcheck-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make a folder for the test");
  folder_ = name;
  const auto add_program = [&](const std::string& program, const std::string& command) {
    write("bin/" + program, "#!/bin/bash\nexec " + command + " \"$@\"\n");
    fs::permissions(folder_ / "bin" / program, fs::perms::owner_all);
  };
  // The package's tests point this at a build by another compiler.
  const char* const users_program = std::getenv("SLOTCHECK_USERS_PROGRAM");
  // And those of the ARM port point this at an emulator.
  const char* const command = std::getenv("SLOTCHECK_COMMAND");
  add_program("slotcheck", command != nullptr ? command : SLOTCHECK_EMULATOR " " + shell_quoted(SLOTCHECK_PROGRAM));
  add_program("users", shell_quoted(users_program == nullptr ? SLOTCHECK_USERS_PROGRAM : users_program));
}

CommandTest::~CommandTest() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

Printed CommandTest::attempt(const std::string& line) const {
  Child shell({"bash", "-c",
               "cd " + shell_quoted(folder_.string()) +
                   " && exec 2>.stderr </dev/null && PATH=$PWD/bin:$PATH\nexport SLOTCHECK_CACHE=" +
                   shell_quoted(SLOTCHECK_TEST_CACHE) + "\n" + line});
  shell.wait();
  return {shell.status(), shell.output(), read(".stderr")};
}

Printed CommandTest::run(int status, const std::string& line) const {
  Printed printed = attempt(line);
  EXPECT_EQ(printed.status, status) << line << '\n' << printed.out.substr(0, 4000) << printed.err;
  return printed;
}

void CommandTest::expect_refusal(const std::string& line, const std::string& cause) const {
  EXPECT_THAT(run(2, line).err, HasSubstr(cause)) << line;
}

void CommandTest::write(const std::string& name, const std::string& bytes) const {
  fs::create_directories((folder_ / name).parent_path());
  std::ofstream(folder_ / name, std::ios::binary) << bytes;
}

}  // namespace slotcheck::tests
