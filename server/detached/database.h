// An SQLite connection whose errors are statuses. Not thread-safe.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <variant>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

struct sqlite3;
struct sqlite3_stmt;

namespace crossjoin {

class Database {
 public:
  // Strings are bound as blobs.
  using Value = std::variant<std::monostate, int64_t, double, absl::string_view>;

  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}
    int64_t Integer(int column) const;
    absl::string_view Bytes(int column) const;

   private:
    sqlite3_stmt* statement_;
  };

  static absl::StatusOr<Database> Open(const std::string& path);

  // Any number of statements.
  absl::Status Script(const std::string& sql);

  absl::Status Run(const char* sql, std::initializer_list<Value> values,
                   const std::function<void(const Row&)>& each_row = nullptr);

  // Commits if `body` succeeds, and otherwise leaves no trace of it.
  absl::Status Transaction(absl::FunctionRef<absl::Status()> body);

  // The rows that the last statement changed.
  int changes() const;

 private:
  struct Close {
    void operator()(sqlite3* connection) const;
  };

  absl::Status StatusOf(int code) const;

  std::unique_ptr<sqlite3, Close> connection_;
  std::string name_;
};

}  // namespace crossjoin
