#include "server/detached/job_store.h"

#include <algorithm>
#include <filesystem>
#include <limits>

#include "absl/strings/numbers.h"
#include "kernels/status_macros.h"
#include "server/solves/operation.h"
#include "wire/digest.h"

namespace crossjoin {
namespace {

constexpr int64_t kVersion = 1;

// A record is an Operation. A part is cut into pieces, each with its SHA-256.
constexpr char kSchema[] = R"(
  CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id BLOB NOT NULL UNIQUE,
    request_id BLOB UNIQUE,
    request_digest BLOB NOT NULL,
    expiry REAL,
    record BLOB NOT NULL DEFAULT x'');
  CREATE INDEX jobs_by_expiry ON jobs (expiry);
  CREATE TABLE pieces (
    job BLOB NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    part INTEGER NOT NULL,
    place INTEGER NOT NULL,
    places INTEGER NOT NULL,
    digest BLOB NOT NULL,
    bytes BLOB NOT NULL,
    UNIQUE (job, part, place));
  PRAGMA user_version = 1;)";

// The journal stays on the disk, so that a job can be deleted when there is no room for a new one.
// The wait is for a server that was killed a moment ago.
constexpr char kSettings[] = R"(
  PRAGMA busy_timeout = 2000;
  PRAGMA locking_mode = EXCLUSIVE;
  PRAGMA journal_mode = PERSIST;
  PRAGMA synchronous = FULL;
  PRAGMA secure_delete = OFF;
  PRAGMA foreign_keys = ON;)";

absl::Status CreateOrCheck(Database& database, const std::string& path) {
  int64_t version = 0;
  CJ_RETURN_IF_ERROR(
      database.Run("PRAGMA user_version", {}, [&](const auto& row) { version = row.Integer(0); }));
  if (version == 0) return database.Script(kSchema);
  if (version == kVersion) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat("the job store ", path, " has version ",
                                                    version, ", and this server reads up to ",
                                                    kVersion));
}

// A damaged record still shows, so that it can be deleted.
v1::Operation ParseRecord(absl::string_view id, absl::string_view bytes) {
  v1::Operation job;
  if (job.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())) && job.id() == id) {
    return job;
  }
  job.Clear();
  job.set_id(std::string(id));
  RecordEnd(absl::DataLossError("this job's record in the store is damaged"), job);
  return job;
}

absl::Status NoSuchJob(const std::string& id) {
  return absl::NotFoundError(absl::StrCat("no job has the id \"", id.substr(0, 64),
                                          "\"; it may have expired or been deleted"));
}

}  // namespace

absl::StatusOr<std::unique_ptr<JobStore>> JobStore::Open(const std::string& directory,
                                                         uint64_t memory_bytes) {
  std::error_code error;
  if (!directory.empty() && std::filesystem::create_directories(directory, error)) {
    std::filesystem::permissions(directory, std::filesystem::perms::owner_all, error);
  }
  if (error) {
    return absl::FailedPreconditionError(
        absl::StrCat("cannot make --state-dir ", directory, ": ", error.message()));
  }
  const std::string path = directory.empty()
                               ? ":memory:"
                               : std::filesystem::absolute(directory + "/jobs.sqlite").string();
  CJ_ASSIGN_OR_RETURN(Database database, Database::Open(path));
  CJ_RETURN_IF_ERROR(database.Script(kSettings));
  if (directory.empty()) {
    constexpr uint64_t kPageBytes = 4096;
    CJ_RETURN_IF_ERROR(database.Script(
        absl::StrCat("PRAGMA max_page_count = ",
                     std::clamp<uint64_t>(memory_bytes / kPageBytes, 1 << 14, 1 << 30))));
  }
  CJ_RETURN_IF_ERROR(database.Transaction([&] { return CreateOrCheck(database, path); }));
  return std::unique_ptr<JobStore>(new JobStore(std::move(database)));
}

absl::Status JobStore::Write(const v1::Operation& job, Parts parts) {
  constexpr size_t kStoredPieceBytes = 8 << 20;
  v1::Operation record = job;
  record.clear_history();
  CJ_RETURN_IF_ERROR(database_.Run(
      "UPDATE jobs SET record = ?, expiry = ? WHERE id = ?",
      {record.SerializeAsString(),
       job.done() ? Database::Value(job.expiry_time()) : Database::Value(), job.id()}));
  if (database_.changes() == 0) return absl::OkStatus();
  const std::string history = job.history().SerializeAsString();
  parts.emplace_back(JobPart::kHistory, history);
  for (const auto& [part, bytes] : parts) {
    const auto number = static_cast<int64_t>(part);
    CJ_RETURN_IF_ERROR(
        database_.Run("DELETE FROM pieces WHERE job = ? AND part = ?", {job.id(), number}));
    const auto places =
        static_cast<int64_t>((bytes.size() + kStoredPieceBytes - 1) / kStoredPieceBytes);
    for (int64_t place = 0; place < places; ++place) {
      const absl::string_view piece = bytes.substr(place * kStoredPieceBytes, kStoredPieceBytes);
      CJ_RETURN_IF_ERROR(database_.Run("INSERT INTO pieces VALUES (?, ?, ?, ?, ?, ?)",
                                       {job.id(), number, place, places, Sha256(piece), piece}));
    }
  }
  return absl::OkStatus();
}

