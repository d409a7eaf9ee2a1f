// The HTML pages, in headless Chromium.
#include <unistd.h>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

class Page : public CommandTest {
 protected:
  void SetUp() override { SLOTCHECK_NEEDS(has_program("chromium"), "chromium on the PATH"); }

  /// Opens page.html, runs the script in it, and gives what that returns.
  [[nodiscard]] std::string evaluate(const std::string& script) const {
    std::string page = read("page.html");
    EXPECT_THAT(page, Not(ContainsRegex("(src|href)=\"[^#]|url\\([^#]|@import"))) << "the page must need no other file";
    // The page's own policy would refuse the script that is added here.
    if (const std::size_t policy = page.find("Content-Security-Policy"); policy != std::string::npos)
      page[policy] = 'X';
    write("probe.html", page + "<script>const all = (s) => [...document.querySelectorAll(s)];" +
                            "document.title = '@@' + (() => {" + script + "})() + '@@';</script>");
    const std::string document =
        run(0, std::string("chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync "
                           "--disable-background-networking --disable-component-update --user-data-dir=profile "
                           "--host-resolver-rules='MAP * ~NOTFOUND' --dump-dom \"file://$PWD/probe.html\"") +
                   (geteuid() == 0 ? " --no-sandbox" : ""))
            .out;
    const std::size_t begin = document.find("@@") + 2;
    return document.substr(begin, document.find("@@", begin) - begin);
  }
};

TEST_F(Page, SteppingThroughATraceShowsMemoryAndBufferedStores) {
  run(1, "slotcheck replay --html page.html v1.fourslot-acqrel.x86.integrity.AAEBAgECAAACAAwBBQwEAgQCAg.ebfa8b16");
  EXPECT_EQ(evaluate(R"(
    const shown = () => all('[data-from]:not([hidden])').map((part) => part.textContent).join();
    all('tr[data-step="2"]')[0].click();
    const before = shown();
    all('button[value="1"]')[0].click();
    return [all('output')[0].textContent, before.includes('v1'), shown().includes('v1'), all('.witness').length > 0];)"),
            "step 3 of 17,false,true,true");
  EXPECT_EQ(evaluate("return all('.arrow').length;"), "1") << "the torn read took one word from the second write";
}

TEST_F(Page, AnOvertakenLoadHasAnArrowFromTheStoreThatOvertookIt) {
  run(1, "slotcheck explore triple-buffer-relacq --model arm --html page.html");
  EXPECT_EQ(evaluate("return [all('g.overtakes').length > 0, all('g.overtakes path')[0].getBBox().height > 10];"),
            "true,true");
}

TEST_F(Page, TheSourceFollowsTheStepAndArrowsJoinManyThreads) {
  write("relay.cpp", R"(#include <atomic>
#include <cassert>
#include <thread>
std::atomic<int> turn; // <img id=injected>
int main() {
  std::thread all[6];
  for (int own = 0; own < 6; ++own) all[own] = std::thread([own] { while (turn != own) std::this_thread::yield(); ++turn; });
  for (std::thread& thread : all) thread.join();
  assert(turn.load(std::memory_order_relaxed) == 0);
})");
  run(1, "slotcheck fuzz relay.cpp --seed 1 --html page.html");
  EXPECT_EQ(evaluate(R"(
    all('tr[data-step]').at(-1).click();
    return [all('.current-line')[0].textContent.includes('assert('), all('#injected').length, all('.steps th').length,
            all('g.happens-before').length >= 3, all('g.reads-from').length > 0];)"),
            "true,0,9,true,true");
}

TEST_F(Page, ALongHistoryOpensOnItsViolationAndValuesStayText) {
  const std::string hostile = "</text></svg><img id=injected>";
  std::string history = "process,op,value,call,return\n";
  for (int at = 0; at < 30'000; ++at) {
    const std::string value = at == 20'000 ? hostile : std::to_string(at);
    history += "w,write," + value + "," + std::to_string(4 * at) + "," + std::to_string(4 * at + 1) +
               "\n<b id=injected>,read," + (at == 20'001 ? hostile : value) + "," + std::to_string(4 * at + 2) + "," +
               std::to_string(4 * at + 3) + "\n";
  }
  write("history.csv", history);
  run(1, "slotcheck check history.csv --html page.html");
  EXPECT_LT(read("page.html").size(), 200'000);
  EXPECT_EQ(evaluate("return [all('#injected').length, all('svg')[0].textContent.includes('20002'), "
                     "document.body.textContent.includes('<b id=injected>')];"),
            "0,true,true");
}

TEST_F(Page, ACampaignShowsItsMatrixItsCurveAndEachFinding) {
  run(0,
      "slotcheck campaign run fourslot bug-no-latest --models sc,x86 --runs 4000 --seed 1 --out out --html page.html");
  EXPECT_EQ(evaluate("return [all('table')[0].rows.length, all('polyline').length, all('.story').length];"), "3,1,2");
}

TEST_F(Page, CompareAndStressShowTheirFailures) {
  run(0, "slotcheck compare fourslot-acqrel --html page.html");
  EXPECT_EQ(evaluate("return all('.story').length;"), "3");
  run(1, "slotcheck stress bug-no-latest --time 60s --seed 1 --html page.html");
  EXPECT_EQ(evaluate("return all('svg .witness').length > 0;"), "true");
}

}  // namespace
}  // namespace slotcheck::tests
