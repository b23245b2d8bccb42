#include "server/tasks/listing.h"

#include <algorithm>
#include <utility>

#include "kernels/generate/sampler.h"
#include "kernels/status_macros.h"
#include "server/problems/rows.h"
#include "wire/factors.h"
#include "wire/space_mapping.h"

namespace crossjoin {

absl::StatusOr<Listing> Listing::Create(const v1::Space& message, const Resources& resources) {
  CJ_ASSIGN_OR_RETURN(auto rows, MakeRows(message, resources.memory));
  return Listing{std::move(rows)};
}

absl::StatusOr<RankRange> Listing::ReadRange(const std::string& begin,
                                             const std::string& end) const {
  RankRange range = space().all();
  if (!begin.empty()) {
    CJ_ASSIGN_OR_RETURN(range.begin, ParseBigInt(begin, "the first rank"));
  }
  if (!end.empty()) {
    CJ_ASSIGN_OR_RETURN(const BigInt given, ParseBigInt(end, "the end rank"));
    if (given < range.begin) return Invalid("the range of ranks runs backwards");
    range.end = std::min(range.end, given);
  }
  CJ_RETURN_IF_ERROR(space().Check(range));
  return range;
}

absl::Status Listing::AdmitSample(const RankRange& range, const v1::Sample& sample,
                                  MemoryLease& memory) const {
  // A filter may leave no row at all, which is no error.
  const RankRange ample{0, std::max<BigInt>(range.size(), sample.rows())};
  CJ_RETURN_IF_ERROR(Sampler::Check(rows->filtered() ? ample : range, sample.rows()));
  return memory.Require("the sample", Sampler::MemoryBytes(range, sample.rows()));
}

absl::Status Listing::Sample(const RankRange& range, const v1::Sample& sample, uint64_t skip,
                             MemoryLease& memory, TileSink& sink, const StopCheck& stop) const {
  return rows->filtered()
             ? rows->Sample(range, sample.rows(), sample.seed(), memory, sink, stop)
             : space().SampleAfter(skip, range, sample.rows(), sample.seed(), sink, stop);
}

void Listing::Describe(v1::DescribeResponse& response) const {
  response.set_ranks(space().count().get_str());
  response.set_filtered(rows->filtered());
  response.set_interleaved(space().interleaved());
  WriteShape(rows->ShapeFor(space().ShapeOf(space().spec().min_k)), *response.mutable_shape());
  for (const auto& [shape, ranks] : space().layers()) {
    v1::Layer& layer = *response.add_layers();
    WriteShape(rows->ShapeFor(shape), *layer.mutable_shape());
    layer.set_ranks(ranks.size().get_str());
  }
}

}  // namespace crossjoin
