#include "server/scheduling/worker_pool.h"

#include "absl/time/clock.h"
#include "grpcpp/channel.h"

namespace crossjoin {

std::vector<Channel> WorkerPool::Channels() {
  // gRPC resolves a name again only when a connection breaks, so it would miss new workers. A new
  // channel resolves afresh, and shares the connections of the old ones.
  constexpr absl::Duration kRefresh = absl::Seconds(3);
  constexpr absl::Duration kHandover = absl::Milliseconds(100);
  const absl::MutexLock lock(&mutex_);
  if (absl::Now() - made_ > kRefresh) {
    std::vector<Channel> fresh;
    for (const std::string& target : options_.targets) {
      fresh.push_back(Channel::To(target, {options_.credentials, options_.patience, true}));
      fresh.back().transport->GetState(/*try_to_connect=*/true);
    }
    const auto deadline = absl::ToChronoTime(absl::Now() + kHandover);
    for (const Channel& channel : fresh) channel.transport->WaitForConnected(deadline);
    channels_ = std::move(fresh);
    made_ = absl::Now();
  }
  return channels_;
}

}  // namespace crossjoin
