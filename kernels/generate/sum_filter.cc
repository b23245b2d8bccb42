#include "kernels/generate/sum_filter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/generate/sum_walk.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

constexpr double kMostReachableBytes = 128 << 20;
constexpr double kMostCountingBytes = 4e11;  // that the counting semiring may pass over

// Weights less the lightest, over their greatest common divisor. So they start at 0 and have no
// common gaps, which keeps the sets of sums small.
struct Normalised {
  explicit Normalised(std::vector<Wide> given) : weights(std::move(given)) {
    if (!weights.empty()) lightest = *std::min_element(weights.begin(), weights.end());
    BigInt common;
    for (Wide& weight : weights) common = gcd(common, FromWide(weight -= lightest));
    divisor = std::max<Wide>(1, ToWide(common));
    for (Wide& weight : weights) heaviest = std::max(heaviest, weight /= divisor);
  }

  // The same limits for rows of k items, in these terms. `most` is negative if it is empty.
  SumWindow Window(SumWindow given, uint32_t k) const {
    const Wide least = std::max<Wide>(0, given.least - lightest * k);
    const Wide most = given.most - lightest * k;
    const SumWindow window{(least + divisor - 1) / divisor,
                           most < 0 ? -1 : std::min(most / divisor, heaviest * k)};
    return window.least <= window.most ? window : SumWindow{0, -1};
  }

  std::vector<Wide> weights;
  Wide lightest = 0;
  Wide divisor = 1;
  Wide heaviest = 0;
};

class SumFilter final : public RowFilter {
 public:
  SumFilter(Space space, std::vector<Wide> weights, SumWindow window, MemoryLease& memory)
      : space_(std::move(space)), items_(std::move(weights)), window_(window) {
    if (space_.layers().empty() || items_.weights.empty()) return;
    max_k_ = space_.layers().back().shape.size;
    for (const Space::Layer& layer : space_.layers()) {
      limit_ = std::max(limit_, WindowOf(layer).most);
    }
    const double bytes = static_cast<double>(items_.weights.size()) * (max_k_ + 1) *
                         (static_cast<double>(limit_) / 8 + 64);
    const Split split = SplitOf(space_.spec().order);
    const bool exact = split != Split::kHalves && bytes <= kMostReachableBytes &&
                       memory.Require("the sets of sums", static_cast<uint64_t>(bytes)).ok();
    tree_.emplace(space_.census(), split, items_.weights, max_k_,
                  exact ? std::optional(static_cast<uint64_t>(limit_)) : std::nullopt);
  }

  const Space& space() const override { return space_; }

  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const override {
    for (const Space::Layer& layer : space_.layers()) {
      const SumWindow window = WindowOf(layer);
      if (layer.ranks.end <= range.begin || layer.ranks.begin >= range.end || window.most < 0) {
        continue;
      }
      CJ_RETURN_IF_ERROR(tree_.has_value() ? WalkSums(space_, layer, *tree_, items_.weights, window,
                                                      range, sink, stop)
                                           : space_.Cut(range, sink, stop));
    }
    return absl::OkStatus();
  }

  std::optional<BigInt> Count(MemoryLease& memory, const StopCheck& stop) const override {
    if (!tree_.has_value()) return std::nullopt;
    const SumSemiring semiring{mpz_sizeinbase(BigInt(MostRows() + 1).get_mpz_t(), 2) + 1,
                               static_cast<uint64_t>(limit_)};
    const double bytes =
        (max_k_ + 2.0) * static_cast<double>(limit_ + 1) * static_cast<double>(semiring.bits) / 8;
    const double passes = static_cast<double>(
        std::min<uint64_t>(space_.census().Supply(0, 1), max_k_) * items_.weights.size());
    // Listing takes no longer than visiting every row.
    if (bytes * passes > std::min(kMostCountingBytes,
                                  1e6 + 100 * std::min(space_.count(), BigInt(1e30)).get_d()) ||
        !memory.Require("counting", static_cast<uint64_t>(3 * bytes)).ok()) {
      return std::nullopt;
    }
    std::vector<SumPolynomial> by_size = {semiring.Term(0)};
    for (uint64_t item = 0; item < items_.weights.size(); ++item) {
      if (stop()) return std::nullopt;
      const uint64_t copies = std::min<uint64_t>(space_.census().Supply(item, 1), max_k_);
      by_size =
          Convolve(semiring, by_size, SumsOfItem(semiring, items_.weights[item], copies), max_k_);
    }
    BigInt rows;
    for (const Space::Layer& layer : space_.layers()) {
      const auto [least, most] = WindowOf(layer);
      const SumPolynomial& sums = by_size[layer.shape.size];
      rows += semiring.TotalFrom(sums, static_cast<uint64_t>(least)) -
              semiring.TotalFrom(sums, static_cast<uint64_t>(most + 1));
    }
    return rows;
  }

