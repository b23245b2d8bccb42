// Integer partitions: k positive parts, largest first, that add up to n.
//
//   n = 7, k = 3:   322 331 421 511
//
// The grade is the parts and the sum that remain. The part before them only says how many of the
// grade's rows may follow, since those with smaller parts come first.
#include <algorithm>
#include <cmath>

#include "kernels/algebra/series.h"
#include "kernels/generate/convolution/graded.h"
#include "kernels/generate/families/registry.h"

namespace crossjoin {
namespace {

constexpr uint64_t kMaxPartitioned = 10'000'000;
constexpr uint64_t kMaxPartitionWork = 1 << 25;  // N times K

// Bounds the partitions of n or less into at most k parts: by C(n + k, k), and by Hardy and
// Ramanujan's exp(pi sqrt(2 n / 3)).
size_t LimbsForPartitions(uint64_t n, uint64_t k) {
  const auto sum = static_cast<double>(n);
  const double nats =
      std::min(static_cast<double>(k) * std::log(sum + 1), M_PI * std::sqrt(2 * sum / 3));
  return static_cast<size_t>(nats / std::log(2) / 64) + 1;
}

// The partitions of a sum into at most `height` parts of at most `width` each are a coefficient of
// the Gaussian binomial (x)_(height + width) / ((x)_height (x)_width), where
// (x)_m = (1 - x)(1 - x^2)...(1 - x^m). It keeps the last one, since the next is usually near.
class BoxCounts {
 public:
  BoxCounts(uint64_t most_sum, uint64_t most_height)
      : series_(0, LimbsForPartitions(most_sum, most_height)) {}

  // Later calls are quickest with no larger a sum.
  BigInt Count(uint64_t height, uint64_t width, uint64_t sum) {
    if (sum > height * width) return 0;
    if (sum == 0) return 1;
    const bool reusable = sum < series_.terms();
    series_.Resize(sum + 1);
    if (!reusable ||
        Steps(height_, height) + Steps(width_, width) > std::min({height, width, sum})) {
      series_.SetToOne();
      height_ = height > width ? height : 0;
      width_ = height > width ? 0 : width;
    }
    Move(height_ + width_, height + width, true);
    Move(std::exchange(height_, height), height, false);
    Move(std::exchange(width_, width), width, false);
    return series_[sum];
  }

 private:
  // A factor 1 - x^i beyond the last term changes nothing.
  uint64_t Effective(uint64_t m) const { return std::min<uint64_t>(m, series_.terms() - 1); }
  uint64_t Steps(uint64_t a, uint64_t b) const {
    return Effective(std::max(a, b)) - Effective(std::min(a, b));
  }

  // Turns (x)_from into (x)_to, above the line or below it.
  void Move(uint64_t from, uint64_t to, bool numerator) {
    for (uint64_t i = std::min(from, to) + 1; i <= Effective(std::max(from, to)); ++i) {
      if ((to > from) == numerator) {
        series_.MultiplyByOneMinus(i);
      } else {
        series_.DivideByOneMinus(i);
      }
    }
  }

  Series series_;
  uint64_t height_ = 0;
  uint64_t width_ = 0;
};

class PartitionPrefix : public PrefixDefaults {
 public:
  static constexpr bool kSliced = true;
  static constexpr bool kLastCellMirrors = true;
  static constexpr uint64_t kTableBytes = 8 << 10;

  class Counter {
   public:
    explicit Counter(const PartitionPrefix& prefix)
        : prefix_(prefix), boxes_(prefix.sum_, prefix.parts_) {}

    BigInt Rows() { return prefix_.CountUpTo(prefix_.caps_.back(), boxes_); }
    BigInt RowsBefore(uint64_t part) { return prefix_.CountUpTo(part - 1, boxes_); }

   private:
    const PartitionPrefix& prefix_;
    BoxCounts boxes_;
  };

  PartitionPrefix(const SpaceSpec& spec, uint32_t k)
      : sum_(spec.n), parts_(k), gap_(spec.parts.distinct ? 1 : 0), caps_(1, *spec.parts.most) {}

