// The detached jobs, in SQLite. Each call is one transaction, and is on the disk when it returns. A
// full disk fails with kResourceExhausted, and damage with kDataLoss. Thread-safe.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "crossjoin/v1/jobs.pb.h"
#include "server/detached/database.h"

namespace crossjoin {

// What a job has beside its record. The numbers are stored.
enum class JobPart : uint8_t {
  kRequest = 1,
  kLegend = 2,
  kCheckpoint = 3,
  kResult = 4,
  kHistory = 5
};

class JobStore {
 public:
  // Empty bytes remove the part.
  using Parts = std::vector<std::pair<JobPart, absl::string_view>>;

  // How a retry is told from a new submission.
  struct Submission {
    std::string request_id;  // may be empty
    std::string digest;
  };

  // With no directory, it lives in up to `memory_bytes` of memory. One process at a time has it.
  static absl::StatusOr<std::unique_ptr<JobStore>> Open(const std::string& directory,
                                                        uint64_t memory_bytes);

  absl::Status Insert(const v1::Operation& job, const Submission& submission, const Parts& parts);

  // Does nothing to a job that has been deleted.
  absl::Status Update(const v1::Operation& job, const Parts& parts = {});

  // The id of the job that it made, if any. Fails if its request id came with another request.
  absl::StatusOr<std::optional<std::string>> Find(const Submission& submission);

  absl::StatusOr<v1::Operation> Get(const std::string& id);

  // Empty if it has none.
  absl::StatusOr<std::string> Read(const std::string& id, JobPart part);

  absl::StatusOr<v1::ListJobsResponse> List(const v1::ListJobsRequest& request);

  // The oldest first.
  absl::StatusOr<std::vector<std::string>> Unfinished();

  absl::Status Delete(const std::string& id);
  absl::Status DeleteExpired();

 private:
  explicit JobStore(Database database) : database_(std::move(database)) {}

  absl::Status Write(const v1::Operation& job, Parts parts) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  absl::Mutex mutex_;
  Database database_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace crossjoin
