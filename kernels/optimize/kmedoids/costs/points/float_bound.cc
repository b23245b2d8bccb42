#include "kernels/optimize/kmedoids/costs/points/float_bound.h"

#include <algorithm>
#include <cmath>

#include "kernels/optimize/parallel.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

constexpr double kFloatRoundoff = 0x1p-24;
constexpr double kTiniest = 0x1p-60;  // products of two such floats do not underflow
constexpr size_t kTileBlocks = 8;

float ShadedUp(double value) {
  constexpr double kLargest = 1e30;
  return value > kLargest ? INFINITY
                          : static_cast<float>(value * (1 + 16 * kFloatRoundoff) + kTiniest);
}

}  // namespace

struct FloatBound::Batch {
  uint32_t size = 0;  // in groups
  uint64_t steps = 0;
  std::vector<float> groups;
  std::vector<PricingTile> tiles;
};

bool FloatBound::Suits(const Embedding& embedding) {
  constexpr size_t kMostDimensions = 1 << 16;
  return (embedding.norm() == Norm::kSquares || IsRoot(embedding.norm())) &&
         embedding.dimensions() <= kMostDimensions;
}

template <typename Coordinate>
void FloatBound::Convert(const Coordinate& coordinate, float factor, size_t stride,
                         float* out) const {
  const size_t dimensions = centre_.size();
  double norm = 0;
  for (size_t a = 0; a < dimensions; ++a) {
    const double value = (coordinate(a) - centre_[a]) * scale_;
    out[a * stride] = factor * static_cast<float>(value);
    norm += value * value;
  }
  const double shade = 1.02 * static_cast<double>(2 * dimensions + 12) * kFloatRoundoff;
  out[dimensions * stride] = static_cast<float>(norm * (1 - shade) - kTiniest);
}

FloatBound::FloatBound(const Embedding& embedding, const BoxTree& tree)
    : embedding_(embedding), tree_(tree), centre_(embedding.dimensions()) {
  const size_t dimensions = centre_.size();
  double largest = 0;
  for (size_t i = 0; i < embedding.points(); ++i) {
    heaviest_ = std::max(heaviest_, embedding.weight(i));
    for (size_t a = 0; a < dimensions; ++a) {
      centre_[a] += embedding.coordinate(i, a) / static_cast<double>(embedding.points());
    }
  }
  for (size_t i = 0; i < std::max(embedding.points(), embedding.candidates()); ++i) {
    for (size_t a = 0; a < dimensions; ++a) {
      const double point = embedding.coordinate(i % embedding.points(), a);
      const double origin = embedding.origin(i % embedding.candidates())[a];
      largest = std::max({largest, std::abs(point - centre_[a]), std::abs(origin - centre_[a])});
    }
  }
  scale_ = 1 / largest;
  const Curve curve = embedding.metric() == Metric::kHaversine ? Curve::kArc
                      : embedding.norm() == Norm::kSquares     ? Curve::kSquare
                                                               : Curve::kRoot;
  unit_ = embedding.unit() * (curve == Curve::kSquare ? largest * largest : largest);

  values_.resize(embedding.blocks() * kPointBlock * (dimensions + 2));
  for (size_t i = 0; i < embedding.points(); ++i) {
    float* const point = &values_[i * (dimensions + 2)];
    Convert([&](size_t a) { return embedding.coordinate(i, a); }, -2, 1, point);
    point[dimensions + 1] = ShadedUp(embedding.weight(i) / heaviest_);
  }
  // 2 asin(c / 2) = c (1 + c^2 / 24 + 3 c^4 / 640 + ...), in which every term is positive.
  const double square = curve == Curve::kArc ? largest * largest : 0;
  points_ = {NewDataId(),
             curve,
             {static_cast<float>(square / 24), static_cast<float>(square * square * 3 / 640)},
             dimensions,
             values_};
}

void FloatBound::AddGroup(absl::Span<const uint32_t> group, const BoxTree::Radii& radii,
                          Batch& batch) const {
  const size_t start = batch.groups.size();
  batch.groups.resize(start + (centre_.size() + 1) * kCandidateGroup);
  for (size_t j = 0; j < group.size(); ++j) {
    Convert([&](size_t a) { return embedding_.origin(group[j])[a]; }, 1, kCandidateGroup,
            &batch.groups[start + j]);
  }
  const std::vector<double> box = tree_.BoxAround(group);
  for (const uint32_t node :
       tree_.Level(kTileBlocks, [&](uint32_t n) { return tree_.Reaches(n, radii, box); })) {
    const BlockRange blocks = tree_.blocks(node);
    batch.tiles.push_back({batch.size, static_cast<uint32_t>(blocks.first * kPointBlock),
                           static_cast<uint32_t>(blocks.end * kPointBlock)});
    batch.steps += blocks.size() * kPointBlock * kCandidateGroup * (centre_.size() + 2);
  }
  ++batch.size;
}

absl::Status FloatBound::Run(Backend& backend, absl::Span<const float> reaches, const Batch& batch,
                             absl::Span<double> savings) const {
  AlignedVector<float> sums(batch.tiles.size() * kCandidateGroup);
  CJ_RETURN_IF_ERROR(
      backend.FloatSavings(points_, {reaches, batch.groups, batch.tiles}, sums.data()));
  for (size_t t = 0; t < batch.tiles.size(); ++t) {
    const absl::Span<double> group =
        savings.subspan(batch.tiles[t].group * kCandidateGroup, kCandidateGroup);
    for (size_t j = 0; j < group.size(); ++j) group[j] += sums[t * kCandidateGroup + j];
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<double>> FloatBound::Savings(absl::Span<const uint32_t> candidates,
                                                        absl::Span<const double> prices,
                                                        const BoxTree::Radii& radii,
                                                        const PricingSettings& settings,
                                                        const RunContext& context) const {
  std::vector<float> reaches(embedding_.blocks() * kPointBlock);
  for (size_t i = 0; i < prices.size(); ++i) {
    reaches[i] = ShadedUp((prices[i] / embedding_.weight(i) + embedding_.shift()) / unit_);
  }
  std::vector<double> savings(candidates.size());
  const uint64_t steps = candidates.size() * prices.size() * centre_.size();
  if (context.device != nullptr && steps >= settings.least_device_steps) {
    constexpr size_t kMostTiles = 1 << 16;  // of which the sums take 16 MiB
    for (size_t first = 0, end = 0; first < candidates.size() && !context.stop(); first = end) {
      Batch batch;
      do {
        AddGroup(candidates.subspan(end, kCandidateGroup), radii, batch);
        end += kCandidateGroup;
      } while (end < candidates.size() && batch.steps < settings.device_batch_steps &&
               batch.tiles.size() < kMostTiles);
      CJ_RETURN_IF_ERROR(
          Run(*context.device, reaches, batch, absl::MakeSpan(savings).subspan(first)));
    }
  } else {
    ForEachRun(candidates.size(), kCandidateGroup, static_cast<double>(steps) / 16,
               [&](size_t first, size_t count) {
                 if (context.stop()) return;
                 Batch batch;
                 AddGroup(candidates.subspan(first, count), radii, batch);
                 Run(CpuBackend(), reaches, batch, {&savings[first], count}).IgnoreError();
               });
  }
  if (context.stop()) return Stopped();
  const double shade = 1 + static_cast<double>(kTileBlocks * kPointBlock + 8) * kFloatRoundoff;
  const double underflow = static_cast<double>(prices.size()) * kTiniest * kTiniest;
  for (double& saving : savings) saving = (saving * shade + underflow) * unit_ * heaviest_;
  return savings;
}

}  // namespace crossjoin::kmedoids
