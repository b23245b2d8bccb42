// The one interface of sums, quotas and conflicts. A constraint follows a walk: it holds the items
// that are placed, and says of the draws still open whether any row can qualify, or all must.
#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "kernels/generate/constraints/rules.h"
#include "kernels/generate/convolution/pruner.h"

namespace crossjoin {

// The open cells of the rows of one table.
struct SuffixItems {
  uint32_t rows = 0;
  uint32_t cells = 0;
  std::vector<uint32_t> items;  // [rows][cells]

  // A number for each row, and 64 to spare, that a constraint has worked out for itself.
  absl::flat_hash_map<const void*, std::vector<int32_t>> notes;

  absl::Span<const uint32_t> row(size_t index) const {
    return {items.data() + index * cells, cells};
  }
};

// Calls `keeps(row)` for each row of the mask, and clears its bit if that is false.
template <typename Predicate>
void KeepRows(absl::Span<uint64_t> mask, const Predicate& keeps) {
  for (size_t word = 0; word < mask.size(); ++word) {
    for (uint64_t bits = mask[word]; bits != 0; bits &= bits - 1) {
      if (!keeps(64 * word + std::countr_zero(bits))) mask[word] ^= bits & -bits;
    }
  }
}

// Not thread-safe; each walk takes a copy, and the copies share what does not change.
class Constraint {
 public:
  virtual ~Constraint() = default;
  virtual std::unique_ptr<Constraint> Copy() const = 0;

  virtual void Place(uint32_t item) = 0;
  virtual void Remove(uint32_t item) = 0;

  // With no open draw, both say whether the row qualifies. Otherwise the first may err towards
  // true, and the second towards false. Certain is asked only after Possible has held.
  virtual bool Possible(absl::Span<const OpenDraw> open) const = 0;
  virtual bool Certain(absl::Span<const OpenDraw> open) const = 0;

  // Clears the bit of each suffix that would not complete a qualifying row. Bit 0 is row `first`.
  virtual void Sieve(SuffixItems& suffixes, uint32_t first, absl::Span<uint64_t> mask) = 0;
};

// A Constraint from a final class, with what follows from its other methods.
template <typename Self>
class ConstraintOf : public Constraint {
  friend Self;
  ConstraintOf() = default;

 public:
  std::unique_ptr<Constraint> Copy() const override {
    return std::make_unique<Self>(static_cast<const Self&>(*this));
  }

  void Sieve(SuffixItems& suffixes, uint32_t first, absl::Span<uint64_t> mask) override {
    Self& self = static_cast<Self&>(*this);
    KeepRows(mask, [&](size_t row) {
      for (const uint32_t item : suffixes.row(first + row)) self.Place(item);
      const bool qualifies = self.Possible({});
      for (const uint32_t item : suffixes.row(first + row)) self.Remove(item);
      return qualifies;
    });
  }
};

absl::StatusOr<std::unique_ptr<Constraint>> MakeSumConstraint(const Drawing& drawing,
                                                              const SumRule& rule,
                                                              MemoryLease& memory);
std::unique_ptr<Constraint> MakeQuotaConstraint(const Drawing& drawing, const QuotaRule& rule);
std::unique_ptr<Constraint> MakeCountConstraint(const Drawing& drawing,
                                                const std::vector<CountRule>& rules);
std::unique_ptr<Constraint> MakeConflictConstraint(
    const Drawing& drawing, absl::Span<const std::pair<uint32_t, uint32_t>> pairs);

// All the constraints of a space at once. Not thread-safe, but copies are independent.
class Conjunction {
 public:
  static absl::StatusOr<Conjunction> Of(const Rules& rules, MemoryLease& memory);

  Conjunction(const Conjunction& other);
  Conjunction(Conjunction&&) = default;

  size_t size() const { return constraints_.size(); }
  const std::vector<uint32_t>& placed() const { return placed_; }

  void Place(uint32_t item) {
    placed_.push_back(item);
    for (const auto& constraint : constraints_) constraint->Place(item);
  }

  void KeepPlaced(size_t count) {
    for (; placed_.size() > count; placed_.pop_back()) {
      for (const auto& constraint : constraints_) constraint->Remove(placed_.back());
    }
  }

  bool Possible(absl::Span<const OpenDraw> open) const {
    for (const auto& constraint : constraints_) {
      if (!constraint->Possible(open)) return false;
    }
    return true;
  }

  Verdict Judge(absl::Span<const OpenDraw> open);

  // After a verdict of kSome: applies the constraints that were not certain.
  void Sieve(SuffixItems& suffixes, uint32_t first, absl::Span<uint64_t> mask) {
    for (Constraint* constraint : uncertain_) constraint->Sieve(suffixes, first, mask);
  }

 private:
  Conjunction() = default;

  std::vector<std::unique_ptr<Constraint>> constraints_;  // the quickest to sieve first
  std::vector<Constraint*> uncertain_;
  std::vector<uint32_t> placed_;
};

}  // namespace crossjoin
