#include "kernels/optimize/classify/training_set.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <utility>

#include "kernels/algebra/counting.h"
#include "kernels/geometry/separator.h"
#include "kernels/optimize/classify/planes/nearest_point.h"
#include "kernels/optimize/classify/planes/whitened.h"
#include "kernels/optimize/classify/row_weights.h"
#include "kernels/optimize/scatter.h"
#include "kernels/row_error.h"

namespace crossjoin::classify {
namespace {

size_t BitsOf(const BigInt& value) { return mpz_sizeinbase(value.get_mpz_t(), 2); }

// Subtracts the median, and returns it with a size that all but the farthest values are within.
std::pair<BigInt, size_t> Centre(std::vector<BigInt>& values) {
  std::vector<BigInt> sorted = values;
  std::sort(sorted.begin(), sorted.end());
  const BigInt median = sorted[sorted.size() / 2];
  for (BigInt& value : values) value -= median;
  const BigInt bulk = sorted[sorted.size() - 1 - sorted.size() / 8] - sorted[sorted.size() / 8];
  return {median, BitsOf(bulk > 0 ? bulk : BigInt(sorted.back() - sorted.front()))};
}

// An exact affine change of coordinates, which changes no split but suits the floating-point
// filter.
void PlacePoints(const std::vector<ScaledDecimals>& columns, const std::vector<Term>& terms,
                 TrainingSet& set) {
  std::vector<std::vector<BigInt>> values(terms.size(), std::vector<BigInt>(set.rows(), 1));
  std::vector<size_t> spreads;
  for (size_t t = 0; t < terms.size(); ++t) {
    int places = 0;
    for (const uint32_t feature : terms[t]) {
      places += columns[feature].places;
      for (size_t row = 0; row < set.rows(); ++row) values[t][row] *= columns[feature].units[row];
    }
    auto [median, spread] = Centre(values[t]);
    set.factors.push_back(Power(10, places));
    set.shifts.push_back(std::move(median));
    spreads.push_back(spread);
  }
  const size_t widest = *std::max_element(spreads.begin(), spreads.end());
  set.points.assign(set.rows(), {BigInt(1) << (widest - 1)});
  for (size_t t = 0; t < terms.size(); ++t) {
    const size_t stretch = widest - spreads[t];
    set.factors[t] <<= stretch;
    set.shifts[t] <<= stretch;
    for (size_t row = 0; row < set.rows(); ++row) {
      set.points[row].emplace_back(values[t][row] << stretch);
    }
  }
}

// Models are applied in doubles, so every term must fit in one.
absl::Status CheckSizes(const Matrix& features, uint32_t degree) {
  const double largest = std::pow(std::numeric_limits<double>::max(), 1.0 / std::min(degree, 30U));
  for (size_t i = 0; i < features.values.size(); ++i) {
    if (std::abs(features.values[i]) <= largest) continue;
    return InvalidRow(i / features.columns,
                      "a feature is not a number, or too large for double arithmetic");
  }
  return absl::OkStatus();
}

// Doubles settle the order, except among numbers that round to the same one.
std::vector<RankedRow> SortRows(const DecimalMatrix& exact, const Matrix& nearest, size_t feature) {
  using Entry = std::pair<double, uint32_t>;
  const auto less = [&](const Entry& a, const Entry& b) {
    if (a.first != b.first || exact.values.empty()) return a.first < b.first;
    const std::string& first = exact.values[a.second * exact.columns + feature];
    const std::string& second = exact.values[b.second * exact.columns + feature];
    return first != second && *Decimal::Parse(first) < *Decimal::Parse(second);
  };
  std::vector<Entry> entries(nearest.rows);
  for (uint32_t row = 0; row < nearest.rows; ++row) entries[row] = {nearest.at(row, feature), row};
  std::sort(entries.begin(), entries.end(), less);
  std::vector<RankedRow> sorted(entries.size());
  for (uint32_t i = 0, rank = 0; i < entries.size(); ++i) {
    if (i > 0 && less(entries[i - 1], entries[i])) ++rank;
    sorted[i] = {entries[i].second, rank};
  }
  return sorted;
}

template <typename Value>
std::vector<Value> WithWeight(const std::vector<Value>& values,
                              const std::vector<uint64_t>& weights) {
  std::vector<Value> kept;
  for (size_t at = 0, each = values.size() / weights.size(); at < values.size(); ++at) {
    if (weights[at / each] > 0) kept.push_back(values[at]);
  }
  return kept;
}

// Exact linear programming is slow on a large set, so there it runs only if doubles fail.
std::optional<geometry::Vector> SeparatorOf(const TrainingSet& set,
                                            const std::vector<Demand>& demands) {
  if (const size_t rank = set.points[0].size(); rank > 10 || rank * demands.size() > 4000) {
    const Whitened points(set, demands);
    std::vector<uint32_t> all(demands.size());
    std::iota(all.begin(), all.end(), 0);
    const Direction direction = NearestPoint::Of(points.vectors(), all, NeverStop).direction;
    const double margin = (points.vectors().transpose() * direction.normalized()).minCoeff();
    if (margin > points.margin() / 4 || !set.is_narrow()) return points.Exact(direction);
  }
  return geometry::Separator(set.Oriented(demands));
}

}  // namespace

absl::StatusOr<TrainingSet> TrainingSet::Create(const Input& input, MemoryLease& memory) {
  const DecimalMatrix& features = input.features;
  if (features.rows() == 0) return Invalid("there are no rows, or no features");
  if (features.rows() > kMaxRows) return Invalid("a classifier takes at most ", kMaxRows, " rows");
  if (input.labels.size() != features.rows()) {
    return Invalid("there are ", input.labels.size(), " labels for ", features.rows(), " rows");
  }
  const uint32_t last_class = *std::max_element(input.labels.begin(), input.labels.end());
  if (last_class >= kMaxClasses) return Invalid("there may be at most ", kMaxClasses, " classes");
  CJ_RETURN_IF_ERROR(memory.Require("the data", 100 * features.rows() * features.columns));
  TrainingSet set{input.labels, last_class + 1, input.degree};
  CJ_ASSIGN_OR_RETURN(set.approximate, features.Nearest());
  CJ_RETURN_IF_ERROR(CheckSizes(set.approximate, input.degree));
  CJ_ASSIGN_OR_RETURN(RowWeights weights, RowWeights::Parse(input.weights, set.rows()));
  if (const std::vector<uint64_t>& units = weights.units;
      std::count(units.begin(), units.end(), 0) > 0) {
    Input rest = input;
    rest.features = {features.columns, WithWeight(features.values, units),
                     WithWeight(features.doubles, units)};
    rest.labels = WithWeight(input.labels, units);
    rest.weights = WithWeight(input.weights, units);
    return Create(rest, memory);
  }
  set.weights = std::move(weights.units);
  set.unit = weights.unit;
  set.total_weight = std::accumulate(set.weights.begin(), set.weights.end(), uint64_t{0});
  if (input.kind == Kind::kTree && !input.hyperplane_rules) {
    for (size_t feature = 0; feature < features.columns; ++feature) {
      set.sorted.push_back(SortRows(features, set.approximate, feature));
    }
    return set;
  }
  CJ_ASSIGN_OR_RETURN(const std::vector<ScaledDecimals> columns, features.Scale(memory));
  CJ_ASSIGN_OR_RETURN(const std::vector<Term> terms,
                      TermsUpTo(features.columns, input.degree,
                                input.kind == Kind::kTree ? geometry::kMaxRank - 1 : kMaxTerms));
  CJ_RETURN_IF_ERROR(memory.Require("the exact points", 500 * set.rows() * (terms.size() + 1)));
  PlacePoints(columns, terms, set);
  return set;
}

std::vector<geometry::Vector> TrainingSet::Oriented(const std::vector<Demand>& demands) const {
  std::vector<geometry::Vector> vectors;
  vectors.reserve(demands.size());
  for (const auto [row, above] : demands) {
    for (BigInt& entry : vectors.emplace_back(points[row])) {
      if (!above) entry = -entry;
    }
  }
  return vectors;
}

std::optional<TrainingSet> TrainingSet::WithoutNoise() const {
  if (points.empty() || !is_narrow()) return std::nullopt;
  Columns terms = Columns::Ones(std::ssize(points[0]), std::ssize(points));
  const std::vector<Term> products = TermsUpTo(approximate.columns, degree, kMaxTerms).value();
  for (Eigen::Index row = 0; row < terms.cols(); ++row) {
    for (Eigen::Index t = 0; t < std::ssize(products); ++t) {
      terms(t + 1, row) = ValueOf(products[t], approximate.row(row));
    }
  }
  for (auto term : terms.rowwise()) term /= std::max(term.cwiseAbs().maxCoeff(), 1e-300);
  const Columns transform = Orthonormalizer(terms, 1e-12);
  if (transform.cols() == terms.rows() ||
      std::cmp_equal(transform.cols(), geometry::DropDependentColumns(points)[0].size())) {
    return std::nullopt;
  }
  TrainingSet steady = *this;
  for (size_t t = 0; t < products.size(); ++t) {
    if (!transform.row(static_cast<Eigen::Index>(t) + 1).isZero(0)) continue;
    steady.factors[t] = steady.shifts[t] = 0;
    for (geometry::Vector& point : steady.points) point[t + 1] = 0;
  }
  return steady;
}

Node TrainingSet::Separate(const std::vector<Demand>& demands) const {
  Node test{.weights = std::vector<double>(factors.size()), .bias = -1};
  const size_t above =
      std::count_if(demands.begin(), demands.end(), [](Demand demand) { return demand.above; });
  if (above == 0) return test;
  const std::optional<geometry::Vector> direction =
      above < demands.size() ? SeparatorOf(*this, demands) : std::nullopt;
  test.bias = 1;
  if (!direction.has_value()) return test;

  geometry::Vector exact;
  BigInt bias = (*direction)[0] * points[0][0];
  for (size_t t = 0; t < factors.size(); ++t) {
    exact.emplace_back((*direction)[t + 1] * factors[t]);
    bias -= (*direction)[t + 1] * shifts[t];
  }
  exact.push_back(bias);
  test.weights.resize(exact.size());
  geometry::Approximate(exact, test.weights.data());
  test.bias = test.weights.back();
  test.weights.pop_back();
  return test;
}

Fit TrainingSet::Score(std::vector<Node> nodes) const {
  Fit fit{{static_cast<uint32_t>(approximate.columns), degree, std::move(nodes)}};
  const std::vector<uint32_t> predicted = fit.model.Predict(approximate).value();
  for (size_t row = 0; row < rows(); ++row) {
    fit.errors += predicted[row] != labels[row] ? weights[row] : 0;
  }
  return fit;
}

Tally::Tally(const TrainingSet& set) {
  struct ByValue {
    bool operator()(const geometry::Vector& a, const geometry::Vector& b) const { return a < b; }
  };
  struct Share {
    uint32_t first_row = 0;
    uint64_t weight = 0;
  };
  std::map<std::reference_wrapper<const geometry::Vector>, std::array<Share, 2>, ByValue> by_point;
  for (uint32_t row = 0; row < set.rows(); ++row) {
    Share& share = by_point[set.points[row]][set.labels[row]];
    share = {share.weight == 0 ? row : share.first_row, share.weight + set.weights[row]};
  }
  std::vector<std::pair<uint32_t, uint64_t>> kept;
  for (const auto& [point, by_class] : by_point) {
    const auto [less, more] =
        std::minmax(by_class[0], by_class[1], [](Share a, Share b) { return a.weight < b.weight; });
    unavoidable += less.weight;
    if (more.weight > less.weight) kept.emplace_back(more.first_row, more.weight - less.weight);
  }
  // Any run of points is then a fair sample, so a poor hyperplane shows itself early.
  const Scatter scatter(std::max<size_t>(kept.size(), 1));
  for (size_t i = 0; i < kept.size(); ++i) {
    rows.push_back(kept[scatter(i)].first);
    weights.push_back(kept[scatter(i)].second);
  }
}

std::vector<Demand> Tally::Demands(const TrainingSet& set) const {
  std::vector<Demand> demands(rows.size());
  for (size_t point = 0; point < rows.size(); ++point) demands[point] = DemandOf(set, point);
  return demands;
}

}  // namespace crossjoin::classify
