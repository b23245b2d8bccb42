// A task that waits for its turn. The parts of a fork may be thousands, and share a large state, so
// each gets its copy only as it leaves the queue.
#pragma once

#include <memory>
#include <string>

#include "crossjoin/v1/worker.pb.h"
#include "wire/pieces.h"

namespace crossjoin {

struct QueuedTask {
  v1::Task task;
  std::shared_ptr<const std::string> shared_state{};

  v1::Task Whole() const {
    v1::Task whole = task;
    if (shared_state != nullptr) {
      AppendPieces(*shared_state, *whole.mutable_shard()->mutable_subtree()->mutable_state());
    }
    return whole;
  }
};

}  // namespace crossjoin
