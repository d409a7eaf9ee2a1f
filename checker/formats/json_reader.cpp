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
    for (std::size_t slow_objects_left = 0; const std::optional<MapSplitter::Map> map = splitter.next();) {
      record_.clear(map->line);
      ondemand::document document =
          valid(parser_.iterate(map->text.data(), map->text.size(), map->text.size() + TextInput::padding));
      read_object(valid(document.get_object()));
      slow_objects_left -= std::min<std::size_t>(slow_objects_left, 1);
      if (splitter.is_inside_collection() || slow_objects_left != 0) continue;
      if (read_window()) {
        splitter.next();
      } else {
        // Trying again at once would scan the same window for every object in it.
        slow_objects_left = input_.window().size() / 128;
      }
    }
    sink_.finish();
  }

 private:
  /// The fast path: gives simdjson the whole window at once. It stops at whatever is amiss and leaves that to the
  /// splitter, which can name the line. Returns whether it read any object; the last of those is not consumed.
  bool read_window() {
    // simdjson takes the first object to start where the text does.
    input_.consume(input_.window().find_first_not_of(" \t\r\n"));
    const std::string_view text = input_.window().substr(0, input_.window().rfind('\n') + 1);
    ondemand::document_stream stream;
    if (text.empty() || parser_.iterate_many(text.data(), text.size(), text.size() + TextInput::padding).get(stream) !=
                            simdjson::SUCCESS)
      return false;
    bool has_read = false;
    std::size_t consumed = 0;
    for (auto next = stream.begin(); next != stream.end(); ++next) {
      const std::size_t start = next.current_index();
      auto document = *next;
      if (document.error() != simdjson::SUCCESS || start >= text.size() || text[start] != '{') break;
      input_.consume(start - std::exchange(consumed, start));
      record_.clear(input_.line());
      read_object(valid(document.get_object()));
      has_read = true;
    }
    return has_read;
  }

  template <class T>
  [[nodiscard]] T valid(simdjson::simdjson_result<T> result) const {
    T value;
    if (const simdjson::error_code error = std::move(result).get(value)) reject_json(error);
    return value;
  }

  [[noreturn, gnu::noinline]] void reject_json(simdjson::error_code error) const {
    throw HistoryError(record_.line(), std::string("this is not valid JSON: ") + simdjson::error_message(error));
  }

  [[gnu::flatten]] void read_object(ondemand::object object) {
    for (auto member : object) {
      // Copying the field out would stall the processor for longer than all the rest takes.
      if (member.error() != simdjson::SUCCESS) reject_json(member.error());
      ondemand::field& field = member.value_unsafe();
      Field name = common_field(field.key().raw());
      if (name == Field::unknown) [[unlikely]]
        name = field_named(valid(field.unescaped_key()));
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

  [[gnu::always_inline]] void read_field(Field name, ondemand::value& value) {
    // Nearly every field is an integer or the name of an operation, and those need no more than this.
    if (name == Field::op) {
      const std::string_view token = value.raw_json_token();
      if (token == R"("read")" || token == R"("write")")
        return record_.add(name).set_text(token.substr(1, token.size() - 2));
    } else if (std::int64_t integer = 0; value.get_int64().get(integer) == simdjson::SUCCESS) {
      return record_.add(name).set_integer(integer);
    }
    read_any_field(name, value);
  }

  [[gnu::noinline]] void read_any_field(Field name, ondemand::value& value) {
    if (name != Field::value || valid(value.type()) != ondemand::json_type::array)
      return read_scalar(name, value, record_.add(name));
    std::size_t count = 0;
    for (auto element : valid(value.get_array())) {
      ondemand::value part = valid(element);
      if (++count > 2) break;
      read_scalar(name, part, count == 1 ? record_.add(name) : record_.add_second_value());
    }
    if (count != 2) throw HistoryError(record_.line(), "\"value\" is a list, but not a pair [expected, new]");
  }

  void read_scalar(Field name, ondemand::value& value, Scalar& scalar) const {
    const ondemand::json_type type = valid(value.type());
    if (type == ondemand::json_type::string) {
      scalar.set_text(valid(value.get_string()));
    } else if (std::int64_t integer = 0; value.get_int64().get(integer) == simdjson::SUCCESS) {
      scalar.set_integer(integer);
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

  [[gnu::noinline]] void pass_over(ondemand::value value, std::size_t depth) const {
    const ondemand::json_type type = valid(value.type());
    if (type != ondemand::json_type::array && type != ondemand::json_type::object) return;
    if (depth == deepest_nesting) throw HistoryError(record_.line(), "the nesting is deeper than the limit of 64");
    if (type == ondemand::json_type::object) {
      for (auto member : valid(value.get_object())) pass_over(valid(std::move(member)).value(), depth + 1);
    } else {
      for (auto element : valid(value.get_array())) pass_over(valid(element), depth + 1);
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
