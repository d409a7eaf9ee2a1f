// The TOML form of a configuration.
#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <map>
#include <sstream>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/campaign/config.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck::campaign {
namespace {

/// Version 2 added sources and flags. A configuration without them is written as version 1.
constexpr std::int64_t config_version = 2;

class ConfigReader {
 public:
  explicit ConfigReader(bool checks_registers) : checks_registers_(checks_registers) {}

  Config read(const toml::table& top) {
    for (const auto& [key, node] : top)
      read_setting(known_key(key, {"version", "registers", "models", "strategies", "sizes", "realtime", "max_steps",
                                   "stress", "expected", "sources", "flags"}),
                   node);
    return config_;
  }

  /// Of what was looked at last, which is what an error is about.
  [[nodiscard]] std::size_t line() const { return line_; }

 private:
  void read_setting(const std::string& key, const toml::node& node) {
    const std::int64_t version = key == "version" ? as<std::int64_t>(node, "\"version\" must be a number").get() : 1;
    if (version < 1 || version > config_version)
      throw Error(fmt::format("this slotcheck reads only versions 1 to {} of the configuration", config_version));
    if (key == "sources") config_.sources.files = list(node, key, [](const std::string& file) { return file; });
    if (key == "flags") read_flags(node);
    if (key == "registers") config_.scenarios = register_names(node);
    if (key == "models")
      config_.models = list(node, key, [](const std::string& name) { return parse_name(all_models, "model", name); });
    if (key == "strategies")
      config_.strategies =
          list(node, key, [](const std::string& name) { return parse_name(all_strategies, "strategy", name); });
    if (key == "realtime") config_.realtime = as<bool>(node, "\"realtime\" must be true or false").get();
    if (key == "max_steps") config_.step_limit = number(node, key, least_step_limit, greatest_step_limit);
    if (key == "sizes") read_sizes(node);
    if (key == "stress") read_stress(node);
    if (key == "expected") read_expected(node);
  }

  template <class Type>
  auto as(const toml::node& node, const std::string& complaint) -> decltype(*node.as<Type>()) {
    line_ = node.source().begin.line;
    if (!node.is<Type>()) throw Error(complaint);
    return *node.as<Type>();
  }

  std::string known_key(const toml::key& key, const std::vector<std::string>& known) {
    line_ = key.source().begin.line;
    if (std::find(known.begin(), known.end(), key.str()) == known.end()) reject_name("key", key.str(), known);
    return std::string(key.str());
  }

  std::uint32_t number(const toml::node& node, const std::string& key, std::uint32_t least, std::uint32_t most) {
    const std::int64_t value =
        as<std::int64_t>(node, fmt::format("\"{}\" must be a whole number, without quotes", key)).get();
    return static_cast<std::uint32_t>(parse_number('"' + key + '"', std::to_string(value), least, most));
  }

  template <class Parse>
  auto list(const toml::node& node, const std::string& key, Parse parse) -> std::vector<decltype(parse(""))> {
    const std::string complaint = fmt::format(R"("{}" must be a list of names, such as ["a", "b"])", key);
    std::vector<decltype(parse(""))> values;
    for (const toml::node& item : as<toml::array>(node, complaint)) {
      const std::string& name = as<std::string>(item, complaint).get();
      if (std::find(values.begin(), values.end(), parse(name)) != values.end())
        throw Error(fmt::format(R"("{}" has "{}" twice)", key, name));
      values.push_back(parse(name));
    }
    if (values.empty()) throw Error(fmt::format("\"{}\" is empty; leave it out for the default", key));
    return values;
  }

  [[nodiscard]] std::string register_name(const std::string& name) const {
    return checks_registers_ ? find_scenario(name).info.name : name;
  }
  std::vector<std::string> register_names(const toml::node& node) {
    return list(node, "registers", [&](const std::string& name) { return register_name(name); });
  }

  void read_flags(const toml::node& node) {
    const std::string complaint = R"("flags" must be a list of words, such as ["-Iinclude", "-DN=3"])";
    for (const toml::node& item : as<toml::array>(node, complaint))
      config_.sources.flags.push_back(as<std::string>(item, complaint).get());
  }