  // The suffixes with no part above `most`. Less the smallest of them, they fit in a box.
  BigInt CountUpTo(uint64_t most, BoxCounts& boxes) const {
    if (parts_ == 0) return sum_ == 0 ? 1 : 0;
    const uint64_t smallest_first = 1 + gap_ * (parts_ - 1);
    if (most < smallest_first || sum_ < LeastSum(parts_)) return 0;
    return boxes.Count(parts_, most - smallest_first, sum_ - LeastSum(parts_));
  }

  // The parts after the next one must be able to make up the rest.
  uint64_t Next(uint64_t from) const {
    const uint64_t part = std::max(from, (sum_ + LeastSum(parts_) - 1) / parts_);
    return part <= sum_ - LeastSum(parts_ - 1) ? part : kNoCell;
  }
  uint64_t Last() const { return std::min(caps_.back(), sum_ - LeastSum(parts_ - 1)); }
  uint64_t RunEnd(uint64_t /*part*/) const { return Last() + 1; }

  void Push(uint64_t part) {
    sum_ -= part;
    --parts_;
    caps_.push_back(part - gap_);
  }
  void Pop(uint64_t part) {
    sum_ += part;
    ++parts_;
    caps_.pop_back();
  }

  // Each larger sum would be a table that serves few prefixes.
  bool Tabulates() const { return sum_ - LeastSum(parts_) <= 1024; }
  uint64_t Grade() const { return sum_ << 8 | parts_; }

  static absl::Status Refuse(uint64_t part, size_t slot) {
    return Invalid("not a row: the part at position ", slot, " cannot be ", part,
                   "; parts come largest first, and add up to N");
  }

 private:
  uint64_t LeastSum(uint64_t parts) const { return parts + gap_ * parts * (parts - 1) / 2; }

  uint64_t sum_;  // that remains, like the parts
  uint64_t parts_;
  uint64_t gap_;                // the least by which a part exceeds the next
  std::vector<uint64_t> caps_;  // on each part so far, and on the next
};

class Partitions final : public SizedFamily {
 public:
  Partitions(const SpaceSpec& spec, uint32_t cell_bytes)
      : SizedFamily(spec, std::max(cell_bytes, CellBytesFor(*spec.parts.most + 1))),
        boxes_(spec.n, spec.max_k) {}

  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const override {
    return std::make_unique<Graded<PartitionPrefix>>(ShapeOf(k), PartitionPrefix(spec(), k));
  }

 private:
  absl::StatusOr<BigInt> CountOf(uint32_t k) override {
    return PartitionPrefix(spec(), k).CountUpTo(*spec().parts.most, boxes_);
  }

  BoxCounts boxes_;
};

}  // namespace

absl::StatusOr<FamilyPointer> MakePartitions(SpaceSpec spec, uint32_t cell_bytes) {
  CJ_RETURN_IF_ERROR(CheckLexOrder(spec, "partitions"));
  if (spec.parts.weak) return Invalid("only compositions can be weak");
  if (spec.n > kMaxPartitioned) {
    return Invalid("for partitions, N may be at most ", kMaxPartitioned, ", not ", spec.n);
  }
  spec.parts.most = std::min(spec.n, spec.parts.most.value_or(spec.n));
  const uint64_t most_k = LastWhere(
      0, spec.n, [&](uint64_t k) { return !spec.parts.distinct || k * (k + 1) / 2 <= spec.n; });
  CJ_RETURN_IF_ERROR(LimitSizes(most_k, 1, spec));
  if (spec.min_k <= most_k && spec.n * spec.max_k > kMaxPartitionWork) {
    return Invalid("for partitions, N times K may be at most ", kMaxPartitionWork, ", not ", spec.n,
                   " times ", spec.max_k);
  }
  return SizedFamily::Counted(std::make_unique<Partitions>(spec, cell_bytes));
}

uint64_t PartitionsBytes(const SpaceSpec& spec) {
  if (spec.n > kMaxPartitioned) return 0;
  const uint64_t k = std::min<uint64_t>(spec.max_k, kMaxPartitionWork / (spec.n + 1));
  return 2 * (spec.n + 1) * LimbsForPartitions(spec.n, k) * sizeof(uint64_t);
}

}  // namespace crossjoin
