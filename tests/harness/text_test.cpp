// Users' text stays text.
#include <gtest/gtest.h>

#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/json.hpp>
#include <slotcheck/harness/support/text.hpp>

#include "../support/json_value.hpp"

namespace slotcheck::tests {
namespace {

TEST(Text, NothingCanSteerATerminal) {
  EXPECT_EQ(printable("a\x1b[2Jb\r"), "a\\x1b[2Jb\\x0d");
  EXPECT_EQ(printable("caf\xc3\xa9 \xff"), "caf\xc3\xa9 \\xff");
  EXPECT_EQ(printable("\xc2\x9b").find('\x9b'), std::string::npos);
}

TEST(Text, NothingBecomesMarkup) {
  EXPECT_EQ(markup_escaped("<a b=\"c\" d='e'>\x01").find_first_of("<>\"'\x01"), std::string::npos);
  EXPECT_EQ(markup_escaped("&lt;"), "&#38;lt;");
}

TEST(Text, JsonCarriesAnyText) {
  const std::string text = "\"\\\n\x01 \xc3\xa9";
  EXPECT_EQ(JsonValue::parse(Json::object().add("text", text).text())["text"].text, text);
  EXPECT_TRUE(JsonValue::parse(Json::object().add("text", std::string("\xff")).text()).has("text"));
}

TEST(Text, AShellGivesAQuotedWordBack) {
  for (const std::string word : {"plain", "two words", "it's $HOME `and` \"more\" *", ""}) {
    Child shell({"sh", "-c", "printf '[%s]' " + shell_quoted(word)});
    shell.wait();
    EXPECT_EQ(shell.output(), "[" + word + "]");
  }
}

}  // namespace
}  // namespace slotcheck::tests
