// Files as people save them, and files that are broken.
#include <gmock/gmock.h>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/checker/read_history.hpp>

namespace slotcheck::tests {
namespace {

/// The same stale read in each format.
const std::string as_json_lines = R"({"process":0,"op":"write","value":3,"call":10,"return":20}
{"process":2,"op":"cas","value":[3,4],"ok":true,"call":21,"return":22}
{"process":1,"op":"read","value":3,"call":23,"return":25}
)";
const std::string as_csv =
    "process,op,value,ok,call,return\n0,write,3,,10,20\n2,cas,[3 4],true,21,22\n1,read,3,,23,25\n";
const std::string as_edn = R"({:process 0, :type :invoke, :f :write, :value 3}
{:process 0, :type :ok, :f :write, :value 3}
{:process :nemesis, :type :info, :f :start, :value "cut {\"a\"} ; #"}
{:process 2, :type :invoke, :f :cas, :value [3 4]} ; a comment
{:process 2, :type :ok, :f :cas, :value [3 4]}
{:process 5, :type :invoke, :f :write, :value 3}
{:process 5, :type :fail, :f :write, :value 3, :error [:unavailable nil]}
{:process 1, :type :invoke, :f :read, :value nil}
{:type :ok, :f :read, :process 1,
 :value 3}
)";
const std::string as_log =
    "INFO  jepsen.core - Worker 0 starting\n"
    "INFO  jepsen.util - 0\t:invoke\t:write\t3\nINFO  jepsen.util - 0\t:ok\t:write\t3\n"
    "INFO  jepsen.util - :nemesis\t:info\t:start\t\"Cut off\"\n"
    "INFO  jepsen.util - 2   :invoke :cas    [3 4]\nINFO  jepsen.util - 2   :ok     :cas    [3 4]\n"
    "INFO  jepsen.util - 1\t:invoke\t:read\tnil\nINFO  jepsen.util - 1\t:ok\t:read\t3\n";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string as_utf16(const std::string& ascii, bool is_big_endian) {
  std::string bytes = is_big_endian ? "\xfe\xff" : "\xff\xfe";
  for (const char letter : ascii) bytes += is_big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return bytes;
}

std::string in_capitals(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::toupper(letter));
  return text;
}

/// The verdict and each operation, or the line and the cause of the refusal.
std::string reading_of(const std::string& text) {
  try {
    const History history = read_history_text(text);
    std::string reading(name_of(check(history).verdict));
    for (const Operation& operation : history.operations()) reading += "; " + history.describe(operation);
    return reading;
  } catch (const HistoryError& error) {
    return std::to_string(error.line()) + ": " + error.what();
  }
}

const std::string stale_reading = "fail; write of 3; CAS from 3 to 4; read of 3";

TEST(Formats, EveryFormatSurvivesEveryWayOfSaving) {
  for (const std::string& text : {as_json_lines, as_csv, as_edn, as_log}) {
    for (const std::string& saved :
         {text, "\xef\xbb\xbf" + text, as_utf16(text, false), as_utf16(text, true), as_utf16(text, false).substr(2),
          replaced(text, "\n", "\r\n"), replaced(text, "\n", "\r"), "\n\n" + replaced(text, "\n", "\n \n"),
          text.substr(0, text.size() - 1)}) {
      EXPECT_EQ(reading_of(saved), stale_reading) << saved;
    }
  }
}

TEST(Formats, OtherSpellingsMeanTheSame) {
  for (const std::string& text :
       {"[" + replaced(as_json_lines, "}\n{", "},\n{") + "]", replaced(as_json_lines, ",\"", ",\n  \""),
        replaced(replaced(as_json_lines, "\"op\"", "\"OP\""), "write", "Write"),
        replaced(replaced(as_json_lines, ":23,", ":\"23\","), ":3,", ":\"3\","),
        replaced(as_json_lines, "{", R"({"note":{"call":[1]},)"), "[" + as_edn + "]", "(" + as_edn + ")",
        in_capitals(as_csv), replaced(as_csv, ",", ";"), replaced(as_csv, ",", "\t"), replaced(as_csv, ",", " , "),
        "Exported by the test rig\n\n" + as_csv + ",,,,,\n", replaced(as_csv, "[3 4]", "\"[3,4]\""),
        replaced(as_csv, ",23,", ",\"23\",")}) {
    EXPECT_EQ(reading_of(text), stale_reading) << text;
  }
}