  void read_sizes(const toml::node& node) {
    const std::string complaint =
        "\"sizes\" must be a list of tables, such as [{writes = 4, reads = 4, words = 2}, {}]";
    std::vector<std::string> names;
    names.reserve(size_fields.size());
    for (const SizeField& field : size_fields) names.emplace_back(field.name);
    config_.sizes.clear();
    for (const toml::node& item : as<toml::array>(node, complaint)) {
      Sizes& sizes = config_.sizes.emplace_back();
      for (const auto& [key, value] : as<toml::table>(item, complaint)) {
        const SizeField& field = size_fields[static_cast<std::size_t>(
            std::find(names.begin(), names.end(), known_key(key, names)) - names.begin())];
        sizes.*field.member = number(value, field.name, 1, field.most);
      }
    }
    if (config_.sizes.empty()) throw Error(complaint);
  }

  void read_stress(const toml::node& node) {
    config_.stress_time = Seconds(1);
    for (const auto& [key, value] : as<toml::table>(node, "\"stress\" must be a table, begun by [stress]")) {
      if (known_key(key, {"time", "registers"}) == "time") {
        config_.stress_time =
            parse_duration("\"time\"", as<std::string>(value, R"("time" must be a string, such as "10s")").get());
      } else {
        config_.stress_scenarios = register_names(value);
      }
    }
  }

  void read_expected(const toml::node& node) {
    const auto verdict_in = [&](const toml::node& value) {
      return parse_name(all_verdicts, "verdict",
                        as<std::string>(value, R"(an expected verdict must be "pass", "fail" or "unknown")").get());
    };
    for (const auto& [scenario, value] : as<toml::table>(node, "\"expected\" must be a table, begun by [expected]")) {
      line_ = scenario.source().begin.line;
      std::map<Model, Verdict>& row = config_.expected[register_name(std::string(scenario.str()))];
      if (!value.is_table()) {
        for (const Model model : all_models) row[model] = verdict_in(value);
        continue;
      }
      for (const auto& [model, verdict] : *value.as_table()) {
        line_ = model.source().begin.line;
        const Model parsed = parse_name(all_models, "model", model.str());
        row[parsed] = verdict_in(verdict);
      }
    }
  }

  bool checks_registers_;
  Config config_;
  std::size_t line_ = 1;
};

template <class Value>
toml::array names_of(const std::vector<Value>& values) {
  toml::array names;
  for (const Value& value : values) {
    if constexpr (std::is_enum_v<Value>) {
      names.push_back(name_of(value));
    } else {
      names.push_back(value);
    }
  }
  return names;
}

}  // namespace

Config Config::parse(const std::string& text, const std::string& file, bool checks_registers) {
  // The parser recurses once for each part of a dotted key, and sets no limit.
  constexpr std::ptrdiff_t most_dots = 1000;
  std::size_t number = 0;
  for (const std::string& line : split(text, '\n')) {
    ++number;
    if (!trim(line).starts_with('#') && std::count(line.begin(), line.end(), '.') > most_dots)
      throw Error(fmt::format("{}:{}: the line has more than the limit of {} dots", file, number, most_dots));
  }
  ConfigReader reader(checks_registers);
  try {
    return reader.read(toml::parse(text));
  } catch (const toml::parse_error& error) {
    throw Error(fmt::format("{}:{}: {}", file, error.source().begin.line, error.description()));
  } catch (const Error& error) {
    throw Error(fmt::format("{}:{}: {}", file, reader.line(), error.what()));
  }
}

std::string Config::as_toml() const {
  toml::array size_tables;
  for (const Sizes& size : sizes) {
    toml::table fixed;
    for (const SizeField& field : size_fields) {
      if (const std::optional<std::uint32_t> value = size.*field.member) fixed.insert(field.name, *value);
    }
    size_tables.push_back(fixed);
  }
  toml::table verdicts;
  for (const auto& [scenario, row] : expected) {
    toml::table by_model;
    for (const auto& [model, verdict] : row) by_model.insert(name_of(model), name_of(verdict));
    verdicts.insert(scenario, by_model);
  }
  toml::table top{{"version", sources.empty() ? 1 : config_version},
                  {"registers", names_of(scenarios)},
                  {"models", names_of(models)},
                  {"strategies", names_of(strategies)},
                  {"sizes", size_tables},
                  {"realtime", realtime},
                  {"max_steps", step_limit},
                  {"expected", verdicts}};
  if (!sources.empty()) {
    top.insert("sources", names_of(sources.files));
    top.insert("flags", names_of(sources.flags));
  }
  if (stress_time)
    top.insert("stress", toml::table{{"time", fmt::format("{:.3f}ms", 1e3 * stress_time->count())},
                                     {"registers", names_of(stress_scenarios)}});
  std::ostringstream text;
  text << top;
  return text.str();
}

}  // namespace slotcheck::campaign