  absl::Status CheckRankable(absl::Span<const uint64_t> row) const override {
    Wide sum = 0;
    for (const uint64_t item : row.subspan(0, kMaxFilteredK)) {
      sum += item < items_.weights.size() ? items_.weights[item] : 0;
    }
    const SumWindow window = items_.Window(window_, std::min<size_t>(row.size(), kMaxFilteredK));
    return sum >= window.least && sum <= window.most
               ? absl::OkStatus()
               : Invalid("not a row: its sum is out of range");
  }

 private:
  SumWindow WindowOf(const Space::Layer& layer) const {
    return items_.Window(window_, layer.shape.size);
  }

  BigInt MostRows() const {
    BigInt most;
    for (const Sums& sums : tree_->root().by_size) most = std::max(most, sums.rows);
    return most;
  }

  const Space space_;
  const Normalised items_;
  const SumWindow window_;
  uint32_t max_k_ = 0;
  Wide limit_ = 0;               // no sum that qualifies is greater
  std::optional<SumTree> tree_;  // none without items or rows
};

absl::StatusOr<Decimal> ParseLimit(const std::string& text, absl::string_view which) {
  absl::StatusOr<Decimal> limit = Decimal::Parse(text);
  if (limit.ok()) return limit;
  return Invalid("the ", which, " sum: ", limit.status().message());
}

}  // namespace

absl::StatusOr<std::unique_ptr<RowFilter>> MakeSumFilter(const Space& space,
                                                         const SumLimits& limits,
                                                         MemoryLease& memory) {
  const SpaceSpec& spec = space.spec();
  if (limits.weights.size() != spec.n) {
    return Invalid("there are ", limits.weights.size(), " weights for ", spec.n, " items");
  }
  const uint64_t k = space.layers().empty() ? 0 : space.layers().back().shape.size;
  const uint64_t terms = spec.n * k * (spec.repeat || spec.order == Order::kSplit ? 1 + k / 16 : 1);
  if (k > kMaxFilteredK || terms > kMaxFilterWork) {
    return Invalid("with weights, K may be at most ", kMaxFilteredK, " and N times K at most ",
                   kMaxFilterWork, "; less with repetition or in split order");
  }
  CJ_RETURN_IF_ERROR(
      memory.Require("the filter", spec.n * ((k + 1) * (100 + k) * (spec.repeat ? 2 : 1) + 1000)));
  CJ_ASSIGN_OR_RETURN(const ScaledDecimals scaled, ScaledDecimals::Parse(limits.weights));
  CJ_ASSIGN_OR_RETURN(std::vector<Wide> weights, scaled.Narrow("weights"));
  SumWindow window{-kBeyondSums, kBeyondSums};
  if (limits.min_sum.has_value()) {
    CJ_ASSIGN_OR_RETURN(const Decimal least, ParseLimit(*limits.min_sum, "least"));
    window.least = ToWide(least.Ceiling(scaled.places));
  }
  if (limits.max_sum.has_value()) {
    CJ_ASSIGN_OR_RETURN(const Decimal most, ParseLimit(*limits.max_sum, "greatest"));
    window.most = ToWide(most.Floor(scaled.places));
  }
  return std::make_unique<SumFilter>(space, std::move(weights), window, memory);
}

}  // namespace crossjoin
