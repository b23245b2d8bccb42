// K-medoids: choose K candidates so that serving each point from the nearest costs least.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/matrix.h"
#include "kernels/optimize/problem.h"

namespace crossjoin::kmedoids {

enum class Metric : uint8_t {
  kSquaredEuclidean,
  kEuclidean,
  kEuclideanFloor,
  kManhattan,
  kChebyshev,
  kCosine,       // 1 - cos
  kHaversine,    // kilometres on a sphere; columns are latitude and longitude in degrees
  kPrecomputed,  // row i, column j: the cost of serving point i from candidate j; or infinity
  kEuclideanRound,
  kEuclideanCeiling,
  kCorrelation,  // 1 - Pearson's r
  kHamming,      // the share of the columns that differ
  kJaccard,      // the same, among the columns in which either is not 0; all such values are alike
  kGower,        // the mean difference over the columns that both have; NaN is a missing value
};

enum class Method : uint8_t {
  kBounded,     // proves that no set is better by more than kTolerance; by anything, for integers
  kExhaustive,  // visits every set; ties go to the lexicographically smallest
};

inline constexpr double kTolerance = 1e-9;  // relative
inline constexpr size_t kMaxPoints = 1'000'000;

// Precomputed costs for some of the pairs. A candidate cannot serve a point that it has none for.
struct SparseCosts {
  struct Pair {
    uint32_t point;
    uint32_t candidate;
    double cost;
  };
  size_t points = 0;
  size_t candidates = 0;
  std::vector<Pair> pairs{};  // in any order, and none twice
};

struct Input {
  Matrix data;  // a point in each row; or empty, with `sparse`
  Metric metric = Metric::kSquaredEuclidean;
  std::vector<double> weights{};  // of each point; empty for all ones
  uint32_t k = 0;
  std::vector<uint32_t> required{};  // candidates that must be medoids
  Method method = Method::kBounded;
  Matrix candidates{};   // with the columns of `data`; if empty, each point is a candidate
  SparseCosts sparse{};  // with Metric::kPrecomputed

  // With Metric::kGower, values in a categorical column differ by 0 or 1. In any other, they differ
  // by |x - y| over its range.
  std::vector<uint32_t> categorical{};
  std::vector<double> ranges{};  // of each column; if empty, those of the points and candidates

  // K candidates for Method::kBounded to start from. It never returns a set that costs more.
  std::vector<uint32_t> start{};
};

size_t PointsOf(const Input& input);
size_t CandidatesOf(const Input& input);
std::vector<double> RangesOf(const Input& input);

struct Clustering {
  double cost = 0;                // the weighted distances, summed in row order
  std::vector<uint32_t> medoids;  // ascending
  std::vector<uint32_t> labels;   // of each point: a position in `medoids`
};

// A search that ends with no incumbent has proved that no K candidates reach every point.
class KMedoids : public Problem {
 public:
  // Fails with kInvalidArgument, naming the row, or with kResourceExhausted.
  static absl::StatusOr<std::unique_ptr<KMedoids>> Create(Input input, const Resources& resources);

  // `best` exists and has passed Check.
  virtual Clustering Describe(const Incumbent& best) const = 0;

  virtual const Input& input() const = 0;
};

// Names the first row that the metric cannot take, or whose cost would overflow.
absl::Status CheckPoints(const Matrix& data, Metric metric, absl::Span<const double> weights);

// The same for all that decides the costs of an input that is not sparse.
absl::Status CheckDenseCosts(const Input& input);

}  // namespace crossjoin::kmedoids
