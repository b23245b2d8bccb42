#include "server/tasks/job_cache.h"

#include "server/tasks/job.h"

namespace crossjoin {

std::shared_ptr<const Job> JobCache::Find(const std::string& digest) {
  const absl::MutexLock lock(&mutex_);
  for (const std::shared_ptr<const Job>& job : jobs_) {
    if (job->digest() == digest) return job;
  }
  return nullptr;
}

void JobCache::Keep(std::shared_ptr<const Job> job) {
  constexpr size_t kKept = 8;
  const absl::MutexLock lock(&mutex_);
  jobs_.push_back(std::move(job));
  if (jobs_.size() > kKept) jobs_.pop_front();
}

bool JobCache::DropIdle() {
  const absl::MutexLock lock(&mutex_);
  return std::erase_if(
             jobs_, [](const std::shared_ptr<const Job>& job) { return job.use_count() == 1; }) > 0;
}

bool JobCache::Join(const std::string& run_id) {
  const absl::MutexLock lock(&mutex_);
  return runs_.insert(run_id).second;
}

void JobCache::Leave(const std::string& run_id) {
  const absl::MutexLock lock(&mutex_);
  runs_.erase(run_id);
}

}  // namespace crossjoin
