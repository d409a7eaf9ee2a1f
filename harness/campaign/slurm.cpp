#include <slotcheck/harness/campaign/slurm.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::campaign {
namespace {

constexpr std::uint64_t array_note_version = 1;

struct Array {
  std::uint64_t first;
  std::uint64_t step;
  std::uint64_t count;
  std::optional<std::uint64_t> job;

  [[nodiscard]] std::uint64_t last() const { return first + (count - 1) * step; }
  [[nodiscard]] bool has(std::uint64_t task) const {
    return count != 0 && count <= most_shards && step != 0 && task >= first && task <= last() &&
           (task - first) % step == 0;
  }
};

std::optional<std::uint64_t> slurm_number(const std::string& name) {
  const char* text = std::getenv(name.c_str());
  return text == nullptr ? std::nullopt : std::optional(parse_number(name, text));
}

Array noted_array(const std::filesystem::path& note) {
  const std::string text = read_text_file(note);
  try {
    const JsonFields fields(text);
    if (fields.count("slotcheck_slurm_array") != array_note_version) throw Error("it is from a later release");
    return {fields.count("first"), fields.count("step"), fields.count("count"),
            fields.has("job") ? std::optional(fields.count("job")) : std::nullopt};
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", note.string(), error.what()));
  }
}

void note_array(const std::filesystem::path& note, const Array& array) {
  Json json = Json::object()
                  .add("slotcheck_slurm_array", array_note_version)
                  .add("first", array.first)
                  .add("step", array.step)
                  .add("count", array.count);
  if (array.job) json.add("job", *array.job);
  std::error_code ignored;
  std::filesystem::create_directories(note.parent_path(), ignored);
  write_text_file(note, json.text() + '\n');
}

}  // namespace

std::optional<SlurmTask> slurm_task(const std::filesystem::path& folder) {
  const std::optional<std::uint64_t> task = slurm_number("SLURM_ARRAY_TASK_ID");
  if (!task) return std::nullopt;
  const std::filesystem::path note = folder / "slurm-array.json";
  std::error_code ignored;
  const bool is_noted = std::filesystem::exists(note, ignored);
  const Array array =
      is_noted ? noted_array(note)
               : Array{slurm_number("SLURM_ARRAY_TASK_MIN").value_or(0),
                       std::max<std::uint64_t>(slurm_number("SLURM_ARRAY_TASK_STEP").value_or(1), 1),
                       slurm_number("SLURM_ARRAY_TASK_COUNT").value_or(0), slurm_number("SLURM_ARRAY_JOB_ID")};
  if (is_noted && !array.has(*task))
    throw Error(fmt::format("{} was begun by tasks {} to {}, and this is task {}; choose another --out",
                            folder.string(), array.first, array.last(), *task));
  if (!is_noted && (!array.has(*task) || slurm_number("SLURM_ARRAY_TASK_MAX").value_or(array.last()) != array.last())) {
    throw Error(
        "the tasks of this Slurm array are not evenly numbered, so they do not say which shard this is; give --shard "
        "I/N");
  }
  // One task alone may be a part of a campaign whose folder is older than the note.
  if (!is_noted && array.count > 1) note_array(note, array);
  return SlurmTask{
      {static_cast<std::uint32_t>((*task - array.first) / array.step), static_cast<std::uint32_t>(array.count)},
      array.job};
}

}  // namespace slotcheck::campaign
