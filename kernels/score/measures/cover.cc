// cover and nearest: the weighted sum, over a matrix's rows, of the greatest entry in the chosen
// columns. The least is the greatest of the negated matrix.
//
// It is monotone and submodular, so r more items add no more than the r greatest gains that each
// would add alone (Nemhauser, Wolsey and Fisher 1978).

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "absl/types/span.h"
#include "kernels/score/measures/catalogue.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

// [items][height], where the height is the rows, filled up with zeros for the kernels.
struct Coverage {
  Numbers entries;
  size_t items;
  size_t height;
  double sign;
};

// `Word` is a double for each row; or, where all entries are 0 or 1, a bit for each.
template <typename Word>
class CoverTracker final : public RowByRow<CoverTracker<Word>> {
 public:
  CoverTracker(const Coverage& coverage, absl::Span<const Word> columns, const Slots& slots)
      : columns_(columns),
        words_(columns.size() / coverage.items),
        sign_(coverage.sign),
        slots_(slots),
        states_(slots.size() + 1, {columns.begin(), columns.begin() + words_}),
        gains_(slots.size()) {
    this->estimate = coverage.entries.OfSum(static_cast<double>(coverage.height));
    this->lane_work = 5 + static_cast<double>(words_) / (kBits ? 2 : 8);
    this->bound_work = this->lane_work * slots.items() / 4;
    std::vector<Word> all = states_[0];
    for (size_t at = 0; at < columns.size(); ++at) {
      all[at % words_] = Greater(all[at % words_], columns[at]);
      states_[0][at % words_] = kBits ? 0 : std::min(states_[0][at % words_], columns[at]);
    }
    greatest_ = Value(all, all.data());
  }

  void Place(Path path) override {
    const Word* column = &columns_[path.back() * words_];
    const std::vector<Word>& before = states_[path.size() - 1];
    std::transform(before.begin(), before.end(), column, states_[path.size()].begin(), Greater);
    if (path.size() < gains_.size()) gains_[path.size()].clear();
  }

  double Finish(Path start, uint32_t last) const {
    return sign_ * Value(states_[start.size()], &columns_[last * words_]);
  }

  Interval Bound(Path path, uint32_t next, Sides sides) override {
    const std::vector<Word>& state = states_[path.size()];
    Interval bound{Value(state, state.data()), greatest_};
    if (sign_ > 0 ? sides.high : sides.low) {
      const Path candidates = slots_.Candidates(path.size(), next);
      std::vector<double>& gains = gains_[path.size()];
      while (gains.size() < candidates.size()) {
        gains.push_back(sign_ * Finish(path, candidates.rbegin()[gains.size()]) - bound.low);
      }
      sorted_.assign(gains.begin(), gains.begin() + candidates.size());
      const double gained =
          SumOfGreatest(absl::MakeSpan(sorted_), slots_.size() - path.size(), false);
      const double rounding =
          this->estimate.relative * this->estimate.size + this->estimate.absolute;
      bound.high = std::min(bound.high, bound.low + gained + 2 * slots_.size() * rounding);
    }
    return bound.Scaled(sign_);
  }

 private:
  static constexpr bool kBits = std::is_integral_v<Word>;

  static Word Greater(Word a, Word b) {
    if constexpr (kBits) return a | b;
    return std::max(a, b);
  }

  double Value(const std::vector<Word>& state, const Word* column) const {
    if constexpr (kBits) {
      return static_cast<double>(CountUnion(state.data(), column, words_));
    } else {
      return SumOfGreater(state.data(), column, words_);
    }
  }

  const absl::Span<const Word> columns_;
  const size_t words_;
  const double sign_;
  const Slots& slots_;
  std::vector<std::vector<Word>> states_;   // for each start of the path
  std::vector<std::vector<double>> gains_;  // likewise, of each position from the last
  std::vector<double> sorted_;
  double greatest_;
};

class CoverMeasure final : public Measure {
 public:
  explicit CoverMeasure(Coverage coverage) : coverage_(std::move(coverage)) {
    const Numbers& entries = coverage_.entries;
    if (!entries.whole || entries.range.low < 0 || entries.range.high > 1) return;
    const size_t words = (coverage_.height + 63) / 64;
    bits_.resize(coverage_.items * words);
    for (size_t at = 0; at < entries.lanes.size(); ++at) {
      const size_t row = at % coverage_.height;
      bits_[at / coverage_.height * words + row / 64] |= static_cast<uint64_t>(entries.lanes[at])
                                                         << row % 64;
    }
  }

  Number Exact(Path row) const override {
    if (row.empty()) return std::nullopt;
    Rational sum;
    for (size_t at = 0; at < coverage_.height; ++at) {
      const auto entry = [&](uint32_t item) -> const Rational& {
        return *coverage_.entries.exact[item * coverage_.height + at];
      };
      sum += entry(std::ranges::max(row, {}, entry));
    }
    return sum * coverage_.sign;
  }

  std::unique_ptr<Tracker> Track(const Slots& slots) const override {
    if (!bits_.empty()) return std::make_unique<CoverTracker<uint64_t>>(coverage_, bits_, slots);
    return std::make_unique<CoverTracker<double>>(coverage_, coverage_.entries.lanes, slots);
  }

  // The best alone first, so that those which are left soon have little to add.
  std::vector<uint32_t> Order() const override {
    std::vector<double> alone(coverage_.items);
    for (size_t at = 0; at < coverage_.entries.lanes.size(); ++at) {
      alone[at / coverage_.height] += coverage_.entries.lanes[at];
    }
    std::vector<uint32_t> order(coverage_.items);
    std::iota(order.begin(), order.end(), 0);
    if (coverage_.entries.range.greatest() < kEndless) {
      std::ranges::stable_sort(order, std::greater<>(), [&](uint32_t item) { return alone[item]; });
    }
    return order;
  }

 private:
  const Coverage coverage_;
  std::vector<uint64_t> bits_;
};

MadeMeasure CoverOf(int sign, const Arguments& arguments) {
  const Grid& grid = arguments.matrices[0];
  const size_t height = RoundUp(std::max<size_t>(grid.rows, 1), 8);
  std::vector<Number> entries(grid.columns * height, 0);
  for (size_t row = 0; row < grid.rows; ++row) {
    const Rational weight = arguments.column.empty() ? 1 : *arguments.column[row];
    if (weight < 0) return Invalid("the weight of row ", row, " is negative");
    for (size_t item = 0; item < grid.columns; ++item) {
      entries[item * height + row] = sign * weight * *grid.values[row * grid.columns + item];
    }
  }
  return std::make_unique<CoverMeasure>(
      Coverage{Numbers(std::move(entries)), grid.columns, height, static_cast<double>(sign)});
}

}  // namespace

MadeMeasure MakeCover(Arguments arguments) { return CoverOf(1, arguments); }
MadeMeasure MakeNearest(Arguments arguments) { return CoverOf(-1, arguments); }

}  // namespace crossjoin::score