absl::Status JobStore::Insert(const v1::Operation& job, const Submission& submission,
                              const Parts& parts) {
  const absl::MutexLock lock(&mutex_);
  return database_.Transaction([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    CJ_RETURN_IF_ERROR(database_.Run(
        "INSERT INTO jobs (id, request_id, request_digest) VALUES (?, nullif(?, x''), ?)",
        {job.id(), submission.request_id, submission.digest}));
    return Write(job, parts);
  });
}

absl::Status JobStore::Update(const v1::Operation& job, const Parts& parts) {
  const absl::MutexLock lock(&mutex_);
  return database_.Transaction(
      [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { return Write(job, parts); });
}

absl::StatusOr<std::optional<std::string>> JobStore::Find(const Submission& submission) {
  const absl::MutexLock lock(&mutex_);
  std::optional<std::string> id;
  bool same = true;
  CJ_RETURN_IF_ERROR(database_.Run("SELECT id, request_digest FROM jobs WHERE request_id = ?",
                                   {submission.request_id}, [&](const auto& row) {
                                     id = std::string(row.Bytes(0));
                                     same = row.Bytes(1) == submission.digest;
                                   }));
  if (!same) {
    return absl::AlreadyExistsError("that request id made the job " + *id +
                                    ", from a different request");
  }
  return id;
}

absl::StatusOr<v1::Operation> JobStore::Get(const std::string& id) {
  std::optional<v1::Operation> job;
  {
    const absl::MutexLock lock(&mutex_);
    CJ_RETURN_IF_ERROR(
        database_.Run("SELECT record FROM jobs WHERE id = ?", {id},
                      [&](const auto& row) { job = ParseRecord(id, row.Bytes(0)); }));
  }
  if (!job.has_value()) return NoSuchJob(id);
  const absl::StatusOr<std::string> history = Read(id, JobPart::kHistory);
  if (!history.ok() || !job->mutable_history()->ParseFromString(*history)) {
    job->set_warning("its history is damaged");
  }
  return *std::move(job);
}

absl::StatusOr<std::string> JobStore::Read(const std::string& id, JobPart part) {
  const absl::MutexLock lock(&mutex_);
  std::string whole;
  int64_t found = 0;
  int64_t expected = 0;
  bool sound = true;
  CJ_RETURN_IF_ERROR(database_.Run(
      "SELECT places, digest, bytes FROM pieces WHERE job = ? AND part = ? ORDER BY place",
      {id, static_cast<int64_t>(part)}, [&](const auto& row) {
        ++found;
        expected = row.Integer(0);
        sound &= Sha256(row.Bytes(2)) == row.Bytes(1);
        absl::StrAppend(&whole, row.Bytes(2));
      }));
  if (!sound || found != expected) {
    return absl::DataLossError("what the store holds of the job " + id + " is damaged");
  }
  return whole;
}

absl::StatusOr<v1::ListJobsResponse> JobStore::List(const v1::ListJobsRequest& request) {
  const int64_t size = request.page_size() == 0 ? 100 : std::min(request.page_size(), 1000U);
  int64_t last = std::numeric_limits<int64_t>::max();
  if (!request.page_token().empty() && !absl::SimpleAtoi(request.page_token(), &last)) {
    return Invalid("the page token is not one that this server gave");
  }
  v1::ListJobsResponse page;
  const absl::MutexLock lock(&mutex_);
  CJ_RETURN_IF_ERROR(database_.Run(
      "SELECT number, id, record FROM jobs WHERE number <= ? ORDER BY number DESC LIMIT ?",
      {last, size + 1}, [&](const auto& row) {
        if (page.jobs_size() < size) {
          *page.add_jobs() = ParseRecord(row.Bytes(1), row.Bytes(2));
        } else {
          page.set_next_page_token(absl::StrCat(row.Integer(0)));
        }
      }));
  return page;
}

absl::StatusOr<std::vector<std::string>> JobStore::Unfinished() {
  const absl::MutexLock lock(&mutex_);
  std::vector<std::string> ids;
  CJ_RETURN_IF_ERROR(database_.Run("SELECT id FROM jobs WHERE expiry IS NULL ORDER BY number", {},
                                   [&](const auto& row) { ids.emplace_back(row.Bytes(0)); }));
  return ids;
}

absl::Status JobStore::Delete(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  CJ_RETURN_IF_ERROR(database_.Run("DELETE FROM jobs WHERE id = ?", {id}));
  return database_.changes() > 0 ? absl::OkStatus() : NoSuchJob(id);
}

absl::Status JobStore::DeleteExpired() {
  const absl::MutexLock lock(&mutex_);
  return database_.Run("DELETE FROM jobs WHERE expiry <= ?", {UnixNow()});
}

}  // namespace crossjoin
