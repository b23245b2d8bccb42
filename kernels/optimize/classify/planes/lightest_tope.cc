#include "kernels/optimize/classify/planes/lightest_tope.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/algebra/counting.h"
#include "kernels/cpu/sides.h"

namespace crossjoin::classify {
namespace {

constexpr size_t kFewPlanes = 48;  // are quicker to score one by one than to sweep

// The vectors as seen along three directions.
class View {
 public:
  // The kernel adds weights in floats, so heavy ones lose their low bits. That only lets more pass.
  explicit View(const std::vector<uint64_t>& weights)
      : size_(weights.size()), stride_(size_ + kRayPadding), floats_(4 * stride_) {
    shift_ = std::bit_width(std::accumulate(weights.begin(), weights.end(), uint64_t{0}) >> 23);
    for (size_t i = 0; i < size_; ++i) {
      floats_[3 * stride_ + i] = static_cast<float>(weights[i] >> shift_);
    }
  }

  // Weight that reaches this in the view has reached `loss`, which is positive.
  float LimitFor(uint64_t loss) const { return static_cast<float>(((loss - 1) >> shift_) + 1); }

  Rays rays() const {
    return {floats_.data(), &floats_[stride_], &floats_[2 * stride_], &floats_[3 * stride_], size_};
  }

  // A vector that nearly vanishes in the view becomes zero, which the kernel takes for unknown.
  void Project(const geometry::Configuration& configuration,
               absl::Span<const geometry::Vector> directions) {
    constexpr double kLeastLength = 1e-6;  // the doubles err by less than 2^-24 of this
    const size_t rank = configuration.rank();
    double near[3][geometry::kMaxRank];
    for (size_t axis = 0; axis < 3; ++axis) geometry::Approximate(directions[axis], near[axis]);
    sums_.assign(3 * size_, 0);
    for (size_t axis = 0; axis < 3; ++axis) {
      double* const sums = &sums_[axis * size_];
      for (size_t c = 0; c < rank; ++c) {
        const double* const coordinates = configuration.approximate(c);
        for (size_t i = 0; i < size_; ++i) sums[i] += near[axis][c] * coordinates[i];
      }
    }
    for (size_t i = 0; i < size_; ++i) {
      const double seen[3] = {sums_[i], sums_[size_ + i], sums_[2 * size_ + i]};
      const double length = std::sqrt(seen[0] * seen[0] + seen[1] * seen[1] + seen[2] * seen[2]);
      const double scale = length > kLeastLength * static_cast<double>(rank) ? 1 / length : 0;
      for (size_t axis = 0; axis < 3; ++axis) {
        floats_[axis * stride_ + i] = static_cast<float>(seen[axis] * scale);
      }
    }
  }

