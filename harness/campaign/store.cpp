#include <slotcheck/harness/campaign/store.hpp>

#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <set>
#include <thread>
#include <utility>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck::campaign {
namespace {

namespace fs = std::filesystem;
using Row = Database::Row;

constexpr const char* database_name = "campaign.sqlite";
/// "SLOT", which tells the file from other SQLite files.
constexpr std::uint64_t application_id = 0x534c4f54;
constexpr std::uint64_t schema_version = 2;

constexpr std::array schema{
    "CREATE TABLE campaign (id INTEGER PRIMARY KEY, config TEXT, seed INTEGER, runs INTEGER, seconds REAL, shard "
    "INTEGER, shards INTEGER, "
    "architecture TEXT, has_baseline INTEGER)",
    "CREATE TABLE lanes (lane INTEGER PRIMARY KEY, done INTEGER)",
    "CREATE TABLE findings (impl TEXT, model TEXT, property TEXT, site TEXT, count INTEGER, seed INTEGER, cell "
    "INTEGER, token TEXT, "
    "sentence TEXT, PRIMARY KEY (impl, model, property, site))",
    "CREATE TABLE baseline (impl TEXT, model TEXT, property TEXT, site TEXT, token TEXT, sentence TEXT, failing_site "
    "TEXT, "
    "PRIMARY KEY (impl, model, property, site))",
    "CREATE TABLE stress (id INTEGER PRIMARY KEY, result TEXT)",
    "CREATE TABLE samples (id INTEGER PRIMARY KEY, seconds REAL, executions INTEGER, behaviours BLOB)",
    // Version 1 lacks only this one.
    "CREATE TABLE proofs (id INTEGER PRIMARY KEY, operations INTEGER, bounds TEXT, property TEXT, site TEXT, token "
    "TEXT, sentence TEXT)"};

std::shared_ptr<void> lock_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  std::FILE* const file = error ? nullptr : std::fopen((folder / "lock").c_str(), "ae");
  if (file == nullptr)
    throw Error(fmt::format("cannot use {} for a campaign: {}", folder.string(),
                            error ? error.message() : std::strerror(errno)));
  std::shared_ptr<std::FILE> lock(file, std::fclose);
  // The workers of a campaign that was just killed take a moment to let go.
  for (int tries = 1; flock(fileno(file), LOCK_EX | LOCK_NB) != 0; ++tries) {
    if (errno != EWOULDBLOCK) throw Error(fmt::format("cannot lock {}: {}", folder.string(), std::strerror(errno)));
    if (tries == 25) throw Error(fmt::format("another process is already running a campaign in {}", folder.string()));
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return lock;
}

FindingKey key_in(const Row& row) {
  return {row.text(0), parse_name(all_models, "model", row.text(1)),
          parse_name(all_properties, "property", row.text(2)), row.text(3)};
}

Record read_tables(Database& database, const std::string& path) {
  Record record;
  database.for_each(
      "SELECT config, seed, runs, seconds, shard, shards, architecture, has_baseline FROM campaign",
      [&](const Row& row) {
        record.config = Config::parse(row.text(0), path, false);
        record.seed = row.number(1);
        if (!row.is_null(2)) record.runs = row.number(2);
        if (!row.is_null(3)) record.time = Seconds(row.real(3));
        record.shard = {static_cast<std::uint32_t>(row.number(4)), static_cast<std::uint32_t>(row.number(5))};
        record.architecture = row.text(6);
        record.has_baseline = row.number(7) != 0;
      });
  database.for_each("SELECT done FROM lanes ORDER BY lane",
                    [&](const Row& row) { record.lanes.push_back(row.number(0)); });
  database.for_each(
      "SELECT impl, model, property, site, count, seed, cell, token, sentence FROM findings", [&](const Row& row) {
        record.findings[key_in(row)] = {row.number(4), row.number(5), static_cast<std::uint32_t>(row.number(6)),
                                        row.text(7), row.text(8)};
      });
  database.for_each("SELECT impl, model, property, site, token, sentence, failing_site FROM baseline",
                    [&](const Row& row) {
                      record.baseline[key_in(row)] = {row.text(4), row.text(5),
                                                      row.is_null(6) ? std::nullopt : std::optional(row.text(6))};
                    });
  database.for_each("SELECT result FROM stress ORDER BY id", [&](const Row& row) {
    record.measurements.push_back(Measurement::from_json(JsonFields(row.text(0))));
  });
  record.samples.clear();
  database.for_each("SELECT seconds, executions, behaviours FROM samples ORDER BY id", [&](const Row& row) {
    Sample& sample = record.samples.emplace_back(Sample{Seconds(row.real(0)), row.number(1), {}});
    row.text(2).copy(reinterpret_cast<char*>(sample.behaviours.ranks.data()), sample.behaviours.ranks.size());
  });
  return record;
}

std::optional<Record> read_record(Database& database, const std::string& path) {
  std::optional<Record> record;
  database.snapshot([&] {
    if (database.number("SELECT count(*) FROM sqlite_master") == 0) return;
    if (database.number("PRAGMA application_id") != application_id) throw Error(path + " is not a slotcheck campaign");
    const std::uint64_t version = database.number("PRAGMA user_version");
    if (version == 0 || version > schema_version) {
      throw Error(fmt::format("{} has schema version {}, and this slotcheck reads only up to {}", path, version,
                              schema_version));
    }
    record = read_tables(database, path);
    record->searches_first = version > 1;
    if (!record->searches_first) return;
    database.for_each("SELECT operations, bounds, property, site, token, sentence FROM proofs ORDER BY id",
                      [&](const Row& row) {
                        record->proofs.push_back({static_cast<std::uint32_t>(row.number(0)), row.text(1),
                                                  parse_name(all_properties, "property", row.text(2)), row.text(3),
                                                  row.text(4), row.text(5)});
                      });
  });
  if (!record) return record;
  const std::size_t cells = record->cell_count();
  const auto has_no_cell = [&](const auto& finding) { return finding.second.cell >= cells; };
  if (cells == 0 || record->lanes.empty() || record->lanes.size() % cells != 0 || record->samples.empty() ||
      record->shard.index >= record->shard.count ||
      record->proofs.size() > record->config.scenarios.size() * record->config.models.size() ||
      std::any_of(record->findings.begin(), record->findings.end(), has_no_cell)) {
    throw Error(path + " is damaged: its tables do not agree");
  }
  return record;
}

template <class Value>
Database::Parameter or_null(const std::optional<Value>& value) {
  return value ? Database::Parameter(*value) : nullptr;
}

}  // namespace

