// rss: the residual sum of squares of a target on the chosen columns and a constant. It is the
// squared distance from the target to their span, so a column that the others already span adds
// nothing.
//
// More columns never fit worse. So no row of a subtree beats the fit on its path and all the
// candidates together (Furnival and Wilson 1974, "Regressions by leaps and bounds").

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "kernels/score/measures/catalogue.h"
#include "kernels/score/measures/elimination.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

// A correlation matrix with the target last, from which variables are swept out one by one.
class Sweep {
 public:
  Sweep(const Gram& gram, Path order) : size_(order.size() + 1), entries_(size_ * size_, 1) {
    for (size_t i = 0; i < order.size(); ++i) {
      for (size_t j = 0; j < order.size(); ++j) {
        At(i, j) = gram.entries[order[i] * gram.size() + order[j]];
      }
      At(i, order.size()) = At(order.size(), i) = gram.target[order[i]];
    }
  }

  double& At(size_t i, size_t j) { return entries_[i * size_ + j]; }

  void Remove(size_t pivot) {
    for (size_t i = 0; i < size_; ++i) {
      const double factor = At(i, pivot) / At(pivot, pivot);
      for (size_t j = 0; j < size_ && i != pivot; ++j) At(i, j) -= factor * At(pivot, j);
    }
  }

 private:
  size_t size_;
  std::vector<double> entries_;
};

// Its lanes are shares of the total sum of squares.
class Fits final : public RowByRow<Fits> {
 public:
  Fits(const Gram& gram, const Rational& total, const Slots& slots)
      : gram_(gram), slots_(slots), elimination_(gram, slots) {
    constexpr size_t kMostSweptBytes = 16 << 20;
    estimate = {total == 0 ? 1 : total, 2, 0, total == 0 ? kEndless : gram.Error(slots.size())};
    lane_work = 6;
    bound_work = 60;
    const size_t n = gram.size();
    if (!slots.AreOne(Slot::Kind::kSet) || total == 0) return;
    Sweep sweep(gram, slots.order);
    for (size_t next = n, bytes = 0; next-- > 0;) {
      bytes += sizeof(double) * (next + 1) * (next + 1);
      if (bytes >= kMostSweptBytes) break;
      const double determinant =
          sweep.At(next, next) * (supersets_.empty() ? 1 : supersets_.back().determinant);
      if (!gram.Trusts(sweep.At(next, next), determinant)) break;
      sweep.Remove(next);
      Superset& superset = supersets_.emplace_back(Superset{determinant, {}});
      for (size_t i = 0; i <= next; ++i) {
        for (size_t j = 0; j <= next; ++j) {
          superset.left.push_back(sweep.At(i < next ? i : n, j < next ? j : n));
        }
      }
    }
  }

  void Place(Path path) override { elimination_.Place(path); }

  double Finish(Path start, uint32_t last) const {
    const Elimination::Level& level = elimination_.After(start.size());
    const uint32_t at = elimination_.PositionOf(last);
    return level.residual -
           level.covariances[at] * level.covariances[at] / elimination_.Pivot(level, at);
  }

  Interval Bound(Path path, uint32_t next, Sides sides) override {
    const size_t candidates = gram_.size() - next;
    const bool swept = sides.low && candidates <= supersets_.size();
    return {swept ? WithAll(path, next, supersets_[candidates - 1]) : 0,
            std::fmin(1, elimination_.After(path.size()).residual)};
  }

 private:
  // What the positions from some `next` on leave of those before, and of the target.
  struct Superset {
    double determinant;
    std::vector<double> left;  // [next + 1][next + 1]
  };

  double WithAll(Path path, uint32_t next, const Superset& superset) {
    const size_t size = path.size() + 1;
    chosen_.clear();
    for (const uint32_t item : path) chosen_.push_back(elimination_.PositionOf(item));
    chosen_.push_back(next);
    small_.resize(size * size);
    for (size_t i = 0; i < size; ++i) {
      for (size_t j = i; j < size; ++j) {
        small_[i * size + j] = superset.left[chosen_[i] * (next + 1) + chosen_[j]];
      }
    }
    double determinant = superset.determinant;
    for (size_t pivot = 0; pivot + 1 < size; ++pivot) {
      const double* row = &small_[pivot * size];
      determinant *= row[pivot];
      if (!gram_.Trusts(row[pivot], determinant)) return 0;
      const double inverse = 1 / row[pivot];
      for (size_t i = pivot + 1; i < size; ++i) {
        for (size_t j = i; j < size; ++j) small_[i * size + j] -= row[i] * inverse * row[j];
      }
    }
    return small_.back() - gram_.Error(size + gram_.size() - next);
  }

  const Gram& gram_;
  const Slots& slots_;
  Elimination elimination_;
  std::vector<Superset> supersets_;  // with one candidate, with two, and so on
  std::vector<uint32_t> chosen_;
  std::vector<double> small_;
};

