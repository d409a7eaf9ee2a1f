// Users' text stays text.
#include <gtest/gtest.h>

#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/errors.hpp>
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

TEST(Text, WidthIsInColumns) {
  EXPECT_EQ(display_width("caf\u00e9"), 4);
  EXPECT_EQ(display_width("cafe\u0301"), 4);
  EXPECT_EQ(display_width("\u961f\u5217"), 4);
}

TEST(Text, QuantitiesNeedTheirUnits) {
  EXPECT_EQ(parse_duration("--time", "1.5M"), Seconds(90));
  EXPECT_EQ(parse_duration("--time", "250ms"), Seconds(0.25));
  EXPECT_EQ(parse_bytes("--memory", "1.5G"), 3U << 29U);
  EXPECT_EQ(parse_bytes("--memory", "1kb"), 1024);
  for (const char* wrong : {"", "90", "s", "0s", "-1s", "1 day", "nans"})
    EXPECT_THROW(parse_duration("--time", wrong), Error) << wrong;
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
