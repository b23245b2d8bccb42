#include "kernels/optimize/cells/cells.h"

#include <algorithm>
#include <utility>

#include "kernels/generate/tiles/literal_rows.h"
#include "kernels/geometry/arrangement.h"
#include "kernels/geometry/cell_count.h"
#include "kernels/row_error.h"

namespace crossjoin::cells {
namespace {

class Cells final : public RowFilter {
 public:
  explicit Cells(const std::vector<geometry::Vector>& hyperplanes)
      : hyperplanes_(hyperplanes), arrangement_(hyperplanes) {}

  const Space& space() const override { return arrangement_.corners(); }

  RowShape ShapeFor(RowShape /*shape*/) const override {
    const auto size = static_cast<uint32_t>(arrangement_.size());
    return {size, size, 1};
  }

  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const override {
    constexpr uint64_t kStepsPerReport = 512;
    LiteralRows rows(ShapeFor({}), sink);
    std::vector<uint8_t> row(arrangement_.size());
    uint64_t steps = 0;
    CJ_RETURN_IF_ERROR(arrangement_.ForEachCell(
        range,
        [&](absl::Span<const int8_t> cell) {
          std::transform(cell.begin(), cell.end(), row.begin(),
                         [](int sign) { return sign > 0 ? 1 : 0; });
          return rows.Add(row.data());
        },
        [&](uint64_t corners) {
          if (++steps % 16 == 0 && stop()) return false;
          return steps % kStepsPerReport != 0 || rows.Reach(range.begin + corners);
        },
        stop));
    return rows.Flush() ? absl::OkStatus() : absl::CancelledError("the cells were cancelled");
  }

  std::optional<BigInt> Count(MemoryLease& /*memory*/, const StopCheck& stop) const override {
    return geometry::CountCells(hyperplanes_, stop);
  }

  absl::Status CheckRankable(absl::Span<const uint64_t> /*row*/) const override {
    return Invalid("cells cannot be ranked");
  }

 private:
  std::vector<geometry::Vector> hyperplanes_;
  geometry::Arrangement arrangement_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RowFilter>> MakeCells(const DecimalMatrix& hyperplanes,
                                                     MemoryLease& memory) {
  if (hyperplanes.columns < 2 || hyperplanes.columns > geometry::kMaxRank) {
    return Invalid("a hyperplane needs 1 to ", geometry::kMaxRank - 1,
                   " coefficients and a constant");
  }
  if (hyperplanes.rows() > kMaxColumns) {
    return Invalid("there may be at most ", kMaxColumns, " hyperplanes");
  }
  CJ_ASSIGN_OR_RETURN(const std::vector<ScaledDecimals> columns, hyperplanes.Scale(memory));
  std::vector<geometry::Vector> vectors(hyperplanes.rows());
  for (size_t row = 0; row < vectors.size(); ++row) {
    for (const ScaledDecimals& column : columns) vectors[row].push_back(column.units[row]);
    vectors[row].back() *= -1;
    if (std::count(vectors[row].begin(), vectors[row].end() - 1, 0) + 1 == std::ssize(columns)) {
      return InvalidRow(row, "all its coefficients are zero, so it is not a hyperplane");
    }
  }
  return std::make_unique<Cells>(vectors);
}

}  // namespace crossjoin::cells
