// The kernels that a GPU can take over from the CPU. Every back end leads to the same bits.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "kernels/cpu/distances.h"
#include "kernels/cpu/float_savings.h"
#include "kernels/cpu/min_plus.h"
#include "kernels/generate/tile_batch.h"

namespace crossjoin {

// Names some unchanging data, so that a device can keep it between calls.
inline uint64_t NewDataId() {
  static std::atomic<uint64_t> last = 0;
  return ++last;
}

// Laid out as Distances takes them.
struct PointsView {
  uint64_t id;
  Norm norm;
  size_t blocks;
  size_t dimensions;
  absl::Span<const double> coordinates;
  absl::Span<const double> weights;
  absl::Span<const double> origins;  // [candidates][dimensions]
};

// Laid out as MinPlus takes them.
struct LevelsView {
  uint64_t id;
  size_t length;
  const Level* levels;  // [candidates][length]
  absl::Span<const int64_t> rebates;
  size_t head = length;  // about how many levels rule out most sets
};

// Sets of candidates, each ascending, in colexicographic order.
struct Prefixes {
  size_t rows;
  size_t width;
  const uint32_t* items;  // [rows][width]

  absl::Span<const uint32_t> row(size_t index) const { return {items + index * width, width}; }
  uint32_t first_after(size_t index) const { return width == 0 ? 0 : row(index).back() + 1; }
};

// Thread-safe. A failure of the device is kAborted, and leaves the outputs unspecified.
class Backend {
 public:
  virtual ~Backend() = default;

  virtual std::string name() const = 0;

  // Writes the batch's rows, and perhaps kPadding bytes more.
  virtual absl::Status Expand(const TileBatch& batch, uint8_t* out) = 0;

  // Writes each candidate's weighted distances, as [candidates][blocks * kPointBlock], aligned.
  virtual absl::Status Distances(const PointsView& points, absl::Span<const uint32_t> candidates,
                                 double* out) = 0;

  // Writes each candidate's saving against the prices, which are aligned; see savings.h.
  virtual absl::Status Savings(const PointsView& points, absl::Span<const uint32_t> candidates,
                               const double* prices, double* out) = 0;

  // Writes the savings of each tile's candidates, as [tiles][kCandidateGroup]. Unless overridden,
  // it runs on the CPU.
  virtual absl::Status FloatSavings(const FloatPoints& points, const FloatPricing& pricing,
                                    float* out) {
    crossjoin::FloatSavings(points, pricing, out);
    return absl::OkStatus();
  }

  // How many prefixes make a good call to Filter.
  virtual size_t PanelRows() const = 0;

  // Replaces `survivors` with every prefix and later candidate whose score is at most `threshold`,
  // the least first. The score is the sum of their least levels, less their rebates.
  virtual absl::Status Filter(const LevelsView& levels, const Prefixes& prefixes, int64_t threshold,
                              std::vector<Survivor>& survivors) = 0;
};

Backend& CpuBackend();

}  // namespace crossjoin
