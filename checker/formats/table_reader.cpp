#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <slotcheck/checker/formats/readers.hpp>
#include <slotcheck/checker/formats/record.hpp>
#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {
namespace {

constexpr std::string_view delimiters = ",\t;|";

/// Splits a row as RFC 4180 does. Returns false if it ends inside quotes.
bool split_row(std::string_view row, char delimiter, std::vector<std::string>& cells) {
  cells.assign(1, "");
  bool is_quoted = false;
  bool has_quotes = false;
  // R writes a missing value as NA, and the text "NA" in quotes.
  const auto end_cell = [&] {
    if (!std::exchange(has_quotes, false) && trim(cells.back()) == "NA") cells.back().clear();
  };
  for (std::size_t at = 0; at < row.size(); ++at) {
    const char letter = row[at];
    if (is_quoted && letter == '"') {
      is_quoted = row.substr(at + 1).starts_with('"');
      if (is_quoted) cells.back() += row[++at];
    } else if (!is_quoted && letter == delimiter) {
      end_cell();
      cells.emplace_back();
    } else if (!is_quoted && letter == '"' && trim(cells.back()).empty()) {
      is_quoted = has_quotes = true;
    } else {
      cells.back() += letter;
    }
  }
  end_cell();
  return !is_quoted;
}

struct TableHeader {
  char delimiter;
  std::vector<Field> columns;
};

/// Three known names are enough, so that a header which lacks a column is told so.
std::optional<TableHeader> header_in(std::string_view line) {
  std::vector<std::string> cells;
  for (const char delimiter : delimiters) {
    split_row(line, delimiter, cells);
    TableHeader header{delimiter, {}};
    std::transform(cells.begin(), cells.end(), std::back_inserter(header.columns), field_named);
    if (std::count_if(header.columns.begin(), header.columns.end(), [](Field field) { return field <= Field::ret; }) >=
        3)
      return header;
  }
  return std::nullopt;
}

Scalar scalar_in(std::string_view cell) {
  cell = trim(cell);
  if (cell.empty() || spells_null(cell)) return {};
  const std::optional<Value> integer = parse_integer_value(cell);
  if (integer && integer->kind() == Value::Kind::integer) return {Scalar::Kind::integer, integer->bits(), cell};
  return {Scalar::Kind::word, 0, cell};
}

class TableReader {
 public:
  TableReader(TextInput& input, History& history) : input_(input), sink_(history) {}

  void run() {
    read_preamble();
    const LineNumber header_line = record_.line();
    bool has_rows = false;
    while (const std::optional<TextInput::Line> line = next_row()) {
      const bool is_empty = std::all_of(cells_.begin(), cells_.end(),
                                        [](const std::string& cell) { return trim(cell).empty() || cell == "\x1a"; });
      if (is_empty || is_header_again()) continue;
      read_row(*line);
      has_rows = true;
    }
    if (!has_rows) throw HistoryError(header_line, "no operations: the table has only a header");
    sink_.finish();
  }

 private:
  void read_preamble() {
    while (const std::optional<TextInput::Line> line = input_.next_line()) {
      record_.clear(line->number);
      if (std::optional<TableHeader> header = header_in(line->text)) return take_header(std::move(*header));
      for (const char delimiter : delimiters) {
        split_row(line->text, delimiter, cells_);
        const auto names_operation = [](std::string_view cell) {
          return trim(cell).size() > 1 && operation_named(trim(cell)) != nullptr;
        };
        if (cells_.size() >= 5 && std::any_of(cells_.begin(), cells_.end(), names_operation)) {
          throw HistoryError(line->number, "this looks like an operation, but it stands above the header");
        }
        if (cells_.size() >= 2 && field_named(cells_[0]) == Field::initial) read_initial_row();
      }
    }
    throw HistoryError(0, "no header names the columns process, op, value, call and return");
  }

  void take_header(TableHeader header) {
    header_ = std::move(header);
    for (const Field field : header_.columns) {
      if (field != Field::unknown) record_.add(field);
    }
    for (const Field field : {Field::process, Field::op, Field::value, Field::call, Field::ret}) {
      if (!record_.has(field))
        throw HistoryError(record_.line(), fmt::format("the header has no column \"{}\"", name_of(field)));
    }
  }

  void read_initial_row() {
    record_.add(Field::initial) = scalar_in(cells_[1]);
    sink_.add(record_);
  }

