// A source of rows, in the terms of the requests that use it. Immutable and thread-safe.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "kernels/generate/row_filter.h"
#include "kernels/generate/space.h"
#include "kernels/optimize/problem.h"
#include "kernels/status_macros.h"

namespace crossjoin {

struct Listing {
  static absl::StatusOr<Listing> Create(const v1::Space& message, const Resources& resources);

  const Space& space() const { return rows->space(); }

  // Checks a sample, and reserves what its ranks take.
  absl::Status AdmitSample(const RankRange& range, const v1::Sample& sample,
                           MemoryLease& memory) const;

  // Only a filter sends the first `skip` rows too.
  absl::Status Sample(const RankRange& range, const v1::Sample& sample, uint64_t skip,
                      MemoryLease& memory, TileSink& sink, const StopCheck& stop) const;

  absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row, const StopCheck& stop) const {
    CJ_RETURN_IF_ERROR(rows->CheckRankable(row));
    return space().Rank(row, stop);
  }

  // Reads the ends of a range. An empty end is the end of the space, and so is a later one.
  absl::StatusOr<RankRange> ReadRange(const std::string& begin, const std::string& end) const;

  void Describe(v1::DescribeResponse& response) const;

  std::shared_ptr<const RowSource> rows;
};

}  // namespace crossjoin
