// A worker's jobs, by the digest of their content, so that a data set reaches it once. Thread-safe.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/synchronization/mutex.h"

namespace crossjoin {

class Job;

class JobCache {
 public:
  // Null if it is not here.
  std::shared_ptr<const Job> Find(const std::string& digest);

  // Keeps the last few, whether or not they are in use.
  void Keep(std::shared_ptr<const Job> job);

  // Frees the memory of those that are not in use. Returns whether there were any.
  bool DropIdle();

  // A run may have only one link to this worker at a time. Returns false if it has one.
  bool Join(const std::string& run_id);
  void Leave(const std::string& run_id);

 private:
  absl::Mutex mutex_;
  std::deque<std::shared_ptr<const Job>> jobs_ ABSL_GUARDED_BY(mutex_);  // oldest first
  absl::flat_hash_set<std::string> runs_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace crossjoin
