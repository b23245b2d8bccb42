// The set partitions whose blocks have given sizes, in any order: teams. Rows are laid out as in
// set_partitions.cc.
//
//   sizes 2, 2:   0011 0101 0110
//
// A prefix can be finished if, for each c, no more of its blocks have c items or more than teams
// do. The grade is the room that leaves at each c, and the items in each block that can still grow.
#include <algorithm>
#include <map>
#include <numeric>

#include "absl/container/inlined_vector.h"
#include "kernels/generate/convolution/graded.h"
#include "kernels/generate/families/registry.h"

namespace crossjoin {
namespace {

constexpr uint64_t kMaxGroupedItems = 2000;
constexpr double kMaxGroupWork = 1 << 25;  // the steps that ranking one row takes

using Teams = std::map<uint32_t, uint32_t>;  // how many there are of each size

// The ways to give each block a team of its own, and each of its items a seat in that team. The
// recursion takes the blocks in turn, graded by how many teams of each size are taken.
BigInt CountSeatings(const Teams& teams, const std::vector<uint32_t>& blocks) {
  std::map<size_t, BigInt> ways = {{0, 1}};
  for (const uint32_t items : blocks) {
    std::map<size_t, BigInt> next;
    size_t stride = 1;
    for (const auto& [size, count] : teams) {
      const BigInt seats = FallingFactorial(size, items);
      for (const auto& [grade, so_far] : ways) {
        const size_t free = count - grade / stride % (count + 1);
        if (free > 0 && seats > 0) next[grade + stride] += so_far * seats * free;
      }
      stride *= count + 1;
    }
    ways = std::move(next);
  }
  BigInt total;
  for (const auto& [grade, so_far] : ways) total += so_far;
  return total;
}

class GroupPrefix : public PrefixDefaults {
 public:
  static constexpr bool kPicks = true;
  static constexpr uint64_t kTableBytes = 16 << 10;

  // Seat the items so far, and then the r others in any order. Each row arises once for each
  // symmetry of the seats: rows = seatings r! / the product of size!^count count!.
  class Counter {
   public:
    explicit Counter(const GroupPrefix& prefix) : prefix_(prefix) {
      for (const auto& [size, count] : prefix.teams_) {
        BigInt within = FallingFactorial(size, size);
        mpz_pow_ui(within.get_mpz_t(), within.get_mpz_t(), count);
        symmetries_ *= within * FallingFactorial(count, count);
      }
    }

    BigInt Rows() const { return RowsAfter(prefix_.filled_, prefix_.items_); }

    BigInt RowsBefore(uint64_t block) {
      BigInt before;
      for (uint64_t each = prefix_.Next(0); each < block; each = prefix_.Next(each + 1)) {
        before += RowsJoining(each);
      }
      return before;
    }

    void Take(uint64_t /*block*/) { by_items_.clear(); }

   private:
    BigInt RowsAfter(std::vector<uint32_t> blocks, uint32_t items) const {
      std::erase(blocks, 0);
      return CountSeatings(prefix_.teams_, blocks) * FallingFactorial(items, items) / symmetries_;
    }

    const BigInt& RowsJoining(uint64_t block) {
      const auto [entry, fresh] = by_items_.try_emplace(prefix_.filled_[block]);
      if (fresh) {
        std::vector<uint32_t> blocks = prefix_.filled_;
        ++blocks[block];
        entry->second = RowsAfter(std::move(blocks), prefix_.items_ - 1);
      }
      return entry->second;
    }

    const GroupPrefix& prefix_;
    BigInt symmetries_ = 1;
    std::map<uint32_t, BigInt> by_items_;  // the rows in which the next item joins so many others
  };

