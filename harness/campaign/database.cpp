#include <slotcheck/harness/campaign/database.hpp>

#include <fmt/format.h>
#include <sqlite3.h>

#include <cstring>
#include <utility>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck::campaign {
namespace {

struct Binder {
  sqlite3_stmt* statement;
  int position;

  int operator()(std::nullptr_t) const { return sqlite3_bind_null(statement, position); }
  int operator()(std::uint64_t number) const {
    return sqlite3_bind_int64(statement, position, static_cast<sqlite3_int64>(number));
  }
  int operator()(double number) const { return sqlite3_bind_double(statement, position, number); }
  int operator()(std::string_view text) const {
    return sqlite3_bind_text64(statement, position, text.data(), text.size(), nullptr, SQLITE_UTF8);
  }
  int operator()(Database::Blob blob) const {
    return sqlite3_bind_blob64(statement, position, blob.bytes.data(), blob.bytes.size(), nullptr);
  }
};

}  // namespace

bool Database::Row::is_null(int column) const { return sqlite3_column_type(statement_, column) == SQLITE_NULL; }
std::uint64_t Database::Row::number(int column) const {
  return static_cast<std::uint64_t>(sqlite3_column_int64(statement_, column));
}
double Database::Row::real(int column) const { return sqlite3_column_double(statement_, column); }

std::string Database::Row::text(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return bytes == nullptr ? "" : std::string(bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column)));
}

Database::Database(std::string path, Mode mode) : path_(std::move(path)) {
  constexpr int patience_ms = 10'000;
  sqlite3* connection = nullptr;
  // Even a reader opens it for writing where it may, in order to roll back what a killed writer left.
  const int status = sqlite3_open_v2(path_.c_str(), &connection,
                                     SQLITE_OPEN_READWRITE | (mode == Mode::create ? SQLITE_OPEN_CREATE : 0), nullptr);
  connection_.reset(connection, sqlite3_close_v2);
  if (status != SQLITE_OK) fail();
  sqlite3_busy_timeout(connection, patience_ms);
}

void Database::fail() const {
  const int code = sqlite3_errcode(connection_.get());
  const int system_error = sqlite3_system_errno(connection_.get());
  const bool may_pass = code == SQLITE_FULL || code == SQLITE_IOERR;
  throw Error(fmt::format(
      "{}: {}{}{}", path_, sqlite3_errmsg(connection_.get()),
      system_error == 0 ? "" : fmt::format(" ({})", std::strerror(system_error)),
      may_pass ? "; all that was saved is intact, and the same command resumes once there is room on the disk" : ""));
}

void Database::run(const std::string& sql, std::initializer_list<Parameter> parameters,
                   const std::function<void(const Row&)>& on_row) {
  std::shared_ptr<sqlite3_stmt>& prepared = statements_[sql];
  if (!prepared) {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &statement, nullptr) != SQLITE_OK) fail();
    prepared.reset(statement, sqlite3_finalize);
  }
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement(prepared.get(), sqlite3_reset);
  int position = 0;
  for (const Parameter& parameter : parameters) {
    if (std::visit(Binder{statement.get(), ++position}, parameter) != SQLITE_OK) fail();
  }
  for (int status = sqlite3_step(statement.get()); status != SQLITE_DONE; status = sqlite3_step(statement.get())) {
    if (status != SQLITE_ROW) fail();
    if (on_row) on_row(Row(statement.get()));
  }
}

std::uint64_t Database::number(const std::string& sql) {
  std::uint64_t number = 0;
  for_each(sql, [&](const Row& row) { number = row.number(0); });
  return number;
}

bool Database::transaction(std::chrono::milliseconds patience, const std::function<void()>& work) {
  sqlite3_busy_timeout(connection_.get(), static_cast<int>(patience.count()));
  const int status = sqlite3_exec(connection_.get(), "BEGIN EXCLUSIVE", nullptr, nullptr, nullptr);
  if (status == SQLITE_BUSY) return false;
  if (status != SQLITE_OK) fail();
  finish_transaction(work);
  return true;
}

void Database::snapshot(const std::function<void()>& reading) {
  run("BEGIN");
  finish_transaction(reading);
}

void Database::finish_transaction(const std::function<void()>& work) {
  try {
    work();
    run("COMMIT");
  } catch (...) {
    sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

}  // namespace slotcheck::campaign
