// The ways to split n items into k blocks, as restricted growth strings: a row has each item's
// block, and blocks are numbered in the order of their first items.
//
//   n = 4, k = 2:   0001 0010 0011 0100 0101 0110 0111
//
// The grade is the items that remain and the blocks that are open.
#include <algorithm>

#include "kernels/generate/convolution/graded.h"
#include "kernels/generate/families/registry.h"

namespace crossjoin {
namespace {

constexpr uint64_t kMaxSetPartitionWork = 2'000'000'000;  // N times N times K

class SetPartitionPrefix : public PrefixDefaults {
 public:
  static constexpr uint64_t kTableBytes = 16 << 10;

  // With r items to go and b blocks open, an item joins one of them or opens the next:
  //
  //   W(r, b) = b W(r - 1, b) + W(r - 1, b + 1),   W(0, k) = 1
  //
  // It holds W(r - 1, b) for each b, and goes down in r by solving that from b = k.
  class Counter {
   public:
    explicit Counter(const SetPartitionPrefix& prefix) : prefix_(prefix), ways_(prefix.k_ + 2) {
      ways_[prefix.k_] = 1;
      for (uint32_t r = 1; r < prefix.items_; ++r) {
        for (uint32_t b = 0; b <= prefix.k_; ++b) ways_[b] = b * ways_[b] + ways_[b + 1];
      }
    }

    BigInt Rows() const {
      const size_t b = prefix_.open();
      return prefix_.items_ == 0 ? ways_[b] : b * ways_[b] + ways_[b + 1];
    }

    BigInt RowsBefore(uint64_t block) const { return block * ways_[prefix_.open()]; }

    void Take(uint64_t /*block*/) {
      for (size_t b = prefix_.k_; prefix_.items_ > 1 && b >= std::max<size_t>(prefix_.open(), 1);
           --b) {
        ways_[b] -= ways_[b + 1];
        mpz_divexact_ui(ways_[b].get_mpz_t(), ways_[b].get_mpz_t(), b);
      }
    }

   private:
    const SetPartitionPrefix& prefix_;
    std::vector<BigInt> ways_;
  };

  SetPartitionPrefix(uint32_t n, uint32_t k) : items_(n), k_(k) {}

  uint64_t Next(uint64_t from) const {
    const uint64_t block = std::max<uint64_t>(from, items_ == k_ - open() ? open() : 0);
    return block <= Last() ? block : kNoCell;
  }
  uint64_t Last() const { return std::min<uint64_t>(open(), k_ - 1); }
  uint64_t RunEnd(uint64_t /*block*/) const { return Last() + 1; }

  void Push(uint64_t block) {
    if (block == open()) opened_at_.push_back(items_);
    --items_;
  }
  void Pop(uint64_t /*block*/) {
    if (opened_at_.back() == ++items_) opened_at_.pop_back();
  }

  static bool Tabulates() { return true; }
  uint64_t Grade() const { return open() << 8 | items_; }

  static absl::Status Refuse(uint64_t block, size_t item) {
    return Invalid("not a row: item ", item, " cannot be in block ", block,
                   "; blocks are numbered in the order of their first items");
  }

 private:
  size_t open() const { return opened_at_.size(); }

  uint32_t items_;  // that remain
  uint32_t k_;
  std::vector<uint32_t> opened_at_;  // the items that remained when each block opened
};

class SetPartitions final : public SizedFamily {
 public:
  // Stirling numbers of the second kind: S(n, k) = k S(n - 1, k) + S(n - 1, k - 1).
  SetPartitions(const SpaceSpec& spec, uint32_t most_k, uint32_t cell_bytes)
      : SizedFamily(spec, std::max(cell_bytes, CellBytesFor(most_k))), stirling_(most_k + 1) {
    stirling_[0] = 1;
    for (uint64_t n = 1; n <= spec.n; ++n) {
      for (uint64_t k = std::min<uint64_t>(n, most_k); k > 0; --k) {
        stirling_[k] = k * stirling_[k] + stirling_[k - 1];
      }
      stirling_[0] = 0;
    }
  }

  RowShape ShapeOf(uint32_t /*k*/) const override { return FamilyRows::ShapeOf(spec().n); }

  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const override {
    return std::make_unique<Graded<SetPartitionPrefix>>(ShapeOf(k),
                                                        SetPartitionPrefix(spec().n, k));
  }

 private:
  absl::StatusOr<BigInt> CountOf(uint32_t k) override {
    return k < stirling_.size() ? stirling_[k] : BigInt(0);
  }

  bool HasSize(absl::Span<const uint64_t> row, uint32_t k) const override {
    return row.empty() || *std::max_element(row.begin(), row.end()) + 1 == k;
  }

  std::vector<BigInt> stirling_;
};

}  // namespace

absl::StatusOr<FamilyPointer> MakeSetPartitions(SpaceSpec spec, uint32_t cell_bytes) {
  CJ_RETURN_IF_ERROR(CheckLexOrder(spec, "set partitions"));
  if (spec.n > kMaxColumns) {
    return Invalid("a set partition may have at most ", kMaxColumns, " items, not ", spec.n);
  }
  CJ_RETURN_IF_ERROR(LimitSizes(spec.n, 1, spec));
  const uint32_t most_k = spec.min_k <= spec.n ? spec.max_k : 0;
  if (spec.n * spec.n * most_k > kMaxSetPartitionWork) {
    return Invalid("for set partitions, N times N times K may be at most ", kMaxSetPartitionWork,
                   "; here N is ", spec.n, " and K is ", most_k);
  }
  return SizedFamily::Counted(std::make_unique<SetPartitions>(spec, most_k, cell_bytes));
}

}  // namespace crossjoin
