#include "kernels/generate/row_source.h"

#include <algorithm>
#include <numeric>

#include "kernels/cpu/expand.h"
#include "kernels/generate/sampler.h"
#include "kernels/generate/space.h"
#include "kernels/generate/tiles/row_counter.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

// Keeps the rows at some positions of a walk.
class RowPicker final : public TileSink {
 public:
  explicit RowPicker(std::vector<BigInt> positions)
      : positions_(std::move(positions)), order_(positions_.size()), rows_(positions_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::sort(order_.begin(), order_.end(),
              [&](size_t a, size_t b) { return positions_[a] > positions_[b]; });
  }

  bool done() const { return order_.empty(); }

  bool Take(const Tile& tile) override {
    for (passed_ += tile.rows; !done() && positions_[order_.back()] < passed_; order_.pop_back()) {
      const uint32_t from_end = BigInt(passed_ - positions_[order_.back()]).get_ui();
      auto& [shape, bytes] = rows_[order_.back()];
      shape = tile.table->shape;
      bytes.resize(shape.row_bytes() + kPadding);
      Expand({tile.table, tile.first + tile.rows - from_end, 1, tile.left}, bytes.data());
    }
    return !done();
  }

  // In the order of the positions as they were given.
  bool Send(TileSink& sink) const {
    std::shared_ptr<const Table> single_row;
    return std::all_of(rows_.begin(), rows_.end(), [&](const auto& row) {
      if (single_row == nullptr || single_row->shape != row.first) {
        single_row = MakeTable(row.first, 1);
      }
      return sink.Take({single_row.get(), 0, 1, row.second.data()});
    });
  }

 private:
  const std::vector<BigInt> positions_;
  std::vector<size_t> order_;  // of the positions still to come, the next last
  std::vector<std::pair<RowShape, std::vector<uint8_t>>> rows_;
  BigInt passed_;
};

}  // namespace

absl::Status RowSource::Sample(const RankRange& range, uint64_t rows, uint64_t seed,
                               MemoryLease& memory, TileSink& sink, const StopCheck& stop) const {
  RowCounter counter([&](const BigInt& /*rank*/) { return !stop(); });
  CJ_RETURN_IF_ERROR(Cut(range, counter, stop));
  if (counter.rows() == 0 || rows == 0) return absl::OkStatus();
  CJ_RETURN_IF_ERROR(Sampler::Check({0, counter.rows()}, rows));
  const size_t row_bytes = ShapeFor(space().layers().back().shape).row_bytes();
  CJ_RETURN_IF_ERROR(memory.Require("the sample", rows * (row_bytes + 2 * kPadding)));
  RowPicker picker(Sampler({0, counter.rows()}, seed).Next(rows));
  absl::Status status = Cut(range, picker, stop);
  if (!picker.done()) return status;
  return picker.Send(sink) ? absl::OkStatus() : absl::CancelledError("the sample was cancelled");
}

}  // namespace crossjoin
