// Gaussian elimination on a Gram matrix, an item at a time, for rss and logdet: in doubles with a
// guard, and exactly.
#ifndef CROSSJOIN_KERNELS_SCORE_MEASURES_ELIMINATION_H_
#define CROSSJOIN_KERNELS_SCORE_MEASURES_ELIMINATION_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/score/measures/measure.h"

namespace crossjoin::score {

// Where the chosen rows and columns may have a smaller eigenvalue, the doubles are not trusted.
inline constexpr double kLeastEigenvalue = 1e-7;

// Symmetric, with ones on the diagonal.
struct Gram {
  // `target` is each item's covariance with one more variable of unit variance; or zeros.
  Gram(std::vector<double> given, std::vector<double> with_target);

  size_t size() const { return target.size(); }

  // Of the share that `count` items leave of the target's variance, or of their log determinant.
  // Cholesky's method is exact for a matrix that is off by about count^2 roundings, and either
  // value moves by that over the least eigenvalue (Higham 2002, chapter 10).
  double Error(size_t count) const {
    return static_cast<double>((count + 2) * (count + 2)) * kRounding /
           std::max(least_eigenvalue, kLeastEigenvalue);
  }

  // By interlacing, chosen items have no eigenvalue below the least of all; and with ones on the
  // diagonal, none below their determinant over e.
  bool Trusts(double pivot, double determinant) const {
    return pivot > kLeastEigenvalue &&
           (least_eigenvalue > kLeastEigenvalue || determinant > 3 * kLeastEigenvalue);
  }

  std::vector<double> entries;  // [size][size]
  std::vector<double> target;
  double least_eigenvalue = -kEndless;  // unknown for a large matrix
};

// The LDL^T factorisation of each start of a path, and what that leaves of every other item. A
// value that is not trusted is a NaN. Not thread-safe.
class Elimination {
 public:
  // By position.
  struct Level {
    double determinant = 1;
    double residual = 1;  // of the target's variance
    std::vector<double> variances;
    std::vector<double> covariances;  // with the target
    std::vector<double> row{};        // of the item that was eliminated last
    double pivot = 1;
  };

  Elimination(const Gram& gram, const Slots& slots);

  void Place(Path path);
  const Level& After(size_t depth) const { return levels_[depth]; }
  uint32_t PositionOf(uint32_t item) const { return positions_[item]; }

  double Pivot(const Level& level, uint32_t position) const {
    const double pivot = level.variances[position];
    return gram_.Trusts(pivot, level.determinant * pivot) && level.determinant > 0 ? pivot
                                                                                   : kUnknown;
  }

 private:
  const Gram& gram_;
  const bool ascends_;  // so that earlier positions never come again
  std::vector<uint32_t> positions_;
  std::vector<double> entries_;
  std::vector<Level> levels_;
};

// One step of Bareiss's fraction-free elimination, on an integer matrix. Each later entry becomes
// the minor of the pivots so far with its own row and column. `previous` is the last pivot, or 1.
void EliminateExactly(std::vector<std::vector<BigInt>>& matrix, size_t pivot,
                      const BigInt& previous);

// The numbers times their common denominator, which it returns.
BigInt ScaleToIntegers(absl::Span<const Number> numbers, std::vector<BigInt>& integers);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_MEASURES_ELIMINATION_H_
