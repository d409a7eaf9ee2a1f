// What a report says about an object's calls.
#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/harness/objects/object_simulation.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

std::string ObjectSimulation::site_of(Property property) {
  return property == Property::linearisability ? "calls" : Simulation::site_of(property);
}

/// A call stands in the first row that is below all the calls which came before it.
void ObjectSimulation::tabulate_calls(Story& story) const {
  const bool is_causal = rules().model != Model::sc;
  std::vector<const LoggedCall*> made;
  for (const LoggedCall& call : log_.calls()) {
    if (call.progress != LoggedCall::Progress::planned) made.push_back(&call);
  }
  std::ranges::stable_sort(made, {}, &LoggedCall::begin);
  std::vector<std::size_t> rows(made.size());
  for (std::size_t at = 0; at < made.size(); ++at) {
    const LoggedCall& call = *made[at];
    for (std::size_t earlier = 0; earlier < at; ++earlier) {
      const bool is_before =
          is_causal ? made[earlier]->hand_offs.released <= call.hand_offs.acquired : made[earlier]->end < call.begin;
      if (is_before || made[earlier]->thread == call.thread) rows[at] = std::max(rows[at], rows[earlier] + 1);
    }
    story.call_table.resize(std::max(story.call_table.size(), rows[at] + 1),
                            std::vector<std::string>(log_.threads() + 1));
    const std::string result = text_of(call.answer);
    story.call_table[rows[at]][call.thread] = fmt::format(
        "{}{}{}{}", call.acquires ? "<- " : "", object_.definition().title_of(call.call.operation, call.call.arguments),
        call.progress == LoggedCall::Progress::called ? " ..."
        : result.empty()                              ? ""
                                                      : " = " + result,
        call.releases ? " ->" : "");
  }
}

void ObjectSimulation::narrate(Story& story) {
  std::vector<std::uint32_t> made(log_.threads() + 1);
  for (const LoggedCall& call : log_.calls()) {
    if (call.progress == LoggedCall::Progress::planned) continue;
    StoryCall& told = story.calls[{call.thread, made[call.thread]++}];
    told.title = object_.definition().title_of(call.call.operation, call.call.arguments);
    if (!text_of(call.answer).empty()) told.result = text_of(call.answer);
  }
  narrate_compiled_code(story, engine_);
  for (std::size_t at = 0; at < story.steps.size(); ++at) {
    StoryStep& step = story.steps[at];
    const Site site = engine_.trace()[at].access.site;
    const bool is_bookkeeping = site.code == nullptr && deed_of(site) != Deed::none;
    step.is_trivial |= is_bookkeeping;
    if (is_bookkeeping || !step.site.name.empty() || !story.calls.contains({step.thread, *step.operation}))
      step.operation.reset();
  }
  if (phase_ != nullptr) story.threads.front().in_sentence = phase_;
  tabulate_calls(story);
  if (has_torn_value_)
    story.sentences[Property::integrity] =
        fmt::format("{} at {} {}.", capitalised(story.threads[index(outcome().thread)].in_sentence),
                    describe(outcome().site).label(), outcome().cause);

  ObjectJudge::Explanation explanation;
  if (story.violations.has(Property::linearisability)) {
    explanation = judge().explain(log_);
    story.sentences[Property::linearisability] = explanation.sentence;
    story.remedy = explanation.remedy;
  }
  story.operations = log_.as_history(rules().model != Model::sc, explanation.witness);
  story.operations->history.judging.observed = story.violations;
}

}  // namespace slotcheck
