#include "kernels/optimize/kmedoids/costs/points/mismatch_costs.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/cpu/mismatches.h"
#include "kernels/optimize/kmedoids/costs/dense_costs.h"

namespace crossjoin::kmedoids {
namespace {

// The least and the greatest value of each column, NaN apart.
struct ColumnBounds {
  explicit ColumnBounds(size_t columns) : lows(columns, kInfinity), highs(columns, -kInfinity) {}

  void Add(const Matrix& rows) {
    for (size_t row = 0; row < rows.rows; ++row) {
      for (size_t column = 0; column < rows.columns; ++column) {
        lows[column] = std::min(lows[column], rows.at(row, column));
        highs[column] = std::max(highs[column], rows.at(row, column));
      }
    }
  }
  double Range(size_t column) const { return std::max(0.0, highs[column] - lows[column]); }

  std::vector<double> lows;
  std::vector<double> highs;
};

// A coding says how a row is stored, and computes a tile from stored rows.
class GowerCoding {
 public:
  using Word = double;

  explicit GowerCoding(const Input& input)
      : order_(FirstIds(input.data.columns)),
        bounds_(input.data.columns),
        ranges_(RangesOf(input)) {
    const std::vector<bool> categorical = CategoricalColumns(input);
    const auto numeric_end = std::stable_partition(
        order_.begin(), order_.end(), [&](uint32_t column) { return !categorical[column]; });
    const auto has_gaps = [](const Matrix& rows) {
      return std::any_of(rows.values.begin(), rows.values.end(),
                         [](double value) { return std::isnan(value); });
    };
    columns_ = {static_cast<size_t>(numeric_end - order_.begin()), order_.size(),
                has_gaps(input.data) || has_gaps(input.candidates)};
    bounds_.Add(input.data);
    bounds_.Add(input.candidates);
  }

  size_t words() const { return order_.size(); }
  double PairWork() const { return (columns_.gaps ? 2 : 1) * (0.5 + 0.15 * columns_.all); }

  void WriteOrigin(absl::Span<const double> row, Word* out, size_t stride = 1) const {
    for (size_t axis = 0; axis < order_.size(); ++axis) {
      const uint32_t column = order_[axis];
      const double range = ranges_[column] > 0 ? ranges_[column] : 1;
      out[axis * stride] =
          axis < columns_.numeric ? (row[column] - bounds_.lows[column]) / range : row[column];
    }
  }
  void WritePoint(absl::Span<const double> row, Word* block, size_t lane) const {
    WriteOrigin(row, block + lane, kPointBlock);
  }

  template <typename... Arguments>
  void Tile(Arguments... arguments) const {
    GowerTile(columns_, arguments...);
  }

 private:
  std::vector<uint32_t> order_;  // of the input's columns: the numeric ones first
  ColumnBounds bounds_;
  std::vector<double> ranges_;
  MixedColumns columns_{};
};

class JaccardCoding {
 public:
  using Word = uint64_t;

  explicit JaccardCoding(const Input& input) : words_(RoundUp(input.data.columns, 64) / 64) {}

  size_t words() const { return words_; }
  double PairWork() const { return 2 + static_cast<double>(words_); }

  static void WriteOrigin(absl::Span<const double> row, Word* out) {
    for (size_t column = 0; column < row.size(); ++column) {
      out[column / 64] |= Word{row[column] != 0 ? 1U : 0U} << column % 64;
    }
  }
  void WritePoint(absl::Span<const double> row, Word* block, size_t lane) const {
    WriteOrigin(row, block + lane * words_);
  }

  template <typename... Arguments>
  void Tile(Arguments... arguments) const {
    JaccardTile(words_, arguments...);
  }

 private:
  size_t words_;
};

template <typename Coding>
class MismatchCosts final : public DenseCosts {
 public:
  using Word = typename Coding::Word;

  // What the costs of any of the points have in common.
  struct Candidates {
    Candidates(const Input& input, absl::Span<const uint32_t> chosen)
        : coding(input), count(chosen.size()), origins(count * coding.words()) {
      for (size_t j = 0; j < count; ++j) {
        coding.WriteOrigin(CandidateTable(input).row(chosen[j]), &origins[j * coding.words()]);
      }
    }

