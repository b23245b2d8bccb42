// logdet: the logarithm of the determinant of the chosen rows and columns. It has no value where
// that is not positive.
//
// For a covariance matrix, r more items add no more than the logarithms of the r greatest variances
// that the path leaves (Hadamard's inequality). Any other matrix is left to the exact path.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "absl/types/span.h"
#include "kernels/score/measures/catalogue.h"
#include "kernels/score/measures/elimination.h"

namespace crossjoin::score {
namespace {

class Volumes final : public RowByRow<Volumes> {
 public:
  Volumes(const Gram& gram, const std::vector<double>& logs, const Slots& slots)
      : gram_(gram),
        logs_(logs),
        slots_(slots),
        elimination_(gram, slots),
        states_(slots.size() + 1) {
    double largest = 0;
    for (const double each : logs) largest = std::max(largest, std::abs(each));
    const double size = slots.size() * (largest - std::log(kLeastEigenvalue));
    estimate = {1, size, 0, gram.Error(slots.size()) + slots.size() * size * kRounding};
    lane_work = 15;
    bound_work = 10 * slots.items();
  }

  void Place(Path path) override {
    states_[path.size()] = Finish(path.first(path.size() - 1), path.back());
    elimination_.Place(path);
  }

  double Finish(Path start, uint32_t last) const {
    return states_[start.size()] + logs_[last] +
           std::log(
               elimination_.Pivot(elimination_.After(start.size()), elimination_.PositionOf(last)));
  }

  Interval Bound(Path path, uint32_t next, Sides sides) override {
    if (!sides.high || gram_.least_eigenvalue < -kLeastEigenvalue / 100 ||
        std::isnan(states_[path.size()])) {
      return {};
    }
    gains_.clear();
    for (const uint32_t item : slots_.Candidates(path.size(), next)) {
      const double variance =
          elimination_.After(path.size()).variances[elimination_.PositionOf(item)];
      gains_.push_back(logs_[item] + std::log(std::max(variance, 0.0) + kLeastEigenvalue +
                                              gram_.Error(slots_.size())));
    }
    return {-kEndless, states_[path.size()] + SumOfGreatest(absl::MakeSpan(gains_),
                                                            slots_.size() - path.size(), false)};
  }

 private:
  const Gram& gram_;
  const std::vector<double>& logs_;
  const Slots& slots_;
  Elimination elimination_;
  std::vector<double> states_;  // of each start of the path
  std::vector<double> gains_;
};

class LogdetMeasure final : public Measure {
 public:
  explicit LogdetMeasure(Grid grid) : grid_(std::move(grid)), gram_(Correlations()) {}

  Number Exact(Path row) const override {
    std::vector<std::vector<BigInt>> matrix(row.size());
    BigInt scale = 1;
    for (size_t i = 0; i < row.size(); ++i) {
      std::vector<Number> entries;
      for (const uint32_t item : row) entries.emplace_back(At(row[i], item));
      scale *= ScaleToIntegers(entries, matrix[i]);
    }
    BigInt determinant = 1;
    for (size_t pivot = 0; pivot < row.size(); ++pivot) {
      const auto usable = std::find_if(matrix.begin() + pivot, matrix.end(),
                                       [&](const auto& each) { return each[pivot] != 0; });
      if (usable == matrix.end()) return std::nullopt;
      if (usable != matrix.begin() + pivot) scale = -scale;
      std::iter_swap(matrix.begin() + pivot, usable);
      EliminateExactly(matrix, pivot, determinant);
      determinant = matrix[pivot][pivot];
    }
    return Rounded(std::log(Approximate(Rational(determinant) / scale)));
  }

  std::unique_ptr<Tracker> Track(const Slots& slots) const override {
    return std::make_unique<Volumes>(gram_, logs_, slots);
  }

 private:
  const Rational& At(size_t a, size_t b) const { return *grid_.values[a * grid_.columns + b]; }

  // All zeros, which no pivot passes, unless the matrix is symmetric to within rounding and has a
  // positive diagonal.
  Gram Correlations() {
    const size_t n = grid_.rows;
    std::vector<long double> roots;
    for (size_t a = 0; a < n; ++a) roots.push_back(std::sqrt(Approximate(At(a, a))));
    std::vector<double> entries;
    for (size_t at = 0; at < n * n; ++at) {
      entries.push_back(
          static_cast<double>(Approximate(*grid_.values[at]) / roots[at / n] / roots[at % n]));
    }
    bool suits = true;
    for (size_t at = 0; at < n * n; ++at) {
      suits = suits && std::abs(entries[at] - entries[at % n * n + at / n]) < kRounding / 2;
    }
    for (const long double root : roots) {
      logs_.push_back(suits ? static_cast<double>(2 * std::log(root)) : 0);
    }
    Gram gram(suits ? std::move(entries) : std::vector<double>(n * n), std::vector<double>(n));
    if (!suits) gram.least_eigenvalue = -kEndless;
    return gram;
  }

  const Grid grid_;
  std::vector<double> logs_;  // of the diagonal
  const Gram gram_;
};

}  // namespace

MadeMeasure MakeLogdet(Arguments arguments) {
  return std::make_unique<LogdetMeasure>(std::move(arguments.matrices[0]));
}

}  // namespace crossjoin::score
