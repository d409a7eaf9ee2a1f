#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/campaign/database.hpp>
#include <slotcheck/harness/campaign/record.hpp>

namespace slotcheck::campaign {

/// A campaign folder, held by one process at a time.
class Store {
 public:
  /// Makes the folder if need be. Throws `Error` if another process holds it.
  explicit Store(const std::filesystem::path& folder);

  /// Nothing if the campaign has not begun.
  std::optional<Record> load();
  /// All or nothing, so that progress and findings always agree. It waits for as long as another process is reading.
  void save(const Record& record);
  /// The same, but does nothing while one is. The next save makes up for that.
  void save_unless_busy(const Record& record) { try_to_save(record, std::chrono::milliseconds(20)); }

 private:
  bool try_to_save(const Record& record, std::chrono::milliseconds patience);

  std::shared_ptr<void> lock_;
  std::string path_;
  Database database_;
  std::size_t saved_samples_ = 0;
};

struct SavedCampaign {
  std::string folder;
  Record record;
};

/// Each folder is a campaign's, or holds those of its shards. Throws `Error`.
std::vector<SavedCampaign> load_campaigns(const std::vector<std::string>& folders);

}  // namespace slotcheck::campaign
