#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/report/campaign_report.hpp>
#include <slotcheck/harness/report/page.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>

namespace slotcheck::campaign {
namespace {

std::string curve_html(const std::vector<CurvePoint>& curve) {
  constexpr double left = 96;
  constexpr double top = 12;
  constexpr double width = 720;
  constexpr double height = 200;
  const CurvePoint& last = curve.back();
  if (last.behaviours == 0) return element("p", "Nothing has run yet.");
  std::string points;
  for (const CurvePoint& point : curve) {
    points +=
        fmt::format("{:.1f},{:.1f} ", left + width * (point.elapsed / last.elapsed),
                    top + height * (1 - static_cast<double>(point.behaviours) / static_cast<double>(last.behaviours)));
  }
  // Each bar has what was new in a twentieth of the time, on the scale of the curve.
  constexpr int bars = 20;
  std::string bars_svg;
  std::uint64_t known = 0;
  for (int bar = 0; bar < bars; ++bar) {
    const auto end = std::partition_point(curve.begin(), curve.end(), [&](const CurvePoint& point) {
      return point.elapsed * bars <= last.elapsed * (bar + 1);
    });
    const std::uint64_t now = std::max(known, std::prev(end)->behaviours);
    const double length =
        height * static_cast<double>(now - std::exchange(known, now)) / static_cast<double>(last.behaviours);
    bars_svg += fmt::format(R"(<rect class="news" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"/>)",
                            left + width * bar / bars + 1, top + height - length, width / bars - 2, length);
  }
  const auto half = std::partition_point(curve.begin(), curve.end(),
                                         [&](const CurvePoint& point) { return point.elapsed < last.elapsed / 2; });
  const double gain = 100 * (1 - static_cast<double>(std::min(half->behaviours, last.behaviours)) /
                                     static_cast<double>(last.behaviours));
  return fmt::format(
             R"(<div class="picture"><svg width="{0}" height="{1}" role="img" aria-label="Distinct behaviours over time">)"
             R"(<path class="axis" fill="none" d="M{2} {3} V{4} H{5}"/>{10}<polyline class="curve" points="{6}"/>)"
             R"(<text x="{7}" y="{3}" dy="4" text-anchor="end">{8}</text><text x="{7}" y="{4}" dy="16" text-anchor="end">0</text>)"
             R"(<text x="{5}" y="{4}" dy="16" text-anchor="end">{9:.1f} s</text></svg></div>)",
             left + width + top, top + height + 24, left, top, top + height, left + width, points, left - 8,
             grouped(last.behaviours), last.elapsed.count(), bars_svg) +
         element("p",
                 fmt::format("The curve has all so far, and the bars those that were new. {:.0f}% came after the first "
                             "{:.1f} s. When the curve is flat, more time finds "
                             "little that is new.",
                             gain, half->elapsed.count()),
                 "soft");
}

std::string finding_html(const ReportedFinding& finding, const Summary& summary, const std::string& program) {
  const std::string command = command_for(finding, summary, program);
  std::string html = element("p", finding.sentence) + "<p>" + element("code", command) + "</p>";
  try {
    if (!finding.token.empty())
      html = story_html(tell(find_scenario(finding.key.scenario), parse_token(finding.token)), command);
  } catch (const Error& error) {
    html += element("p", std::string("This program cannot draw it: ") + error.what(), "soft");
  }
  return folded(title_of(finding, summary), html, !finding.is_expected && finding.status == "new");
}

}  // namespace

std::string html_report(const Summary& summary, const std::string& program) {
  std::string html =
      summary.differs_from_expected()
          ? element("p", "The results differ from those expected.", "fail")
          : element("p", summary.is_whole() ? "All is as expected." : "All is as expected so far.", "pass");
  for (const std::string& line : headlines(summary)) html += element("p", line);
  html += element("h2", "Verdicts, simulated") + verdict_matrix(summary).as_html();
  if (!summary.stress.empty()) html += element("h2", "Real threads");
  for (const StressSummary& run : summary.stress)
    html += element("p", describe(run), run.has_unexpected_failure() ? "fail" : "");
  html += element("h2", "Distinct behaviours over time") + curve_html(summary.curve) + element("h2", "Findings");
  for (const ReportedFinding& finding : summary.findings) html += finding_html(finding, summary, program);
  for (const ReportedFinding& finding : summary.fixed) html += element("p", title_of(finding, summary), "pass");
  if (summary.findings.empty()) html += element("p", "None.");
  return html_page("slotcheck campaign", html);
}

}  // namespace slotcheck::campaign
