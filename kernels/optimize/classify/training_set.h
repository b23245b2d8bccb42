// Labelled rows, both exactly and as doubles. Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "kernels/geometry/configuration.h"
#include "kernels/optimize/classify/classify.h"

namespace crossjoin::classify {

// A row that a test must send to one side.
struct Demand {
  uint32_t row;
  bool above;
};

struct RankedRow {
  uint32_t row;
  uint32_t rank;  // equal values share one
};

struct TrainingSet {
  static absl::StatusOr<TrainingSet> Create(const Input& input, MemoryLease& memory);

  size_t rows() const { return labels.size(); }

  // Each row's point, negated unless it is to be above.
  std::vector<geometry::Vector> Oriented(const std::vector<Demand>& demands) const;

  // The test that meets the demands by the widest margin.
  Node Separate(const std::vector<Demand>& demands) const;

  // Whether the rank of the points may be small enough to search every hyperplane.
  bool is_narrow() const { return points[0].size() <= geometry::kMaxRank; }

  // A copy that ignores each term that differs from a combination of earlier ones only by rounding
  // noise; or nothing, if there is no such term.
  std::optional<TrainingSet> WithoutNoise() const;

  // Counts the model's errors in double arithmetic.
  Fit Score(std::vector<Node> nodes) const;

  std::vector<uint32_t> labels;
  uint32_t classes = 0;
  uint32_t degree = 1;
  Matrix approximate{};

  // Of each row, in units. No row has none.
  std::vector<uint64_t> weights{};
  double unit = 1;
  uint64_t total_weight = 0;
  bool weighted() const { return total_weight > rows(); }

  // Only for axis rules: the rows in ascending order of each feature.
  std::vector<std::vector<RankedRow>> sorted{};

  // Only for hyperplanes. Row i is (unit, terms), each term centred and scaled so that all have
  // about the same spread; coordinate c + 1 is (term c) * factors[c] - shifts[c].
  std::vector<geometry::Vector> points;
  std::vector<BigInt> factors;
  std::vector<BigInt> shifts;
};

// The distinct points of two classes. Opposite labels at one point cancel, weight for weight.
struct Tally {
  explicit Tally(const TrainingSet& set);

  // Class 1 is to be above, so a direction is right where an oriented vector's sign is positive.
  Demand DemandOf(const TrainingSet& set, size_t point) const {
    return {rows[point], set.labels[rows[point]] == 1};
  }
  std::vector<Demand> Demands(const TrainingSet& set) const;

  std::vector<uint32_t> rows;     // one with the point's majority label, in a scattered order
  std::vector<uint64_t> weights;  // the size of that majority
  uint64_t unavoidable = 0;
};

// Searches `exact` for the proof, and `steady`, which is the same without noise, for a model that
// doubles can hold.
std::unique_ptr<Classifier> MakeSteadied(std::unique_ptr<Classifier> exact,
                                         std::unique_ptr<Classifier> steady);

// The three kinds, each in a file of its own. The input is valid.
std::unique_ptr<Classifier> MakeLinear(TrainingSet set);
absl::StatusOr<std::unique_ptr<Classifier>> MakeMaxout(TrainingSet set, uint32_t pieces,
                                                       const Resources& resources);
absl::StatusOr<std::unique_ptr<Classifier>> MakeTree(TrainingSet set, const Input& input,
                                                     const Resources& resources);

}  // namespace crossjoin::classify
