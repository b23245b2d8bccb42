// Where the rows of one space come from: the kernels in this process, or a server. Every method
// needs the GIL, and throws what goes wrong.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "client/client.h"
#include "client/python/blocks.h"
#include "kernels/generate/rank_range.h"

namespace crossjoin::python {

class Source {
 public:
  virtual ~Source() = default;

  virtual BigInt Ranks() = 0;
  virtual v1::DescribeResponse Describe() = 0;
  virtual BigInt Rank(const std::vector<uint64_t>& row) = 0;
  virtual std::unique_ptr<Blocks> Open(const RankRange& range,
                                       const std::optional<v1::Sample>& sample) = 0;

  // Requires that the space is not filtered.
  virtual void Unrank(const BigInt& rank, std::vector<uint64_t>& row);
};

// It starts no thread and takes no lock, so it is safe across a fork at any moment.
std::unique_ptr<Source> LocalSource(const v1::Space& space);

std::unique_ptr<Source> RemoteSource(Client client, v1::Space space);

}  // namespace crossjoin::python
