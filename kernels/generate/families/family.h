// What a Space delegates to. Each family is one module in this folder, with a line in registry.cc.
#pragma once

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "kernels/generate/generator.h"
#include "kernels/generate/space.h"

namespace crossjoin {

// With kMaxColumns, kMaxDigits and each family's own limits, these bound the memory of a space and
// the time that it takes to count.
inline constexpr uint64_t kMaxItems = uint64_t{1} << 32;
inline constexpr uint32_t kMaxSizes = 4096;  // in one range of K

// Immutable and thread-safe once made. The methods are those of Space, which checks the ranges.
class FamilyRows {
 public:
  virtual ~FamilyRows() = default;

  const SpaceSpec& spec() const { return spec_; }
  const BigInt& count() const { return count_; }
  const std::vector<Space::Layer>& layers() const { return layers_; }
  uint32_t cell_bytes() const { return cell_bytes_; }

  virtual bool interleaved() const { return false; }
  virtual const Census* census() const { return nullptr; }
  virtual RowShape ShapeOf(uint32_t k) const { return {k, k, cell_bytes_}; }
  virtual absl::Status CheckListable() const { return absl::OkStatus(); }

  virtual absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const = 0;
  virtual absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row,
                                      const StopCheck& stop) const = 0;

 protected:
  FamilyRows(SpaceSpec spec, uint32_t cell_bytes)
      : spec_(std::move(spec)), cell_bytes_(cell_bytes) {}

  // Appends so many rows to the layers, unless that makes the counts too long.
  absl::Status AddRows(RowShape shape, const BigInt& rows);

 private:
  const SpaceSpec spec_;
  const uint32_t cell_bytes_;
  std::vector<Space::Layer> layers_;
  BigInt count_;
  size_t digits_ = 0;  // of all the counts so far
};

using FamilyPointer = std::unique_ptr<const FamilyRows>;

// A family that lists each size from min_k to max_k in turn, with a generator for each.
class SizedFamily : public FamilyRows {
 public:
  struct Size {
    uint32_t k;
    RankRange ranks;
  };

  // Counts the sizes of a family that has just been constructed.
  static absl::StatusOr<FamilyPointer> Counted(std::unique_ptr<SizedFamily> family);

  // Those that have rows.
  const std::vector<Size>& sizes() const { return sizes_; }

  virtual std::unique_ptr<Generator> GeneratorOf(uint32_t k) const = 0;

  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const final;
  absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row, const StopCheck& stop) const final;

 protected:
  using FamilyRows::FamilyRows;

  // It is called with ascending k, so one size may build on the last.
  virtual absl::StatusOr<BigInt> CountOf(uint32_t k) { return GeneratorOf(k)->Count(); }

  // Whether a row of the right length would be of size k.
  virtual bool HasSize(absl::Span<const uint64_t> /*row*/, uint32_t /*k*/) const { return true; }

 private:
  std::vector<Size> sizes_;
};

// Cells are at least `cell_bytes` wide, so that the rows can stand beside those of another space.
absl::StatusOr<FamilyPointer> MakeFamily(SpaceSpec spec, uint32_t cell_bytes = 1);

// See Space::MemoryBytes.
uint64_t FamilyBytes(const SpaceSpec& spec);

// Checks that families share.
absl::Status TooManyDigits();
absl::Status CheckItemsAndSizes(const SpaceSpec& spec);
absl::Status CheckLexOrder(const SpaceSpec& spec, const char* family);

// Drops the sizes above `most_k`, which have no rows. Then checks what remains, for sizes that take
// `slot_cells` cells each.
absl::Status LimitSizes(const BigInt& most_k, uint32_t slot_cells, SpaceSpec& spec);

}  // namespace crossjoin
