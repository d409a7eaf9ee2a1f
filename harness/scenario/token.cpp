#include <slotcheck/harness/scenario/token.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/support/bytes.hpp>
#include <slotcheck/harness/support/text.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {
namespace {

/// It has picks that are out of order. Any other execution keeps the version of its workload, which earlier releases
/// read.
constexpr unsigned late_loads_version = 3;
constexpr unsigned latest_token_version = late_loads_version;
/// Version 1 knew only registers, and so does not say how many numbers the workload has.
constexpr std::size_t version_1_numbers = 7;
constexpr std::size_t most_numbers = 20'000;
constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
constexpr std::size_t longest_schedule = std::size_t{1} << 24U;
enum TokenFlag : std::uint8_t {
  only_flag = 1,
  realtime_flag = 2,
  invariants_flag = 4,
  step_limit_flag = 8,
  all_flags = 15
};

std::string to_base64(std::string_view bytes) {
  std::string text;
  unsigned held = 0;
  unsigned bits = 0;
  for (const char byte : bytes) {
    held = held << 8U | static_cast<unsigned char>(byte);
    for (bits += 8; bits >= 6; bits -= 6) text += base64_digits[held >> (bits - 6) & 63U];
  }
  if (bits != 0) text += base64_digits[held << (6 - bits) & 63U];
  return text;
}

std::string from_base64(std::string_view text) {
  std::string bytes;
  unsigned held = 0;
  unsigned bits = 0;
  for (const char letter : text) {
    const std::size_t digit = base64_digits.find(letter);
    if (digit == std::string_view::npos) throw Error("it has a character that no token has");
    held = held << 6U | static_cast<unsigned>(digit);
    if ((bits += 6) >= 8) bytes += static_cast<char>(held >> (bits -= 8));
  }
  return bytes;
}

/// Keeps a name safe for a shell, and free of the separator.
std::string percent_encoded(std::string_view name) {
  std::string text;
  for (const char letter : name) {
    const bool is_safe = letter == ':' || base64_digits.find(letter) != std::string_view::npos;
    text += is_safe ? std::string(1, letter) : fmt::format("%{:02x}", static_cast<unsigned char>(letter));
  }
  return text;
}

std::string percent_decoded(std::string_view text) {
  std::string name;
  for (std::size_t at = 0; at < text.size(); ++at) {
    auto byte = static_cast<unsigned char>(text[at]);
    if (byte == '%') {
      const std::string_view digits = text.substr(at + 1, 2);
      if (digits.size() != 2 || std::from_chars(digits.begin(), digits.end(), byte, 16).ptr != digits.end())
        throw Error("the name is broken");
      at += 2;
    }
    name += static_cast<char>(byte);
  }
  return name;
}

/// Runs of one thread as (thread, steps), then the picks that are not the default as (steps since the last, pick).
void write_schedule(const Schedule& schedule, unsigned version, ByteWriter& writer) {
  std::vector<std::pair<ThreadId, std::size_t>> runs;
  for (const Choice& choice : schedule) {
    if (runs.empty() || runs.back().first != choice.thread) runs.emplace_back(choice.thread, 0);
    ++runs.back().second;
  }
  writer.number(runs.size());
  for (const auto& [thread, steps] : runs) writer.number(index(thread)).number(steps);
  std::size_t previous = 0;
  for (std::size_t step = 0; step < schedule.size(); ++step) {
    const Pick pick = schedule[step].pick;
    if (pick == Pick{}) continue;
    writer.number(step - std::exchange(previous, step)).number(2 * std::uint64_t{pick.age} + (pick.spurious ? 1 : 0));
    if (version < late_loads_version) continue;
    writer.number(pick.answers).number(pick.lead);
    if (pick.lead != 0) writer.number(pick.value);
  }
}

Schedule read_schedule(unsigned version, ByteReader& reader) {
  Schedule schedule;
  for (std::uint64_t runs = reader.number(); runs > 0; --runs) {
    const auto thread = reader.number<ThreadId>(UINT16_MAX);
    schedule.resize(schedule.size() + reader.number(longest_schedule - schedule.size()), {thread, {}});
  }
  for (std::size_t step = 0; !reader.at_end();) {
    step += reader.number(longest_schedule);
    const auto pick = reader.number<std::uint32_t>(longest_schedule);
    if (step >= schedule.size()) throw Error("a choice lies beyond the last step");
    Pick& made = schedule[step].pick = {pick / 2, pick % 2 != 0};
    if (version < late_loads_version) continue;
    made.answers = reader.number<std::uint8_t>(UINT8_MAX);
    made.lead = reader.number<std::uint8_t>(UINT8_MAX);
    if (made.lead == 0) continue;
    made.supply = Supply::late;
    made.value = reader.number();
  }
  return schedule;
}

Reproducer read_fields(unsigned version, const std::vector<std::string>& fields) {
  Reproducer reproducer;
  reproducer.scenario = percent_decoded(fields[1]);
  reproducer.rules.model = parse_name(all_models, "model", fields[2]);
  reproducer.property = parse_name(all_properties, "property", fields[3]);
  const std::string bytes = from_base64(fields[4]);
  ByteReader reader(bytes);
  const auto flags = reader.number<unsigned>(all_flags);
  if ((flags & only_flag) != 0) reproducer.rules.only = {reproducer.property};
  reproducer.rules.realtime = (flags & realtime_flag) != 0;
  reproducer.rules.invariants = (flags & invariants_flag) != 0;
  if ((flags & step_limit_flag) != 0) reproducer.rules.step_limit = reader.number<StepCount>(greatest_step_limit);

  if (reproducer.rules.step_limit < least_step_limit) throw Error("the step limit is too small");

  const unsigned workload_version =
      version < late_loads_version ? version : reader.number<unsigned>(late_loads_version - 1);
  if (workload_version == 0) throw Error("its workload has no version");
  reproducer.workload = {
      workload_version,
      std::vector<std::uint64_t>(workload_version == 1 ? version_1_numbers : reader.number(most_numbers))};
  for (std::uint64_t& number : reproducer.workload.numbers) number = reader.number();
  reproducer.schedule = read_schedule(version, reader);
  return reproducer;
}

}  // namespace