Store::Store(const fs::path& folder)
    : lock_(lock_folder(folder)), path_(folder / database_name), database_(path_, Database::Mode::create) {}

std::optional<Record> Store::load() {
  std::optional<Record> record = read_record(database_, path_);
  if (record) saved_samples_ = record->samples.size();
  return record;
}

void Store::save(const Record& record) {
  constexpr std::chrono::seconds patience(2);
  if (try_to_save(record, patience)) return;
  fmt::print(stderr, "slotcheck: waiting for another process to stop reading {}\n", printable(path_));
  while (!try_to_save(record, patience)) {
  }
}

bool Store::try_to_save(const Record& record, std::chrono::milliseconds patience) {
  const bool is_saved = database_.transaction(patience, [&] {
    if (saved_samples_ == 0) {
      for (const char* table : schema) database_.run(table);
      database_.run(fmt::format("PRAGMA application_id = {}", application_id));
      database_.run(fmt::format("PRAGMA user_version = {}", schema_version));
    }
    database_.run("REPLACE INTO campaign VALUES (0, ?, ?, ?, ?, ?, ?, ?, ?)",
                  {record.config.as_toml(), record.seed, or_null(record.runs),
                   record.time ? Database::Parameter(record.time->count()) : nullptr, std::uint64_t{record.shard.index},
                   std::uint64_t{record.shard.count}, record.architecture, std::uint64_t{record.has_baseline}});
    for (std::uint64_t lane = 0; lane < record.lanes.size(); ++lane)
      database_.run("REPLACE INTO lanes VALUES (?, ?)", {lane, record.lanes[lane]});
    for (const auto& [key, finding] : record.findings) {
      database_.run("REPLACE INTO findings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    {key.scenario, name_of(key.model), name_of(key.property), key.site, finding.count, finding.seed,
                     std::uint64_t{finding.cell}, finding.token, finding.sentence});
    }
    for (const auto& [key, recheck] : record.baseline) {
      database_.run("INSERT OR IGNORE INTO baseline VALUES (?, ?, ?, ?, ?, ?, ?)",
                    {key.scenario, name_of(key.model), name_of(key.property), key.site, recheck.token, recheck.sentence,
                     or_null(recheck.failing_site)});
    }
    for (std::uint64_t at = 0; at < record.measurements.size(); ++at) {
      Json result = Json::object();
      record.measurements[at].add_to(result);
      database_.run("INSERT OR IGNORE INTO stress VALUES (?, ?)", {at, result.text()});
    }
    for (std::uint64_t at = 0; at < record.proofs.size(); ++at) {
      const Proof& proof = record.proofs[at];
      database_.run("INSERT OR IGNORE INTO proofs VALUES (?, ?, ?, ?, ?, ?, ?)",
                    {at, std::uint64_t{proof.operations}, proof.bounds, name_of(proof.property), proof.site,
                     proof.token, proof.sentence});
    }
    // Only the last sample ever changes.
    for (std::uint64_t at = std::max<std::size_t>(saved_samples_, 1) - 1; at < record.samples.size(); ++at) {
      const Sample& sample = record.samples[at];
      const Database::Blob ranks{
          {reinterpret_cast<const char*>(sample.behaviours.ranks.data()), sample.behaviours.ranks.size()}};
      database_.run("REPLACE INTO samples VALUES (?, ?, ?, ?)", {at, sample.elapsed.count(), sample.executions, ranks});
    }
  });
  if (is_saved) saved_samples_ = record.samples.size();
  return is_saved;
}

std::vector<SavedCampaign> load_campaigns(const std::vector<std::string>& folders) {
  std::vector<SavedCampaign> campaigns;
  for (const std::string& folder : folders) {
    std::error_code error;
    std::set<fs::path> found;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
      if (entry.path().filename() == database_name) found.insert(folder);
      std::error_code ignored;
      if (fs::exists(entry.path() / database_name, ignored)) found.insert(entry.path());
    }
    if (found.empty()) throw Error(fmt::format("{} holds no campaign{}", folder, error ? ": " + error.message() : ""));
    for (const fs::path& own : found.contains(folder) ? std::set<fs::path>{folder} : found) {
      const std::string path = own / database_name;
      Database database(path, Database::Mode::must_exist);
      // A shard that was killed before its first save counts as missing.
      if (std::optional<Record> record = read_record(database, path)) campaigns.push_back({own, std::move(*record)});
    }
  }
  if (campaigns.empty()) throw Error("no campaign there has begun yet");
  return campaigns;
}

}  // namespace slotcheck::campaign
