// Compositions: k parts, in any order, that add up to n.
//
//   n = 5, k = 3:   113 122 131 212 221 311
//
// The grade is the parts and the sum that remain.
#include <algorithm>

#include "kernels/generate/convolution/graded.h"
#include "kernels/generate/families/registry.h"

namespace crossjoin {
namespace {

constexpr uint64_t kMaxCappedParts = 1000;

// The ways for `parts` numbers from 0 to `most` to add up to at most `sum`. By stars and bars, with
// inclusion and exclusion of the j parts that are too large:
//
//   the sum over j of (-1)^j C(parts, j) C(sum - j (most + 1) + parts, parts)
BigInt CountUpToSum(uint64_t parts, uint64_t most, int64_t sum) {
  BigInt count;
  BigInt signed_choices = 1;
  for (int64_t j = 0; sum >= 0 && signed_choices != 0; ++j, sum -= static_cast<int64_t>(most) + 1) {
    count += signed_choices * Binomial(sum + parts, parts);
    signed_choices = signed_choices * (j - static_cast<int64_t>(parts)) / (j + 1);
  }
  return count;
}

class CompositionPrefix : public PrefixDefaults {
 public:
  static constexpr bool kLastCellMirrors = true;
  static constexpr uint64_t kTableBytes = 16 << 10;

  // A row is decided by its other parts, whose sum must leave the first one in range.
  class Counter {
   public:
    explicit Counter(const CompositionPrefix& prefix) : prefix_(prefix) {}

    BigInt Rows() {
      if (prefix_.parts_ == 0) return prefix_.Spare() == 0 ? 1 : 0;
      return RowsBefore(prefix_.most_ + 1);
    }

    BigInt RowsBefore(uint64_t part) {
      if (counted_parts_ != prefix_.parts_) {
        counted_parts_ = prefix_.parts_;
        all_ = OthersUpTo(prefix_.Spare());
      }
      return all_ - OthersUpTo(prefix_.Spare() - static_cast<int64_t>(part - prefix_.least_));
    }

   private:
    BigInt OthersUpTo(int64_t sum) const {
      return CountUpToSum(prefix_.parts_ - 1, prefix_.most_ - prefix_.least_, sum);
    }

    const CompositionPrefix& prefix_;
    uint64_t counted_parts_ = 0;
    BigInt all_;
  };

  CompositionPrefix(const SpaceSpec& spec, uint32_t k)
      : sum_(spec.n), parts_(k), least_(spec.parts.weak ? 0 : 1), most_(*spec.parts.most) {}

  uint64_t Next(uint64_t from) const {
    const uint64_t part = std::max({from, least_, sum_ - std::min(sum_, (parts_ - 1) * most_)});
    return part <= Last() ? part : kNoCell;
  }
  uint64_t Last() const { return std::min(most_, sum_ - (parts_ - 1) * least_); }
  uint64_t RunEnd(uint64_t /*part*/) const { return Last() + 1; }

  void Push(uint64_t part) {
    sum_ -= part;
    --parts_;
  }
  void Pop(uint64_t part) {
    sum_ += part;
    ++parts_;
  }

  // Each larger sum would be a table that serves few prefixes.
  bool Tabulates() const { return Spare() <= 1024; }
  uint64_t Grade() const { return sum_ << 8 | parts_; }

  static absl::Status Refuse(uint64_t part, size_t slot) {
    return Invalid("not a row: the part at position ", slot, " cannot be ", part,
                   "; parts stay within their limits, and add up to N");
  }

 private:
  // What remains when each part has its least.
  int64_t Spare() const { return static_cast<int64_t>(sum_ - parts_ * least_); }

  uint64_t sum_;  // that remains, like the parts
  uint64_t parts_;
  uint64_t least_;  // of a part
  uint64_t most_;
};

class Compositions final : public SizedFamily {
 public:
  Compositions(const SpaceSpec& spec, uint32_t cell_bytes)
      : SizedFamily(spec, std::max(cell_bytes, CellBytesFor(*spec.parts.most + 1))) {}

  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const override {
    return std::make_unique<Graded<CompositionPrefix>>(ShapeOf(k), CompositionPrefix(spec(), k));
  }

 private:
  absl::StatusOr<BigInt> CountOf(uint32_t k) override {
    return k * *spec().parts.most < spec().n ? BigInt(0) : GeneratorOf(k)->Count();
  }
};

}  // namespace

absl::StatusOr<FamilyPointer> MakeCompositions(SpaceSpec spec, uint32_t cell_bytes) {
  CJ_RETURN_IF_ERROR(CheckLexOrder(spec, "compositions"));
  if (spec.parts.distinct) return Invalid("only partitions can ask for distinct parts");
  if (spec.parts.weak && spec.max_k == kEverySize) {
    return Invalid("weak compositions have every size; give the number of parts");
  }
  spec.parts.most = std::min(spec.n, spec.parts.most.value_or(spec.n));
  const uint64_t most_k = spec.parts.weak ? spec.max_k : spec.n;
  CJ_RETURN_IF_ERROR(LimitSizes(most_k, 1, spec));
  if (spec.min_k <= most_k && *spec.parts.most < spec.n && spec.max_k > kMaxCappedParts) {
    return Invalid("with a greatest part, a composition may have at most ", kMaxCappedParts,
                   " parts");
  }
  return SizedFamily::Counted(std::make_unique<Compositions>(spec, cell_bytes));
}

}  // namespace crossjoin
