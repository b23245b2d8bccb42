#include <algorithm>
#include <random>
#include <set>
#include <tuple>

#include "kernels/cpu/aligned_vector.h"
#include "kernels/cuda/cuda_backend.h"
#include "kernels/generate/space.h"
#include "kernels/status_macros.h"

namespace crossjoin::cuda {
namespace {

// `compute(backend)` returns a StatusOr of something comparable.
template <typename Compute>
absl::Status Compare(Backend& backend, absl::string_view what, const Compute& compute) {
  CJ_ASSIGN_OR_RETURN(const auto theirs, compute(backend));
  if (theirs == compute(CpuBackend()).value()) return absl::OkStatus();
  return absl::InternalError(absl::StrCat("its ", what, " differ from the CPU's"));
}

absl::StatusOr<std::vector<uint8_t>> SomeRows(Backend& backend) {
  const Space space = Space::Create({.family = Family::kPermutations,
                                     .order = Order::kSplit,
                                     .n = 300,
                                     .min_k = 3,
                                     .max_k = 3})
                          .value();
  TileBatch batch;
  TileBatcher batcher(20'000, [&](TileBatch first) {
    batch = std::move(first);
    return false;
  });
  space.Cut({space.count() / 2, space.count()}, batcher).IgnoreError();
  const size_t bytes = batch.rows * batch.shape.row_bytes();
  std::vector<uint8_t> rows(bytes + kPadding);
  CJ_RETURN_IF_ERROR(backend.Expand(batch, rows.data()));
  rows.resize(bytes);
  return rows;
}

absl::StatusOr<AlignedVector<double>> SomeCosts(Backend& backend) {
  constexpr size_t kBlocks = 3;
  constexpr size_t kPoints = kBlocks * kPointBlock;
  std::mt19937 random(1);
  AlignedVector<double> numbers(5 * kPoints);
  for (double& number : numbers) number = std::uniform_real_distribution()(random);
  const absl::Span<const double> all = numbers;
  const PointsView points{NewDataId(),
                          Norm::kRoot,
                          kBlocks,
                          3,
                          all.first(3 * kPoints),
                          all.subspan(3 * kPoints, kPoints),
                          all.first(9)};
  AlignedVector<double> results(kPoints + 3);
  CJ_RETURN_IF_ERROR(backend.Distances(points, {1}, results.data()));
  CJ_RETURN_IF_ERROR(backend.Savings(points, {0, 1, 2}, &numbers[4 * kPoints], &results[kPoints]));
  return results;
}

absl::StatusOr<std::vector<float>> SomeFloatSavings(Backend& backend) {
  constexpr size_t kPoints = 8;
  constexpr size_t kDimensions = 2;
  std::mt19937 random(3);
  std::vector<float> numbers((kDimensions + 1) * kCandidateGroup);
  for (float& number : numbers) number = std::uniform_real_distribution<float>()(random);
  const std::vector<float> reaches(kPoints, 3);
  std::vector<float> savings(kCandidateGroup);
  const FloatPoints points{NewDataId(),
                           Curve::kArc,
                           {0.1F, 0.01F},
                           kDimensions,
                           {numbers.data(), kPoints * (kDimensions + 2)}};
  CJ_RETURN_IF_ERROR(
      backend.FloatSavings(points, {reaches, numbers, {{0, 0, kPoints}}}, savings.data()));
  return savings;
}

absl::StatusOr<std::set<std::tuple<int64_t, uint32_t, uint32_t>>> SomeSurvivors(Backend& backend) {
  constexpr size_t kLength = 2 * kLevelBlock;
  constexpr size_t kCandidates = 70;
  std::mt19937 random(2);
  AlignedVector<Level> levels(kCandidates * kLength);
  for (Level& level : levels) level = random() % 64;  // too low to saturate
  const std::vector<int64_t> rebates(kCandidates, 3);
  const uint32_t prefixes[] = {0, 1, 0, 2, 1, 2, 5, 66};
  std::vector<Survivor> survivors;
  CJ_RETURN_IF_ERROR(backend.Filter({NewDataId(), kLength, levels.data(), rebates},
                                    {4, 2, prefixes}, 15 * kLength, survivors));
  std::set<std::tuple<int64_t, uint32_t, uint32_t>> sorted;
  for (const auto& [score, prefix, last] : survivors) sorted.emplace(score, prefix, last);
  return sorted;
}

}  // namespace

absl::Status CheckAgainstCpu(Backend& backend) {
  CJ_RETURN_IF_ERROR(Compare(backend, "rows", SomeRows));
  CJ_RETURN_IF_ERROR(Compare(backend, "distances or savings", SomeCosts));
  CJ_RETURN_IF_ERROR(Compare(backend, "savings in single precision", SomeFloatSavings));
  return Compare(backend, "filtered sets", SomeSurvivors);
}

}  // namespace crossjoin::cuda