/// A write that ends at the first time, and a read of the old value that begins at the second.
std::string verdict_for_times(const std::string& written, const std::string& read) {
  const std::string reading = reading_of("process;op;value;call;return\n0;write;1;" + written + ";" + written +
                                         "\n1;read;null;" + read + ";" + read + "\n");
  return reading.substr(0, reading.find(';'));
}

TEST(Formats, TimestampsLoseNoDigit) {
  const std::vector<std::pair<std::string, std::string>> adjacent{
      {"1700000000123456788", "1700000000123456789"},
      {"1700000000.123456788", "1700000000.123456789"},
      {"1", "1.5"},
      {"9", "1e1"},
      {"-2", "-1"},
      {"2024-02-29T23:59:59.999999999Z", "2024-03-01T00:00:00Z"},
      {"2024-03-01T01:00:00+02:00", "2024-03-01T00:00:00Z"},
      {"2024-03-01 00:00:00.1", "2024-03-01 00:00:00.11"}};
  for (const auto& [earlier, later] : adjacent) {
    EXPECT_EQ(verdict_for_times(earlier, later), "fail") << earlier;
    EXPECT_EQ(verdict_for_times(later, earlier), "pass") << earlier;
    EXPECT_EQ(verdict_for_times(earlier, earlier), "pass") << earlier;
  }
}

TEST(Formats, AnOperationThatNeverReturnedMayHappenLateOrNever) {
  for (const char* seen : {"null", "1"}) {
    EXPECT_THAT(reading_of(R"({"process":0,"op":"write","value":1,"call":1,"return":null})"
                           "\n"
                           R"({"process":1,"op":"read","call":8,"return":9,"value":)" +
                           std::string(seen) + "}"),
                testing::StartsWith("pass"));
  }
  EXPECT_THAT(reading_of(replaced(as_edn, ":fail", ":info")), testing::StartsWith("pass"));
}

TEST(Formats, ABrokenFileIsRefusedWithItsLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {replaced(as_json_lines, ":22", ":2"), "2: .*returns before its call"},
      {replaced(as_json_lines, "\"call\":23,", ""), "3: \"call\" is missing"},
      {replaced(as_json_lines, ",\"return\":25", ""), "3: \"return\" is missing"},
      {replaced(as_json_lines, "\"ok\":true,", ""), "2: \"ok\" is missing"},
      {replaced(as_json_lines, "cas", "swap"), "2: \"op\" must be read, write, cas, "},
      {replaced(as_json_lines, "\"call\":23", R"("call":23,"call":1)"), "3: \"call\" is given twice"},
      {as_json_lines.substr(0, as_json_lines.size() - 3), "3: .*cut off"},
      {as_json_lines + "oops\n", "4: "},
      {R"({"slotcheck_history":3})", "1: .*format version 3"},
      {R"({"name":"a package"})", "1: this is not an operation"},
      {as_csv.substr(0, as_csv.size() - 4), "4: .*cut off"},
      {replaced(as_csv, ",call", ",start"), "1: the header has no column \"call\""},
      {replaced(as_csv, "23", "01/02/2024"), "4: .*01/02/2024"},
      {replaced(as_csv, "[3 4]", "[3,4]"), "3: the row has 7 cells"},
      {"9,write,7,,1,2\n" + as_csv, "1: .*above the header"},
      {as_edn.substr(0, as_edn.size() - 3), "9: .*cut off"},
      {"[" + as_edn, ".*cut off"},
      {as_edn.substr(as_edn.find('\n')), "2: .*invoke"},
      {replaced(as_log, ":cas    [3 4]", ":add    1"), "5: .*add"},
      {"", "1: no operations"},
      {"Dear diary,\n", "1: no operations"},
      {"{\"a\":" + std::string(100, '[') + std::string(100, ']') + "}", "1: .*64"},
      {"{:a " + std::string(100, '[') + std::string(100, ']') + "}", "1: .*64"},
      {as_csv + std::string(3'000'000, 'x'), "5: .*long"}};
  for (const auto& [text, refusal] : cases)
    EXPECT_THAT(reading_of(text), testing::ContainsRegex("^" + refusal)) << text.substr(0, 500);
}

}  // namespace
}  // namespace slotcheck::tests
