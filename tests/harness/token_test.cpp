#include <gmock/gmock.h>

#include <slotcheck/harness/analysis/fuzz.hpp>
#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/registers/register_simulation.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>

namespace slotcheck::tests {
namespace {

Reproducer some_failure() {
  return fuzz(find_scenario("fourslot-acqrel"), {{Model::x86, {Property::integrity}}, {}, {}, 1, {10'000, {}}, 1})
      .failure.value();
}

TEST(Token, EveryFieldComesBackAndAnyNameIsSafeInAShell) {
  const Reproducer reproducer{"my.register $(v2) \xc3\xa9",
                              {Model::arm_rcpc, {Property::progress}, true, true, 123'456},
                              Property::progress,
                              RegisterWorkload{2, 300, 70'000, 5, 64, Rounds::all(), Rounds::only(40)}.packed(),
                              {{ThreadId{301}, {}}, {ThreadId{301}, {200, true}}, {ThreadId{0}, {0, true}}}};
  EXPECT_EQ(parse_token(token_of(reproducer)), reproducer);
  EXPECT_THAT(token_of(reproducer), testing::MatchesRegex("[-A-Za-z0-9_.:%]+"));
}

TEST(Token, NoSlipOfOneCharacterGoesUnnoticed) {
  const std::string token = token_of(some_failure());
  for (std::size_t at = 0; at < token.size(); ++at) {
    std::string changed = token;
    changed[at] = token[at] == 'A' ? 'B' : 'A';
    for (const std::string& mangled : {changed, token.substr(0, at), std::string(token).erase(at, 1)})
      EXPECT_THAT([&] { parse_token(mangled); }, testing::ThrowsMessage<Error>(testing::HasSubstr("mangled")));
  }
}

TEST(Token, OneThatNoLongerFitsTheCodeIsNeverAPass) {
  const Reproducer failure = some_failure();
  for (const char* changed : {"fourslot", "fourslot-fenced", "triple-buffer", "mutex"})
    EXPECT_THROW(tell(find_scenario(changed), failure), StaleToken) << changed;
}

}  // namespace
}  // namespace slotcheck::tests