    Coding coding;
    size_t count;
    std::vector<Word> origins;
  };

  MismatchCosts(const Matrix& data, std::vector<uint32_t> rows, absl::Span<const double> weights,
                std::shared_ptr<const Candidates> shared, CacheShare cache)
      : DenseCosts(rows.size(), shared->count, cache),
        data_(data),
        rows_(std::move(rows)),
        shared_(std::move(shared)),
        block_words_(kPointBlock * shared_->coding.words()),
        weights_(blocks() * kPointBlock, 0.0),
        words_(blocks() * block_words_, Word{0}) {
    for (size_t i = 0; i < points(); ++i) {
      weights_[i] = weights.empty() ? 1 : weights[i];
      shared_->coding.WritePoint(data.row(rows_[i]), &words_[i / kPointBlock * block_words_],
                                 i % kPointBlock);
    }
  }

  double weight(size_t point) const override { return weights_[point]; }

  std::unique_ptr<Costs> OfPoints(absl::Span<const uint32_t> points) const override {
    std::vector<uint32_t> rows;
    std::vector<double> weights;
    for (const uint32_t point : points) {
      rows.push_back(rows_[point]);
      weights.push_back(weight(point));
    }
    return std::make_unique<MismatchCosts>(data_, std::move(rows), weights, shared_, CacheShare());
  }

 private:
  void Tile(size_t block, absl::Span<const uint32_t> candidates, double* out) const override {
    shared_->coding.Tile(&words_[block * block_words_], shared_->origins.data(), candidates.data(),
                         candidates.size(), &weights_[block * kPointBlock], out);
  }
  double PairWork() const override { return shared_->coding.PairWork(); }

  const Matrix& data_;
  const std::vector<uint32_t> rows_;
  const std::shared_ptr<const Candidates> shared_;
  const size_t block_words_;
  AlignedVector<double> weights_;  // [blocks][kPointBlock]; 0 for the padding
  AlignedVector<Word> words_;      // [blocks][block_words_]
};

template <typename Coding>
std::unique_ptr<Costs> MakeCoded(const Input& input, const Selection& selection, CacheShare cache) {
  using Coded = MismatchCosts<Coding>;
  return std::make_unique<Coded>(
      input.data, selection.points, selection.weights,
      std::make_shared<typename Coded::Candidates>(input, selection.candidates), cache);
}

}  // namespace

std::vector<bool> CategoricalColumns(const Input& input) {
  std::vector<bool> categorical(input.data.columns, input.metric == Metric::kHamming);
  for (const uint32_t column : input.categorical) categorical[column] = true;
  return categorical;
}

std::vector<double> RangesOf(const Input& input) {
  if (!input.ranges.empty()) return input.ranges;
  ColumnBounds bounds(input.data.columns);
  bounds.Add(input.data);
  bounds.Add(input.candidates);
  std::vector<double> ranges(input.data.columns);
  for (size_t column = 0; column < ranges.size(); ++column) ranges[column] = bounds.Range(column);
  return ranges;
}

Matrix InUnitCube(const Matrix& rows) {
  ColumnBounds bounds(rows.columns);
  bounds.Add(rows);
  Matrix scaled = rows;
  for (size_t at = 0; at < scaled.values.size(); ++at) {
    const size_t column = at % rows.columns;
    const double share = (rows.values[at] - bounds.lows[column]) / bounds.Range(column);
    scaled.values[at] = std::isnan(share) ? 0.5 : share;
  }
  return scaled;
}

std::unique_ptr<Costs> MakeMismatchCosts(const Input& input, const Selection& selection,
                                         CacheShare cache) {
  return input.metric == Metric::kJaccard ? MakeCoded<JaccardCoding>(input, selection, cache)
                                          : MakeCoded<GowerCoding>(input, selection, cache);
}

}  // namespace crossjoin::kmedoids