  GroupPrefix(const std::vector<uint32_t>& sizes, RowShape shape)
      : items_(shape.columns),
        palette_items_(kMaxPaletteBytes / shape.cell_bytes),
        filled_(sizes.size()),
        room_(sizes.back() + 1) {
    for (const uint32_t size : sizes) {
      ++teams_[size];
      for (uint32_t items = 0; items < size; ++items) ++room_[items];
    }
  }

  uint64_t Next(uint64_t block) const {
    while (block <= Last() && room_[filled_[block]] == 0) ++block;
    return block <= Last() ? block : kNoCell;
  }
  uint64_t Last() const {
    return std::min<uint64_t>(filled_.size() - room_[0], filled_.size() - 1);
  }

  void Push(uint64_t block) {
    --room_[filled_[block]++];
    --items_;
  }
  void Pop(uint64_t block) {
    ++room_[--filled_[block]];
    ++items_;
  }

  template <typename Visitor>
  void ForEachInPalette(const Visitor& visit) const {
    for (size_t block = 0; block < filled_.size(); ++block) {
      if (room_[filled_[block]] > 0) visit(block);
    }
  }

  bool Tabulates() const {
    size_t growing = 0;
    ForEachInPalette([&](size_t /*block*/) { ++growing; });
    return growing <= palette_items_;
  }

  absl::InlinedVector<uint16_t, 24> Grade() const {
    absl::InlinedVector<uint16_t, 24> grade(room_.begin(), room_.end());
    ForEachInPalette([&](size_t block) { grade.push_back(filled_[block]); });
    return grade;
  }

  static absl::Status Refuse(uint64_t block, size_t item) {
    return Invalid(
        "not a row: item ", item, " cannot be in block ", block,
        "; blocks have the given sizes, and are numbered in the order of their first items");
  }

 private:
  uint32_t items_;  // that remain
  uint32_t palette_items_;
  Teams teams_;
  std::vector<uint32_t> filled_;  // the items in each block
  std::vector<uint16_t> room_;    // how many more blocks may grow past each number of items
};

class Groups final : public SizedFamily {
 public:
  Groups(const SpaceSpec& spec, uint32_t cell_bytes)
      : SizedFamily(spec, std::max(cell_bytes, CellBytesFor(spec.max_k))) {}

  RowShape ShapeOf(uint32_t /*k*/) const override { return FamilyRows::ShapeOf(spec().n); }

  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const override {
    return std::make_unique<Graded<GroupPrefix>>(ShapeOf(k),
                                                 GroupPrefix(spec().block_sizes, ShapeOf(k)));
  }
};

}  // namespace

absl::StatusOr<FamilyPointer> MakeGroups(SpaceSpec spec, uint32_t cell_bytes) {
  std::vector<uint32_t>& sizes = spec.block_sizes;
  spec.min_k = spec.max_k = sizes.size();
  CJ_RETURN_IF_ERROR(CheckLexOrder(spec, "set partitions"));
  std::sort(sizes.begin(), sizes.end());
  if (sizes.front() == 0) return Invalid("a block cannot have size 0");
  const uint64_t total = std::accumulate(sizes.begin(), sizes.end(), uint64_t{0});
  if (total != spec.n) {
    return Invalid("the sizes of the blocks add up to ", total, ", but there are ", spec.n,
                   " items");
  }
  if (spec.n > kMaxGroupedItems) {
    return Invalid("blocks of given sizes may have at most ", kMaxGroupedItems,
                   " items in all, not ", spec.n);
  }
  Teams teams;
  for (const uint32_t size : sizes) ++teams[size];
  auto work =
      static_cast<double>(spec.n * teams.size() * std::min<size_t>(sizes.size(), sizes.back()));
  for (const auto& [size, count] : teams) work *= count + 1;
  if (work > kMaxGroupWork) {
    return Invalid("these blocks are too many and too varied to rank: ", sizes.size(), " of ",
                   teams.size(), " different sizes");
  }
  return SizedFamily::Counted(std::make_unique<Groups>(spec, cell_bytes));
}

}  // namespace crossjoin
