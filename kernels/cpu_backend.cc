#include <algorithm>

#include "absl/strings/str_cat.h"
#include "kernels/backend.h"
#include "kernels/cpu/instruction_set.h"
#include "kernels/cpu/savings.h"

namespace crossjoin {
namespace {

// With a few thousand points, a panel fits in the second-level cache.
constexpr size_t kPanelRows = 64;

// Writes each prefix's element-wise minimum. Neighbours mostly differ in their first item alone, so
// the minimum of the others is kept in `shared`.
void TakeMinima(const LevelsView& levels, const Prefixes& prefixes, Level* shared, Level* minima) {
  const size_t length = levels.length;
  for (size_t row = 0; row < prefixes.rows; ++row, minima += length) {
    if (prefixes.width == 0) {
      std::fill_n(minima, length, kTopLevel);
      continue;
    }
    const absl::Span<const uint32_t> others = prefixes.row(row).subspan(1);
    if (row == 0 || others != prefixes.row(row - 1).subspan(1)) {
      std::fill_n(shared, length, kTopLevel);
      for (const uint32_t item : others) {
        Minimum(shared, levels.levels + item * length, length, shared);
      }
    }
    Minimum(shared, levels.levels + prefixes.row(row)[0] * length, length, minima);
  }
}

void FilterPanel(const LevelsView& levels, const Prefixes& panel, uint32_t first_prefix,
                 int64_t threshold, std::vector<Survivor>& survivors) {
  thread_local AlignedVector<Level> minima;
  minima.resize(std::max(minima.size(), (kPanelRows + 1) * levels.length), 0);
  TakeMinima(levels, panel, &minima[kPanelRows * levels.length], minima.data());
  int64_t rebates[kPanelRows] = {};
  for (size_t row = 0; row < panel.rows; ++row) {
    for (const uint32_t item : panel.row(row)) rebates[row] += levels.rebates[item];
  }
  const uint32_t first_last = panel.first_after(0);
  std::vector<Survivor> pairs;
  MinPlus({minima.data(), {rebates, panel.rows}},
          {levels.levels + first_last * levels.length, levels.rebates.subspan(first_last)},
          levels.length, levels.head, threshold, pairs);
  for (const auto [score, row, offset] : pairs) {
    const uint32_t last = first_last + offset;
    if (last >= panel.first_after(row)) survivors.push_back({score, first_prefix + row, last});
  }
}

class Cpu final : public Backend {
 public:
  std::string name() const override { return absl::StrCat("cpu (", InstructionSet(), ")"); }

  absl::Status Expand(const TileBatch& batch, uint8_t* out) override {
    BatchReader(batch).Read(batch.rows, out);
    return absl::OkStatus();
  }

  absl::Status Distances(const PointsView& points, absl::Span<const uint32_t> candidates,
                         double* out) override {
    for (const uint32_t candidate : candidates) {
      crossjoin::Distances(points.norm, points.coordinates.data(), points.blocks, points.dimensions,
                           &points.origins[candidate * points.dimensions], points.weights.data(),
                           out);
      out += points.weights.size();
    }
    return absl::OkStatus();
  }

  absl::Status Savings(const PointsView& points, absl::Span<const uint32_t> candidates,
                       const double* prices, double* out) override {
    AlignedVector<double> column(points.weights.size());
    for (const uint32_t candidate : candidates) {
      alignas(64) double partial_sums[kPointBlock] = {};
      Distances(points, {candidate}, column.data()).IgnoreError();
      AddSavings(column.data(), prices, points.blocks, partial_sums);
      *out++ = FoldSavings(partial_sums);
    }
    return absl::OkStatus();
  }

  size_t PanelRows() const override { return kPanelRows; }

  absl::Status Filter(const LevelsView& levels, const Prefixes& prefixes, int64_t threshold,
                      std::vector<Survivor>& survivors) override {
    survivors.clear();
    for (size_t first = 0; first < prefixes.rows; first += kPanelRows) {
      const Prefixes panel{std::min(kPanelRows, prefixes.rows - first), prefixes.width,
                           prefixes.row(first).data()};
      FilterPanel(levels, panel, first, threshold, survivors);
    }
    const auto least =
        std::min_element(survivors.begin(), survivors.end(),
                         [](const Survivor& a, const Survivor& b) { return a.score < b.score; });
    if (least != survivors.end()) std::iter_swap(survivors.begin(), least);
    return absl::OkStatus();
  }
};

}  // namespace

Backend& CpuBackend() {
  static Backend* const kCpu = new Cpu();
  return *kCpu;
}

}  // namespace crossjoin
