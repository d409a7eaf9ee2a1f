// A campaign's summary in each form. `program` is how commands begin.
#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/campaign/summary.hpp>
#include <slotcheck/harness/report/table.hpp>

namespace slotcheck::campaign {

std::string text_report(const Summary& summary, const std::string& program);
std::string json_report(const Summary& summary, const std::string& program);
std::string junit_report(const Summary& summary, const std::string& program);
std::string sarif_report(const Summary& summary, const std::string& program);
std::string html_report(const Summary& summary, const std::string& program);

// The parts that the forms share.
std::vector<std::string> headlines(const Summary& summary);
Table verdict_matrix(const Summary& summary);
std::string title_of(const ReportedFinding& finding, const Summary& summary);
std::string command_for(const ReportedFinding& finding, const Summary& summary, const std::string& program);
std::string describe(const StressSummary& run);

}  // namespace slotcheck::campaign