 private:
  size_t size_;
  size_t stride_;
  int shift_;
  std::vector<float> floats_;
  std::vector<double> sums_;
};

Space PencilsOf(const geometry::Configuration& configuration) {
  const uint32_t k = configuration.rank() < 3 ? 0 : configuration.rank() - 2;
  return Space::Create({.order = Order::kColex, .n = configuration.size(), .min_k = k, .max_k = k})
      .value();
}

}  // namespace

LightestTope::LightestTope(const geometry::Configuration& configuration,
                           std::vector<uint64_t> weights)
    : configuration_(configuration),
      weights_(std::move(weights)),
      pencils_(PencilsOf(configuration)) {}

uint64_t LightestTope::PencilWork() const {
  const uint64_t size = configuration_.size();
  return 300 + std::min(size * size / (4 * configuration_.rank()), 4 * size);
}

BigInt LightestTope::PencilsAmong(size_t vectors) const {
  return configuration_.rank() < 3 ? BigInt(1) : Binomial(vectors, configuration_.rank() - 2);
}

void LightestTope::TryPlane(const geometry::Signs& signs, const std::vector<uint32_t>& zeros,
                            Tope& best, const StopCheck& stop) const {
  uint64_t by_sign[3] = {};
  for (size_t i = 0; i < signs.size(); ++i) by_sign[signs[i] + 1] += weights_[i];
  const int negative = by_sign[0] <= by_sign[2] ? -1 : 1;
  const uint64_t off_plane = by_sign[negative + 1];
  if (off_plane >= best.loss) return;

  // Independent vectors can all be given the sign that they want.
  Tope on_plane{0, {}};
  if (zeros.size() >= configuration_.rank()) {
    const geometry::Configuration flat = configuration_.Subset(zeros);
    std::vector<uint64_t> weights;
    weights.reserve(zeros.size());
    for (const uint32_t zero : zeros) weights.push_back(weights_[zero]);
    const LightestTope within(flat, std::move(weights));
    on_plane.loss = best.loss - off_plane;
    within.Search(within.pencils().all(), on_plane, stop);
    if (off_plane + on_plane.loss >= best.loss) return;
  }
  best = {off_plane + on_plane.loss, {}};
  for (const uint32_t position : on_plane.negatives) best.negatives.push_back(zeros[position]);
  for (uint32_t i = 0; i < signs.size(); ++i) {
    if (signs[i] == negative) best.negatives.push_back(i);
  }
  std::sort(best.negatives.begin(), best.negatives.end());
}

LightestTope::Outcome LightestTope::Search(const RankRange& range, Tope& best,
                                           const StopCheck& stop,
                                           absl::Span<const uint32_t> shortlist) const {
  if (configuration_.rank() < 3) {
    const auto try_plane = [&](const geometry::Signs& signs, const std::vector<uint32_t>& zeros) {
      TryPlane(signs, zeros, best, stop);
      return true;
    };
    const bool whole = ForEachFlat(configuration_, stop, try_plane) && !stop();
    return whole ? Outcome{1, configuration_.Corners().count().get_d()} : Outcome{};
  }
  Outcome outcome;
  geometry::Complement complement(configuration_);
  View view(weights_);
  std::vector<uint32_t> corner(configuration_.rank() - 1, ~0U);
  std::vector<uint32_t> survivors(configuration_.size());
  geometry::Signs signs;
  std::vector<uint32_t> zeros;
  bool independent = false;
  std::vector<uint32_t> all(shortlist.empty() ? configuration_.size() : 0);
  std::iota(all.begin(), all.end(), 0);
  if (shortlist.empty()) shortlist = all;
  std::vector<uint32_t> pencil(configuration_.rank() - 2);
  geometry::ForEachRow(pencils_, range, [&](absl::Span<const uint32_t> positions) {
    for (size_t at = 0; at < pencil.size(); ++at) pencil[at] = shortlist[positions[at]];
    if (outcome.pencils == 0 || !std::equal(pencil.begin() + 1, pencil.end(), corner.begin() + 2)) {
      independent = complement.MoveTo(absl::MakeSpan(pencil).subspan(1));
      if (independent) view.Project(configuration_, complement.basis());
    }
    std::copy(pencil.begin(), pencil.end(), corner.begin() + 1);
    size_t count = !independent || best.loss == 0 ? 0 : positions[0];
    std::copy_n(shortlist.begin(), count, survivors.begin());
    if (count > kFewPlanes) {
      count =
          SweepPlanes(view.rays(), pencil[0], view.LimitFor(best.loss), {survivors.data(), count});
    }
    if (count > 0) {
      count =
          FilterPlanes(view.rays(), pencil[0], view.LimitFor(best.loss), {survivors.data(), count});
    }
    for (size_t s = 0; s < count; ++s) {
      corner[0] = survivors[s];
      if (complement.MoveTo(corner) && complement.Look(signs, zeros)) {
        TryPlane(signs, zeros, best, stop);
      }
    }
    if ((count > 0 || outcome.pencils % 64 == 0 || pencil[0] > 500) && stop()) return false;
    ++outcome.pencils;
    outcome.planes += positions[0];
    return true;
  });
  return outcome;
}

}  // namespace crossjoin::classify
