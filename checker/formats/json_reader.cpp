#include <simdjson.h>

#include <cstring>
#include <utility>

#include <slotcheck/checker/formats/map_splitter.hpp>
#include <slotcheck/checker/formats/readers.hpp>
#include <slotcheck/checker/formats/record.hpp>
#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {
namespace {

namespace ondemand = simdjson::ondemand;
static_assert(TextInput::padding >= simdjson::SIMDJSON_PADDING);

class JsonReader {
 public:
  JsonReader(TextInput& input, History& history) : input_(input), sink_(history) {}

  void run() {
    MapSplitter splitter(input_, MapSplitter::Syntax::json);
    while (true) {
      if (!splitter.is_inside_collection()) read_whole_lines();
      const std::optional<MapSplitter::Map> map = splitter.next();
      if (!map) break;
      read_object(map->text, map->line);
    }
    sink_.finish();
  }

 private:
  /// The fast path: one object on each line. Anything else is left to the splitter, which also finds the faults.
  void read_whole_lines() {
    while (true) {
      const std::string_view text = input_.window();
      const std::size_t end = text.find('\n');
      if (end == std::string_view::npos) return;
      const std::string_view line = text.substr(0, end != 0 && text[end - 1] == '\r' ? end - 1 : end);
      if (!line.empty()) {
        const bool is_one_flat_object = line.front() == '{' && line.find('}') + 1 == line.size();
        if (!is_one_flat_object) return;
        read_object(line, input_.line());
      }
      input_.consume(end + 1, 1);
    }
  }

  template <class T>
  [[nodiscard]] T valid(simdjson::simdjson_result<T> result) const {
    T value;
    if (const simdjson::error_code error = std::move(result).get(value)) reject_json(error);
    return value;
  }

  [[noreturn]] void reject_json(simdjson::error_code error) const {
    throw HistoryError(record_.line(), std::string("this is not valid JSON: ") + simdjson::error_message(error));
  }

  void read_object(std::string_view text, LineNumber line) {
    record_.clear(line);
    ondemand::document document = valid(parser_.iterate(text.data(), text.size(), text.size() + TextInput::padding));
    for (auto member : valid(document.get_object())) {
      ondemand::field field = valid(std::move(member));
      Field name = common_field(field.key().raw());
      if (name == Field::unknown) name = field_named(valid(field.unescaped_key()));
      if (name == Field::unknown) {
        pass_over(field.value(), 1);
      } else {
        read_field(name, field.value());
      }
    }
    sink_.add(record_);
  }

  /// `key` runs on to its closing quote and is followed by padding, so a fixed length can be compared.
  static Field common_field(const char* key) {
    const auto is = [key](std::string_view quoted) { return std::memcmp(key, quoted.data(), quoted.size()) == 0; };
    switch (key[0]) {
      case 'p':
        return is("process\"") ? Field::process : Field::unknown;
      case 'o':
        return is("op\"") ? Field::op : Field::unknown;
      case 'v':
        return is("value\"") ? Field::value : Field::unknown;
      case 'c':
        return is("call\"") ? Field::call : Field::unknown;
      case 'r':
        return is("return\"") ? Field::ret : Field::unknown;
      case 's':
        return is("seq\"") ? Field::seq : Field::unknown;
      default:
        return Field::unknown;
    }
  }

  void read_field(Field name, ondemand::value& value) {
    if (name != Field::value || valid(value.type()) != ondemand::json_type::array)
      return read_scalar(name, value, record_.add(name));
    std::size_t count = 0;
    for (auto element : valid(value.get_array())) {
      ondemand::value part = valid(std::move(element));
      if (++count > 2) break;
      read_scalar(name, part, count == 1 ? record_.add(name) : record_.add_second_value());
    }
    if (count != 2) throw HistoryError(record_.line(), "\"value\" is a list, but not a pair [expected, new]");
  }

  void read_scalar(Field name, ondemand::value& value, Scalar& scalar) const {
    const ondemand::json_type type = valid(value.type());
    if (type == ondemand::json_type::string) {
      scalar = {Scalar::Kind::string, 0, valid(value.get_string())};
    } else if (type == ondemand::json_type::number && value.get_int64().get(scalar.integer) == simdjson::SUCCESS) {
      scalar.kind = Scalar::Kind::integer;
      scalar.text = {};
    } else {
      // Other numbers are kept as text, since a double would lose digits.
      const std::string_view text = trim(value.raw_json_token());
      scalar = {spells(text, "null") ? Scalar::Kind::null : Scalar::Kind::word, 0, text};
      const bool is_value = name == Field::value || name == Field::initial;
      const bool is_nested = type == ondemand::json_type::array || type == ondemand::json_type::object;
      if (is_nested || (is_value && scalar.kind == Scalar::Kind::word && !parse_integer_value(text))) {
        throw HistoryError(record_.line(), "\"" + std::string(name_of(name)) +
                                               "\" must be a 64-bit integer, a string or null, not " + excerpt(text));
      }
    }
  }

  void pass_over(ondemand::value& value, std::size_t depth) const {
    const ondemand::json_type type = valid(value.type());
    if (type != ondemand::json_type::array) return;  // The splitter has measured any line with a nested object.
    if (depth == deepest_nesting) throw HistoryError(record_.line(), "the nesting is deeper than the limit of 64");
    for (auto element : valid(value.get_array())) {
      ondemand::value part = valid(std::move(element));
      pass_over(part, depth + 1);
    }
  }

  TextInput& input_;
  RecordSink sink_;
  Record record_;
  ondemand::parser parser_;
};

}  // namespace

void read_json(TextInput& input, History& history) { JsonReader(input, history).run(); }

}  // namespace slotcheck
