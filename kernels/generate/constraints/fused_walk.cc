#include "kernels/generate/constraints/fused_walk.h"

#include <algorithm>
#include <string>

#include "kernels/cpu/expand.h"
#include "kernels/cpu/sieve.h"
#include "kernels/generate/tiles/bounded_cache.h"
#include "kernels/generate/tiles/literal_rows.h"

namespace crossjoin {
namespace {

class FusedWalk final : public Pruner, public TileSink {
 public:
  FusedWalk(RowShape shape, const RankRange& range, const Drawing& drawing, Conjunction constraints,
            TileSink& sink, const StopCheck& stop)
      : shape_(shape),
        end_(range.end),
        rest_(range.size()),
        drawing_(drawing),
        constraints_(std::move(constraints)),
        sink_(sink),
        stop_(stop),
        literals_(shape, sink),
        shared_(shape.row_bytes() + kMaxPaletteBytes + kPadding),
        own_(shared_.size()) {}

  // Whether the walk came to the end of its range, and the sink took all its rows.
  bool Finish() { return rest_ <= 0 && !refused_ && literals_.Flush(); }

  void Place(uint32_t slot, uint64_t item) override {
    constraints_.Place(drawing_.ItemAt(slot, item));
  }
  size_t placed() const override { return constraints_.placed().size(); }
  void KeepPlaced(size_t count) override { constraints_.KeepPlaced(count); }

  Verdict Judge(absl::Span<const OpenDraw> open) override {
    open_.assign(open.begin(), open.end());
    for (OpenDraw& draw : open_) draw.first = drawing_.ItemAt(draw.slot, draw.first);
    return verdict_ = constraints_.Judge(open_);
  }

  bool Skip(const BigInt& rows) override {
    rest_ -= rows;
    return GoOn(1);
  }

  bool Take(const Tile& whole) override {
    constexpr uint32_t kRowsWorthATile = 64;
    Tile tile = whole;
    tile.rows = Clamp(rest_, tile.rows);
    rest_ -= tile.rows;
    if (verdict_ == Verdict::kSome) {
      refused_ = !Sieve(tile);
    } else if (verdict_ == Verdict::kAll && tile.rows >= kRowsWorthATile) {
      refused_ = !literals_.Flush() || !sink_.Take(tile);
    } else if (verdict_ == Verdict::kAll) {
      Expand(tile, literals_.Room(tile.rows));
      refused_ = !literals_.Commit(tile.rows);
    }
    return GoOn(1 + tile.rows / 64);
  }

 private:
  // The rows of a table under one filling of the left row's open cells, with zeros in the others.
  struct Expanded {
    std::shared_ptr<const Table> table;  // so that its address stays its own
    std::vector<uint8_t> packed;
    SuffixItems suffixes;
  };

  bool GoOn(uint32_t work) {
    constexpr uint32_t kWorkPerReport = 1 << 15;
    if (refused_ || rest_ <= 0) return false;
    work_ += work;
    if (work_ < kWorkPerReport) return true;
    work_ = 0;
    refused_ = stop_() || !literals_.Reach(end_ - rest_);
    return !refused_;
  }

  bool Sieve(const Tile& tile) {
    // The left row falls into the cells that every row shares and what makes the open ones.
    const size_t left_bytes = tile.table->left_bytes();
    std::copy_n(tile.left, tile.table->window, shared_.begin());
    std::copy(tile.left + tile.table->window, tile.left + left_bytes,
              own_.begin() + tile.table->window);
    std::fill_n(own_.begin(), tile.table->window, 0);
    for (const OpenDraw& draw : open_) {
      const size_t at = size_t{draw.slot} * shape_.cell_bytes;
      const size_t bytes = size_t{draw.k} * shape_.cell_bytes;
      std::copy_n(tile.left + at, bytes, &own_[at]);
      std::fill_n(&shared_[at], bytes, 0);
    }
    Expanded& expanded = Find(*tile.table);

    mask_.assign((tile.rows + 63) / 64, ~uint64_t{0});
    mask_.back() >>= 64 * mask_.size() - tile.rows;
    constraints_.Sieve(expanded.suffixes, tile.first, absl::MakeSpan(mask_));
    return literals_.Commit(GatherRows(
        &expanded.packed[tile.first * GatherStride(shape_.row_bytes())], shape_.row_bytes(),
        shared_.data(), mask_.data(), mask_.size(), literals_.Room(tile.rows)));
  }