  /// Fills `cells_`, joining the lines of a quoted cell.
  std::optional<TextInput::Line> next_row() {
    std::optional<TextInput::Line> line = input_.next_line();
    if (!line || split_row(line->text, header_.delimiter, cells_)) return line;
    std::string row(line->text);
    for (std::size_t quotes = 1; quotes % 2 != 0;) {
      const std::optional<TextInput::Line> next = input_.next_line();
      if (!next || row.size() > longest_record) throw HistoryError(line->number, "a quote is never closed");
      row.append("\n").append(next->text);
      quotes += static_cast<std::size_t>(std::count(next->text.begin(), next->text.end(), '"'));
    }
    if (!split_row(row, header_.delimiter, cells_)) throw HistoryError(line->number, "a quote is never closed");
    return TextInput::Line{{}, line->number, true};
  }

  [[nodiscard]] bool is_header_again() const {
    return std::equal(cells_.begin(), cells_.end(), header_.columns.begin(), header_.columns.end(),
                      [](const std::string& cell, Field column) { return field_named(cell) == column; });
  }

  void read_row(const TextInput::Line& line) {
    record_.clear(line.number);
    const std::size_t width = header_.columns.size();
    if (cells_.size() == 2 && field_named(cells_[0]) == Field::initial) return read_initial_row();
    while (cells_.size() > width && trim(cells_.back()).empty()) cells_.pop_back();
    // Exports may leave off empty cells at the end of a row, which is harmless for columns that can be absent.
    const auto missing = header_.columns.begin() + static_cast<std::ptrdiff_t>(std::min(cells_.size(), width));
    const bool lacks_required =
        std::any_of(missing, header_.columns.end(), [](Field field) { return field <= Field::ret; });
    if (cells_.size() > width || lacks_required || (cells_.size() < width && !line.is_terminated)) {
      throw HistoryError(line.number, fmt::format("the row has {} cells where the header has {}{}", cells_.size(),
                                                  width, line.is_terminated ? "" : "; the file may be cut off"));
    }
    if (!line.is_terminated && cells_.back().empty() && !trim(line.text).ends_with("NA") &&
        header_.columns.back() <= Field::ret) {
      throw HistoryError(line.number,
                         "the file may be cut off: it ends in an empty cell; write null there, or end the line");
    }

    std::size_t filled = 0;
    for (std::size_t column = 0; column < cells_.size(); ++column) {
      const Field field = header_.columns[column];
      const bool is_empty = trim(cells_[column]).empty();
      if (field == Field::unknown || (is_empty && field > Field::ret)) continue;
      record_.add(field) = scalar_in(cells_[column]);
      if (!is_empty && field != Field::key) ++filled;
    }
    if (filled == 1 && record_.has(Field::initial)) return read_initial_cell();
    if (record_.gives(Field::op) && spells(record_[Field::op].text, "cas")) split_pair();
    sink_.add(record_);
  }

  /// A row that gives nothing but the initial value.
  void read_initial_cell() {
    Record initial;
    initial.clear(record_.line());
    for (const Field field : {Field::initial, Field::key}) {
      if (record_.has(field)) initial.add(field) = record_[field];
    }
    sink_.add(initial);
  }

  /// Takes `[3,4]`, `[3 4]`, `3;4` and the like.
  void split_pair() {
    std::string_view pair = record_[Field::value].text;
    if ((pair.starts_with('[') && pair.ends_with(']')) || (pair.starts_with('(') && pair.ends_with(')'))) {
      pair = trim(pair.substr(1, pair.size() - 2));
    }
    for (const char delimiter : std::string_view(",; ")) {
      split_row(pair, delimiter, pair_cells_);
      if (pair_cells_.size() != 2) continue;
      record_.replace(Field::value, scalar_in(pair_cells_[0]));
      record_.add_second_value() = scalar_in(pair_cells_[1]);
      return;
    }
  }

  TextInput& input_;
  RecordSink sink_;
  Record record_;
  TableHeader header_{};
  std::vector<std::string> cells_;
  std::vector<std::string> pair_cells_;
};

}  // namespace

bool is_table_header(std::string_view line) { return header_in(line).has_value(); }

void read_table(TextInput& input, History& history) { TableReader(input, history).run(); }

}  // namespace slotcheck
