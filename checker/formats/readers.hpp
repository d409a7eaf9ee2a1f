// One reader per format. Each adds what it finds to `history`, and throws `HistoryError`.
#pragma once

#include <string_view>

#include <slotcheck/checker/formats/text_input.hpp>
#include <slotcheck/checker/history.hpp>

namespace slotcheck {

/// JSON Lines, or one array of the same objects.
void read_json(TextInput& input, History& history);
/// CSV or TSV, whose header may follow a title.
void read_table(TextInput& input, History& history);
void read_edn(TextInput& input, History& history);
void read_jepsen_json(TextInput& input, History& history);
void read_jepsen_log(TextInput& input, History& history);

/// By the start of a JSON text.
bool has_jepsen_events(std::string_view json);
bool is_table_header(std::string_view line);
bool is_jepsen_log_event(std::string_view line);

}  // namespace slotcheck
