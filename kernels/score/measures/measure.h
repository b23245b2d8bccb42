// A measure is a number that a row's items give: a homomorphism, whose state for a row follows from
// that for its start. It has three faces: exact, for one row; in lanes, for a batch of rows with
// one start; and as an interval, for all the rows with that start.
#ifndef CROSSJOIN_KERNELS_SCORE_MEASURES_MEASURE_H_
#define CROSSJOIN_KERNELS_SCORE_MEASURES_MEASURE_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/types/span.h"
#include "kernels/cpu/lanes.h"
#include "kernels/score/data.h"
#include "kernels/score/formula/estimate.h"
#include "kernels/score/walk/suffixes.h"

namespace crossjoin::score {

// Follows one walk over rows of one size. Not thread-safe.
class Tracker {
 public:
  virtual ~Tracker() = default;

  // The path has gained its last item. Whatever stood there or later before is gone.
  virtual void Place(Path path) = 0;

  // Over the rows that go on from the path with position `next` or a later one. It may leave out
  // the rounding that `estimate` allows.
  virtual Interval Bound(Path path, uint32_t next, Sides sides) = 0;

  // The scale is 1. `spare` has room for the lanes.
  virtual Operand Lanes(const Batch& batch, double* spare) = 0;

  Estimate estimate;  // without its range

  // Roughly, in nanoseconds.
  double lane_work = 0.1;
  double bound_work = 5;
};

// A tracker that scores row by row, but places the items that neighbours share only once.
// `Self` has `double Finish(Path start, uint32_t last)`, which leaves its state as it is.
template <typename Self>
class RowByRow : public Tracker {
  friend Self;
  RowByRow() = default;

 public:
  Operand Lanes(const Batch& batch, double* spare) final {
    Self& self = static_cast<Self&>(*this);
    const size_t depth = batch.path.size();
    const size_t last = batch.table->cells() - 1;
    row_.assign(batch.path.begin(), batch.path.end());
    row_.resize(depth + last, UINT32_MAX);
    for (uint32_t lane = 0; lane < batch.rows; ++lane) {
      const Path suffix = batch.table->row(batch.first + lane);
      size_t cell = 0;
      while (cell < last && row_[depth + cell] == suffix[cell]) ++cell;
      for (; cell < last; ++cell) {
        row_[depth + cell] = suffix[cell];
        self.Place({row_.data(), depth + cell + 1});
      }
      spare[lane] = self.Finish(row_, suffix[last]);
    }
    return {spare};
  }

 private:
  std::vector<uint32_t> row_;
};

// Exact numbers, and doubles beside them: whole multiples of one unit if those fit, and otherwise
// the nearest. One with no value is a NaN.
struct Numbers {
  explicit Numbers(std::vector<Number> values);

  // Of a sum of up to so many of them.
  Estimate OfSum(double terms) const;

  std::vector<Number> exact;
  std::vector<double> lanes;
  Rational unit = 1;
  bool whole = true;
  Interval range{0, 0};  // of the lanes, and zero
};

// An expression's value for each item; or, if it depends on the place, [places][items].
struct Terms {
  size_t At(size_t place, uint32_t item) const { return place * stride + item; }

  Numbers numbers;
  size_t stride = 0;
};

// Immutable and thread-safe.
class Measure {
 public:
  virtual ~Measure() = default;

  virtual Number Exact(Path row) const = 0;

  // `slots` is not empty, and outlives the tracker.
  virtual std::unique_ptr<Tracker> Track(const Slots& slots) const = 0;

  // Whether every row keeps its value when the item at each place p moves to place moved[p].
  virtual bool Survives(Path /*moved*/) const { return true; }

  // Whether it cannot tell the items a and b from x and y, in that order. They may be equal.
  virtual bool Confuses(uint32_t /*a*/, uint32_t /*b*/, uint32_t /*x*/, uint32_t /*y*/) const {
    return false;
  }

  // The items in the order in which its bound prunes best; or none. It is the same on any machine.
  virtual std::vector<uint32_t> Order() const { return {}; }

  // Its terms, if it is their plain sum.
  virtual const Terms* Summed() const { return nullptr; }
};

// The sum of the `count` greatest values, or of the greatest so many times. It reorders them.
double SumOfGreatest(absl::Span<double> values, size_t count, bool repeats);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_MEASURES_MEASURE_H_
