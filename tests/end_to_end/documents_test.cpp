// What slotcheck writes for other programs, and the commands that the manual shows.
#include <filesystem>
#include <regex>

#include <slotcheck/harness/support/text.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

using Documents = CommandTest;

TEST_F(Documents, SarifPutsAFindingOnTheLineThatLacksAnOrder) {
  run(0, "mkdir 'my src' && cp " + in_project("docs/examples/mailbox.cpp") + " 'my src'");
  for (const std::string command : {"fuzz --seed 1", "campaign run --out night --runs 100 --seed 1"}) {
    run(1, "slotcheck " + command + " --model arm --sarif found.sarif 'my src/mailbox.cpp'");
    const JsonValue result = JsonValue::parse(read("found.sarif"))["runs"].items.at(0)["results"].items.at(0);
    const JsonValue& place = result["locations"].items.at(0)["physicalLocation"];
    EXPECT_EQ(place["artifactLocation"]["uri"].text + ":" + place["region"]["startLine"].text,
              "my%20src/mailbox.cpp:11");
    EXPECT_EQ(result["ruleId"].text + " " + result["level"].text, "invariant error");
    EXPECT_GE(result["codeFlows"].items.at(0)["threadFlows"].items.at(0)["locations"].items.size(), 4);
  }
  run(0, "slotcheck explore --model x86 --sarif found.sarif 'my src/mailbox.cpp'");
  EXPECT_EQ(JsonValue::parse(read("found.sarif"))["runs"].items.at(0)["results"].text, "[]");
}

TEST_F(Documents, TheManPageAndTheCompletionFollowTheOptions) {
  EXPECT_THAT(run(0, "slotcheck --man-page").out, ContainsRegex("\\.TH SLOTCHECK 1.*fBrepair.*break\\\\-at"));
  const auto completions = [&](const std::string& words) {
    return run(0, "source <(slotcheck --bash-completion) && COMP_WORDS=(slotcheck " + words +
                      ") && COMP_CWORD=$((${#COMP_WORDS[@]} - 1)) && _slotcheck && echo ${COMPREPLY[*]}")
        .out;
  };
  EXPECT_EQ(completions("rep"), "repair replay\n");
  EXPECT_EQ(completions("campaign re"), "report\n");
  EXPECT_EQ(completions("replay --b"), "--break-at\n");
  EXPECT_EQ(completions("fuzz ring --model arm-"), "arm-rcpc arm-llsc\n");
}

TEST_F(Documents, LibcxxIsRefusedByName) {
  write("include/__config", "");
  expect_refusal("slotcheck fuzz " + in_project("docs/examples/mailbox.cpp") + " -- -Iinclude", "and not libc++");
}

struct CodeBlock {
  std::string language;
  Names lines;
};

std::vector<CodeBlock> code_blocks_in(const std::string& page) {
  std::vector<CodeBlock> blocks;
  bool is_inside = false;
  for (const std::string& line : split(page, '\n')) {
    if (line.starts_with("```")) {
      is_inside = !is_inside;
      if (is_inside) blocks.push_back({line.substr(3), {}});
    } else if (is_inside) {
      blocks.back().lines.push_back(line);
    }
  }
  return blocks;
}

/// Each page is followed from top to bottom in one folder. A block of code that begins with a file's name is saved as
/// that file, each slotcheck command must be accepted, and what a `console` block shows must be what is printed.
class Manual : public CommandTest, public testing::WithParamInterface<std::string> {
 protected:
  void follow(const std::string& line, const Names& shown) {
    std::smatch parts;
    if (!std::regex_match(line, parts, std::regex(R"((?:\$ )?(?:slotcheck|\./run) ([^#]*)(#.*)?)"))) return;
    std::string arguments = std::regex_replace(parts[1].str(), std::regex("--time [0-9]+h"), "--time 1s");
    if (arguments.starts_with("test") || arguments.find("&&") != std::string::npos) return;
    if (arguments.find("--native") != std::string::npos || arguments.starts_with("stress")) arguments += " --time 0.1s";
    const Printed printed = attempt("slotcheck " + arguments);
    EXPECT_THAT(printed.status, testing::AnyOf(0, 1, 3)) << line << '\n' << printed.err;
    const std::string output =
        std::regex_replace(printed.out, std::regex(": +[^ ]*slotcheck (replay|repair|fuzz)"), ": $1");
    for (const std::string& expected : shown) {
      if (expected == "..." || !has_reference_compiler_) continue;
      EXPECT_THAT(output, HasSubstr(std::regex_replace(expected, std::regex(R"(: +(slotcheck|\./run) )"), ": ") + '\n'))
          << line;
    }
    ++commands_;
  }

  std::size_t commands_ = 0;
  /// Steps and tokens are those of the compiled code.
  bool has_reference_compiler_ = attempt("c++ -dumpversion; uname -m").out == "12\nx86_64\n";
};

TEST_P(Manual, ItsCommandsDoWhatItSays) {
  run(0, "ln -s " + in_project("docs") + " docs");
  for (const CodeBlock& block : code_blocks_in(contents_of(in_project(GetParam())))) {
    std::smatch name;
    if (std::regex_match(block.lines.at(0), name, std::regex(R"(// ([a-z_]+\.[ch]pp))"))) {
      std::string text;
      for (const std::string& line : block.lines) text += line + '\n';
      write(name[1], text);
    }
    if (block.language == "console") follow(block.lines.front(), {block.lines.begin() + 1, block.lines.end()});
    for (const std::string& line : block.language == "sh" ? block.lines : Names()) follow(line, {});
  }
  EXPECT_GT(commands_, 0);
}

INSTANTIATE_TEST_SUITE_P(Pages, Manual,
                         testing::Values("README.md", "docs/programs.md", "docs/objects.md", "docs/reproduce.md",
                                         "docs/memory-orders.md", "docs/campaigns.md", "docs/own-register.md",
                                         "docs/proof.md", "docs/reduced-search.md", "docs/rc11.md"));

}  // namespace
}  // namespace slotcheck::tests
