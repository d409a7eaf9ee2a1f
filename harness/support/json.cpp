#include <slotcheck/harness/support/json.hpp>

#include <fmt/format.h>

#include <cmath>

#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

Json::Json(std::string_view text) : text_("\"") {
  while (!text.empty()) {
    const Character next = first_character(text);
    if (text.front() == '"' || text.front() == '\\') text_ += '\\';
    if (next.code && is_printable(*next.code)) {
      text_ += text.substr(0, next.length);
    } else {
      text_ += fmt::format("\\u{:04x}", static_cast<unsigned>(next.code.value_or(0xfffd)));
    }
    text.remove_prefix(next.length);
  }
  text_ += '"';
}

Json::Json(double number) : text_(std::isfinite(number) ? fmt::format("{:.6g}", number) : "null") {}

}  // namespace slotcheck
