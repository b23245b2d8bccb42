// What one candidate saves against a price for each point: the additive part of the K-medoids
// bound. Every instruction set gives the same bits: point i goes to partial sum i % kPointBlock,
// and the partial sums are folded in halves.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/types/span.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/cpu/distances.h"

namespace crossjoin {

// A value for each point, and an extreme for each block of points so that kernels can skip blocks.
class Blocked {
 public:
  // The values start uninitialised.
  explicit Blocked(size_t blocks)
      : blocks_(blocks), values_(blocks * kPointBlock + RoundUp(blocks, 8)) {}

  size_t blocks() const { return blocks_; }
  size_t size() const { return blocks_ * kPointBlock; }
  double* data() { return values_.data(); }
  const double* data() const { return values_.data(); }
  double& operator[](size_t point) { return values_[point]; }
  double operator[](size_t point) const { return values_[point]; }
  const double* extremes() const { return data() + size(); }

  // Call one of these after changing the values: the first for costs, the second for prices.
  void NoteMinima();
  void NoteMaxima();

 private:
  size_t blocks_;
  AlignedVector<double> values_;
};

// The sum over points of max(0, prices[i] - costs[i]).
double Saving(const Blocked& costs, const Blocked& prices);

// The same in chunks, for costs that are never held whole: add each run of blocks to the partial
// sums, in order, and then fold them. All three arrays are aligned.
void AddSavings(const double* costs, const double* prices, size_t blocks, double* partial_sums);

inline double FoldSavings(double* partial_sums) {
  for (size_t half = kPointBlock / 2; half > 0; half /= 2) {
    for (size_t lane = 0; lane < half; ++lane) partial_sums[lane] += partial_sums[lane + half];
  }
  return partial_sums[0];
}

// The same for several candidates against one block. `tile` is [places][kPointBlock], and its row j
// goes to the partial sums at `partial_sums + places[j] * kPointBlock`.
void AddTileSavings(const double* tile, const double* prices, absl::Span<const uint32_t> places,
                    double* partial_sums);

// Sets bit i of masks[j] where tile[j][i] < limits[i]. `tile` and `limits` are aligned.
void MarkBelow(const double* tile, const double* limits, absl::Span<uint16_t> masks);

// The two least costs of each point of a block, and whose the least is. Earlier candidates win
// ties.
struct alignas(64) TwoNearest {
  double first[kPointBlock];
  double second[kPointBlock];
  double owner[kPointBlock];

  // Takes in the costs of some more candidates. `tile` is [owners][kPointBlock], and aligned.
  void Add(const double* tile, absl::Span<const uint32_t> owners);
};

// The sum over points of the least of the columns, in no particular order. They are aligned.
double SumOfMinima(absl::Span<const double* const> columns, size_t blocks);

}  // namespace crossjoin