std::string with_checksum(std::string_view fields) {
  return fmt::format("{}.{:08x}", fields, scramble(hash_of_text(fields)) >> 32U);
}

std::string token_of(const Reproducer& reproducer) {
  const Rules& rules = reproducer.rules;
  const Workload& workload = reproducer.workload;
  const bool has_step_limit = rules.step_limit != default_step_limit;
  ByteWriter writer;
  writer.number((rules.only.empty() ? 0 : only_flag) | (rules.realtime ? realtime_flag : 0) |
                (rules.invariants ? invariants_flag : 0) | (has_step_limit ? step_limit_flag : 0));
  if (has_step_limit) writer.number(rules.step_limit);
  const unsigned version = is_out_of_order(reproducer.schedule) ? late_loads_version : workload.version;
  if (version == late_loads_version) writer.number(workload.version);
  if (workload.version != 1) writer.number(workload.numbers.size());
  for (const std::uint64_t number : workload.numbers) writer.number(number);
  write_schedule(reproducer.schedule, version, writer);
  return with_checksum(fmt::format("v{}.{}.{}.{}.{}", version, percent_encoded(reproducer.scenario),
                                   name_of(rules.model), name_of(reproducer.property), to_base64(writer.bytes())));
}

Reproducer parse_token(std::string_view token) {
  token = trim(token);
  const std::vector<std::string> fields = split(token, '.');
  const std::optional<unsigned> version =
      token.starts_with('v') ? parse_whole<unsigned>(std::string_view(fields[0]).substr(1)) : std::nullopt;
  if (!version)
    throw Error(excerpt(token) +
                R"( is not a token, or its start is mangled: a token begins with "v1.", "v2." or "v3.")");
  if (*version == 0 || *version > latest_token_version) {
    throw Error(fmt::format(
        "the token has version {}, and this slotcheck reads only up to {}: it is mangled, or from a later release",
        *version, latest_token_version));
  }
  if (fields.size() != 6 || with_checksum(token.substr(0, token.rfind('.'))) != token) {
    throw Error("the token is mangled or cut short: its checksum does not match");
  }
  try {
    return read_fields(*version, fields);
  } catch (const Error& error) {
    throw Error(std::string("the token is mangled: ") + error.what());
  }
}

}  // namespace slotcheck
