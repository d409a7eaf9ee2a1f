#include <slotcheck/harness/report/page.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/support/text.hpp>

#include "page_assets.hpp"

namespace slotcheck {

std::string html_page(const std::string& title, const std::string& html) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
{}<style>
{}</style>
</head>
<body>
{}{}<script>
{}</script>
</body>
</html>
)",
                     element("title", title), page_style, element("h1", title), html, page_script);
}

std::string element(const std::string& tag, const std::string& text, const std::string& style) {
  return fmt::format("<{0}{1}>{2}</{0}>\n", tag,
                     style.empty() ? "" : fmt::format(R"( class="{}")", markup_escaped(style)), markup_escaped(text));
}

std::string folded(const std::string& summary, const std::string& html, bool is_open) {
  return fmt::format("<details{}>{}{}</details>\n", is_open ? " open" : "", element("summary", summary), html);
}

}  // namespace slotcheck
