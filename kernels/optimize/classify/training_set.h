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

  // The test that meets the demands by the widest margin.
  Node Separate(const std::vector<Demand>& demands) const;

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

  // Each point's vector, negated for class 0: a direction is right where its sign is positive.
  geometry::Configuration Oriented(const TrainingSet& set) const;

  std::vector<uint32_t> rows;     // one with the point's majority label, in a scattered order
  std::vector<uint64_t> weights;  // the size of that majority
  uint64_t unavoidable = 0;
};

// The three kinds, each in a file of its own. The input is valid.
std::unique_ptr<Classifier> MakeLinear(TrainingSet set);
absl::StatusOr<std::unique_ptr<Classifier>> MakeMaxout(TrainingSet set, uint32_t pieces,
                                                       const Resources& resources);
absl::StatusOr<std::unique_ptr<Classifier>> MakeTree(TrainingSet set, const Input& input,
                                                     const Resources& resources);

}  // namespace crossjoin::classify