BigInt Dot(const std::vector<BigInt>& a, const std::vector<BigInt>& b) {
  BigInt sum;
  for (size_t at = 0; at < a.size(); ++at) {
    mpz_addmul(sum.get_mpz_t(), a[at].get_mpz_t(), b[at].get_mpz_t());
  }
  return sum;
}

// A constant column counts as one that is unrelated to all others.
Gram Correlations(const std::vector<std::vector<BigInt>>& centred) {
  std::vector<std::vector<long double>> units;
  for (const std::vector<BigInt>& column : centred) {
    const long double length = std::sqrt(Approximate(Dot(column, column)));
    std::vector<long double>& unit = units.emplace_back();
    for (const BigInt& value : column) unit.push_back(value == 0 ? 0 : Approximate(value) / length);
  }
  const size_t n = centred.size() - 1;
  std::vector<double> entries(n * n, 1);
  std::vector<double> target(n);
  const auto dot = [&](size_t a, size_t b) {
    return static_cast<double>(
        std::inner_product(units[a].begin(), units[a].end(), units[b].begin(), 0.0L));
  };
  for (size_t a = 0; a < n; ++a) {
    for (size_t b = 0; b < a; ++b) entries[a * n + b] = entries[b * n + a] = dot(a, b);
    target[a] = dot(a, n);
  }
  return {std::move(entries), std::move(target)};
}

class RssMeasure final : public Measure {
 public:
  RssMeasure(std::vector<std::vector<BigInt>> centred, Rational unit)
      : centred_(std::move(centred)), unit_(std::move(unit)), gram_(Correlations(centred_)) {}

  // The Gram determinant with the target, over that without it.
  Number Exact(Path row) const override {
    std::vector<uint32_t> chosen(row.begin(), row.end());
    chosen.push_back(gram_.size());
    std::vector matrix(chosen.size(), std::vector<BigInt>(chosen.size()));
    for (size_t i = 0; i < chosen.size(); ++i) {
      for (size_t j = 0; j <= i; ++j) {
        matrix[i][j] = matrix[j][i] = Dot(centred_[chosen[i]], centred_[chosen[j]]);
      }
    }
    BigInt determinant = 1;
    for (size_t pivot = 0; pivot < row.size(); ++pivot) {
      if (matrix[pivot][pivot] == 0) continue;
      EliminateExactly(matrix, pivot, determinant);
      determinant = matrix[pivot][pivot];
    }
    return unit_ * matrix.back().back() / determinant;
  }

  std::unique_ptr<Tracker> Track(const Slots& slots) const override {
    return std::make_unique<Fits>(gram_, *Exact({}), slots);
  }

  // That of forward selection, so that the candidates which are left soon fit badly.
  std::vector<uint32_t> Order() const override {
    const size_t n = gram_.size();
    std::vector<uint32_t> order(n);
    std::iota(order.begin(), order.end(), 0);
    Sweep sweep(gram_, order);
    const auto gain = [&](uint32_t item) {
      return sweep.At(item, item) > kLeastEigenvalue
                 ? sweep.At(item, n) * sweep.At(item, n) / sweep.At(item, item)
                 : -1;
    };
    for (auto next = order.begin(); next != order.end() && next - order.begin() < 200; ++next) {
      std::iter_swap(next, std::ranges::max_element(next, order.end(), {}, gain));
      if (gain(*next) >= 0) sweep.Remove(*next);
    }
    return order;
  }

 private:
  const std::vector<std::vector<BigInt>> centred_;  // each column, and then the target
  const Rational unit_;                             // of the target's squares
  const Gram gram_;
};

}  // namespace

MadeMeasure MakeRss(Arguments arguments) {
  constexpr double kMostProducts = 1e10;
  const Grid& grid = arguments.matrices[0];
  if (grid.rows == 0 || grid.columns > 2000 ||
      static_cast<double>(grid.columns * grid.values.size()) > kMostProducts) {
    return Invalid(
        "rss takes a matrix of up to 2000 columns, whose rows times its squared columns are from 1 "
        "to 1e10");
  }
  std::vector<std::vector<BigInt>> centred(grid.columns + 1);
  BigInt scale;
  for (size_t item = 0; item <= grid.columns; ++item) {
    std::vector<Number> column = arguments.column;
    for (size_t row = 0; item < grid.columns && row < grid.rows; ++row) {
      column[row] = grid.values[row * grid.columns + item];
    }
    scale = ScaleToIntegers(column, centred[item]) * grid.rows;
    const BigInt sum = std::accumulate(centred[item].begin(), centred[item].end(), BigInt());
    for (BigInt& value : centred[item]) value = value * grid.rows - sum;
  }
  return std::make_unique<RssMeasure>(std::move(centred), Rational(1, scale * scale));
}

}  // namespace crossjoin::score
