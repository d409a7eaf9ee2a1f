#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

struct sqlite3;
struct sqlite3_stmt;

namespace slotcheck::campaign {

/// A small wrapper round SQLite. Every failure is an `Error` that names the file and the cause.
class Database {
 public:
  enum class Mode : bool { must_exist, create };
  struct Blob {
    std::string_view bytes;
  };
  /// Unsigned numbers are stored by their bits.
  using Parameter = std::variant<std::nullptr_t, std::uint64_t, double, std::string_view, Blob>;

  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}
    [[nodiscard]] bool is_null(int column) const;
    [[nodiscard]] std::uint64_t number(int column) const;
    [[nodiscard]] double real(int column) const;
    [[nodiscard]] std::string text(int column) const;

   private:
    sqlite3_stmt* statement_;
  };

  Database(std::string path, Mode mode);

  /// Runs one statement.
  void run(const std::string& sql, std::initializer_list<Parameter> parameters = {},
           const std::function<void(const Row&)>& on_row = {});
  void for_each(const std::string& sql, const std::function<void(const Row&)>& on_row) { run(sql, {}, on_row); }
  std::uint64_t number(const std::string& sql);
  /// Either all of `work` takes effect, or none of it. Returns false if another process kept the file for that long.
  [[nodiscard]] bool transaction(std::chrono::milliseconds patience, const std::function<void()>& work);
  /// Lets `reading` see one state of the file. It needs no right to write, and keeps no other reader out.
  void snapshot(const std::function<void()>& reading);

 private:
  void finish_transaction(const std::function<void()>& work);
  [[noreturn]] void fail() const;

  std::string path_;
  std::shared_ptr<sqlite3> connection_;
  std::map<std::string, std::shared_ptr<sqlite3_stmt>> statements_;
};

}  // namespace slotcheck::campaign