  Expanded& Find(const Table& table) {
    const absl::string_view own(reinterpret_cast<const char*>(own_.data()), table.left_bytes());
    if (&table == key_.first && own == key_.second) return *last_;
    key_.first = &table;
    key_.second.assign(own.data(), own.size());
    cache_.MakeRoom();
    last_ = &cache_[key_];
    if (last_->table == nullptr) Fill(table, *last_);
    return *last_;
  }

  void Fill(const Table& table, Expanded& expanded) {
    expanded.table = table.shared_from_this();
    const size_t stride = GatherStride(shape_.row_bytes());
    expanded.packed.resize(table.rows * stride + 64 * sizeof(uint64_t));
    Expand({&table, 0, table.rows, own_.data()}, expanded.packed.data());
    SuffixItems& suffixes = expanded.suffixes;
    suffixes.rows = table.rows;
    suffixes.cells = shape_.columns - placed();
    suffixes.items.resize(size_t{suffixes.rows} * suffixes.cells);
    // A table may run past the last item, in rows that no tile takes.
    const uint32_t last_item = drawing_.items() - 1;
    uint32_t* column = suffixes.items.data();
    for (const OpenDraw& draw : open_) {
      for (uint32_t slot = draw.slot; slot < draw.slot + draw.k; ++slot, ++column) {
        const uint8_t* cell = &expanded.packed[size_t{slot} * shape_.cell_bytes];
        for (size_t row = 0; row < table.rows; ++row, cell += shape_.row_bytes()) {
          column[row * suffixes.cells] =
              std::min(last_item, drawing_.ItemAt(slot, LoadCell(cell, shape_.cell_bytes)));
        }
      }
    }
    for (size_t row = table.rows; row-- > 0 && stride > shape_.row_bytes();) {
      std::memmove(&expanded.packed[row * stride], &expanded.packed[row * shape_.row_bytes()],
                   shape_.row_bytes());
    }
    const size_t numbers =
        suffixes.items.size() + constraints_.size() * (suffixes.rows + size_t{64});
    cache_.Charge(2 * expanded.packed.size() + numbers * sizeof(uint32_t));
  }

  const RowShape shape_;
  const BigInt end_;
  BigInt rest_;  // ranks of the range
  const Drawing& drawing_;
  Conjunction constraints_;
  TileSink& sink_;
  const StopCheck& stop_;
  LiteralRows literals_;
  std::vector<OpenDraw> open_;  // of the subtree last judged
  Verdict verdict_ = Verdict::kSome;
  uint32_t work_ = 0;  // since the last report
  bool refused_ = false;

  std::vector<uint8_t> shared_;
  std::vector<uint8_t> own_;
  std::vector<uint64_t> mask_;
  BoundedCache<std::pair<const Table*, std::string>, Expanded> cache_;
  std::pair<const Table*, std::string> key_;
  Expanded* last_ = nullptr;
};

}  // namespace

absl::Status WalkFused(const Generator& generator, RowShape shape, const BigInt& first_rank,
                       const RankRange& range, const Drawing& drawing,
                       const Conjunction& constraints, TileSink& sink, const StopCheck& stop) {
  FusedWalk walk(shape, range, drawing, constraints, sink, stop);
  TileOutput output(range.size(), walk, stop, &walk);
  generator.Walk(range.begin - first_rank, output);
  return walk.Finish() ? absl::OkStatus() : absl::CancelledError("the walk was cancelled");
}

}  // namespace crossjoin
