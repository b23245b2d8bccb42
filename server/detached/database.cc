#include "server/detached/database.h"

#include <sqlite3.h>

#include <cerrno>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

int Bind(sqlite3_stmt* statement, int place, const Database::Value& value) {
  if (const auto* integer = std::get_if<int64_t>(&value)) {
    return sqlite3_bind_int64(statement, place, *integer);
  }
  if (const auto* real = std::get_if<double>(&value)) {
    return sqlite3_bind_double(statement, place, *real);
  }
  if (const auto* bytes = std::get_if<absl::string_view>(&value)) {
    return sqlite3_bind_blob64(statement, place, bytes->empty() ? "" : bytes->data(), bytes->size(),
                               SQLITE_STATIC);
  }
  return sqlite3_bind_null(statement, place);
}

}  // namespace

int64_t Database::Row::Integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

absl::string_view Database::Row::Bytes(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return {bytes, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

void Database::Close::operator()(sqlite3* connection) const { sqlite3_close(connection); }

absl::StatusOr<Database> Database::Open(const std::string& path) {
  sqlite3* connection = nullptr;
  const int code = sqlite3_open(path.c_str(), &connection);
  Database database;
  database.connection_.reset(connection);
  database.name_ = path == ":memory:" ? "the job store in memory" : "the job store " + path;
  CJ_RETURN_IF_ERROR(database.StatusOf(code));
  return database;
}

absl::Status Database::StatusOf(int code) const {
  if (code == SQLITE_OK || code == SQLITE_DONE) return absl::OkStatus();
  const int cause =
      code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? sqlite3_system_errno(connection_.get()) : 0;
  const std::string detail =
      cause != 0 ? std::generic_category().message(cause) : sqlite3_errmsg(connection_.get());
  if (code == SQLITE_FULL || code == SQLITE_NOMEM || cause == ENOSPC || cause == EDQUOT ||
      cause == EFBIG) {
    return absl::ResourceExhaustedError(
        absl::StrCat(name_, " is full (", detail, "): delete some jobs, or give it more room"));
  }
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
    return absl::DataLossError(
        absl::StrCat(name_, " is damaged (", detail, "): restore it, or move it away"));
  }
  if (code == SQLITE_BUSY) {
    return absl::FailedPreconditionError(name_ + " is in use by another process");
  }
  return absl::InternalError(absl::StrCat("cannot use ", name_, ": ", detail));
}

absl::Status Database::Script(const std::string& sql) {
  return StatusOf(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

absl::Status Database::Run(const char* sql, std::initializer_list<Value> values,
                           const std::function<void(const Row&)>& each_row) {
  sqlite3_stmt* prepared = nullptr;
  CJ_RETURN_IF_ERROR(StatusOf(sqlite3_prepare_v2(connection_.get(), sql, -1, &prepared, nullptr)));
  const std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> statement(prepared,
                                                                             sqlite3_finalize);
  int place = 0;
  for (const Value& value : values) CJ_RETURN_IF_ERROR(StatusOf(Bind(prepared, ++place, value)));
  while (true) {
    const int code = sqlite3_step(prepared);
    if (code != SQLITE_ROW) return StatusOf(code);
    if (each_row) each_row(Row(prepared));
  }
}

absl::Status Database::Transaction(absl::FunctionRef<absl::Status()> body) {
  CJ_RETURN_IF_ERROR(Script("BEGIN EXCLUSIVE"));
  absl::Status status = body();
  if (status.ok()) status = Script("COMMIT");
  if (!status.ok()) Script("ROLLBACK").IgnoreError();  // some failures have done that already
  return status;
}

int Database::changes() const { return sqlite3_changes(connection_.get()); }

}  // namespace crossjoin
