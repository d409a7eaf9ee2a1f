#include <slotcheck/harness/report/sarif.hpp>

#include <fmt/format.h>

#include <cctype>
#include <filesystem>

namespace slotcheck {
namespace {

/// Brackets would begin a link, and braces a placeholder.
Json message_of(std::string_view text) {
  std::string plain;
  for (const char letter : text) {
    if (letter == '[' || letter == ']' || letter == '\\') plain += '\\';
    plain += letter == '{' || letter == '}' ? std::string(2, letter) : std::string(1, letter);
  }
  return Json::object().add("text", plain);
}

/// Relative to the working folder if the file is inside it, since CI systems take that for the checkout.
std::string uri_of(const std::string& file) {
  std::error_code ignored;
  const std::string relative = std::filesystem::path(file).lexically_proximate(std::filesystem::current_path(ignored));
  const bool is_outside = relative.starts_with("..");
  std::string uri = is_outside ? "file://" : "";
  for (const unsigned char byte : is_outside ? file : relative) {
    const bool is_plain =
        std::isalnum(byte) != 0 || std::string_view("/._-~").find(static_cast<char>(byte)) != std::string_view::npos;
    uri += is_plain ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

Json location_of(const SiteInfo& site) {
  return Json::object().add("physicalLocation",
                            Json::object()
                                .add("artifactLocation", Json::object().add("uri", uri_of(site.file)))
                                .add("region", Json::object().add("startLine", site.line)));
}

/// The steps that the text report shows, in one flow, so that a viewer keeps their order.
std::vector<Json> flow_of(const Story& story) {
  std::vector<Json> steps;
  for (const StoryStep& step : story.steps) {
    if (step.site.file.empty() || step.is_folded || (step.is_trivial && step.note.empty())) continue;
    const std::string text = fmt::format("{}: {}{}", story.threads[step.thread].title, step.action_with_order(),
                                         step.note.empty() ? "" : "; " + step.note);
    steps.push_back(Json::object().add("location", location_of(step.site).add("message", message_of(text))));
  }
  return steps;
}

}  // namespace

void SarifLog::add(Property property, const std::string& message, bool is_error) {
  rules_.insert(property);
  results_.push_back(Json::object()
                         .add("ruleId", name_of(property))
                         .add("level", is_error ? "error" : "note")
                         .add("message", message_of(message)));
}

void SarifLog::add(const Story& story, const std::string& replay_command, bool is_error) {
  const Reproducer& failure = story.reproducer;
  add(failure.property,
      fmt::format("{} under {} (simulated): {} {}{}To see it again: {}", failure.scenario, name_of(failure.rules.model),
                  story.sentences.at(failure.property), story.cause, story.cause.empty() ? "" : " ", replay_command),
      is_error);
  Json& result = results_.back();
  if (!story.culprit.file.empty()) result.add("locations", std::vector{location_of(story.culprit)});
  if (const std::vector<Json> steps = flow_of(story); !steps.empty())
    result.add("codeFlows",
               std::vector{Json::object().add("threadFlows", std::vector{Json::object().add("locations", steps)})});
}

std::string SarifLog::text() const {
  std::vector<Json> rules;
  for (const Property property : rules_) {
    rules.push_back(Json::object()
                        .add("id", name_of(property))
                        .add("shortDescription", message_of(fmt::format("An execution breaks {}", name_of(property)))));
  }
  const Json driver = Json::object().add("name", "slotcheck").add("version", SLOTCHECK_VERSION).add("rules", rules);
  const Json run = Json::object().add("tool", Json::object().add("driver", driver)).add("results", results_);
  return Json::object().add("version", "2.1.0").add("runs", std::vector{run}).text() + '\n';
}

}  // namespace slotcheck
