#include "kernels/cpu/sieve.h"

#include <array>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/sieve.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void KeepBetweenLimits(const int32_t* values, size_t words, int32_t least, int32_t most,
                       uint64_t* mask) {
  const hn::CappedTag<int32_t, 16> tag;
  const size_t lanes = hn::Lanes(tag);
  for (size_t word = 0; word < words; ++word, values += 64) {
    uint64_t outside = 0;
#pragma GCC unroll 8
    for (size_t at = 0; at < 64; at += lanes) {
      const auto value = hn::LoadU(tag, values + at);
      uint64_t bits = 0;
      hn::StoreMaskBits(
          tag, hn::Or(hn::Lt(value, hn::Set(tag, least)), hn::Gt(value, hn::Set(tag, most))),
          reinterpret_cast<uint8_t*>(&bits));
      outside |= bits << at;
    }
    mask[word] &= ~outside;
  }
}

#if HWY_TARGET != HWY_SCALAR
// For rows in words of 8 bytes. One shuffle packs those that two bits keep, with no branch.
void GatherWords(const uint8_t* rows, size_t row_bytes, const uint8_t* shared, uint64_t bits,
                 uint8_t* HWY_RESTRICT out) {
  alignas(16) static constexpr auto kPackings = [] {
    std::array<std::array<std::array<uint8_t, 16>, 4>, 9> packings{};
    for (size_t bytes = 0; bytes < packings.size(); ++bytes) {
      for (size_t b = 0; b < 16; ++b) {
        packings[bytes][1][b] = packings[bytes][3][b] = (b < bytes ? b : b - bytes + 8) % 16;
        packings[bytes][2][b] = (b + 8) % 16;
      }
    }
    return packings;
  }();
  const hn::FixedTag<uint8_t, 16> tag;
  uint64_t first = 0;
  std::memcpy(&first, shared, sizeof first);
  const auto left = hn::BitCast(tag, hn::Set(hn::FixedTag<uint64_t, 2>(), first));
  const size_t steps[] = {0, row_bytes, row_bytes, 2 * row_bytes};
#pragma GCC unroll 32
  for (size_t row = 0; row < 64; row += 2, bits >>= 2) {
    const auto two = hn::Or(hn::LoadU(tag, rows + row * sizeof first), left);
    hn::StoreU(hn::TableLookupBytes(two, hn::Load(tag, kPackings[row_bytes][bits & 3].data())), tag,
               out);
    out += steps[bits & 3];
  }
}
#endif

size_t GatherMaskedRows(const uint8_t* rows, size_t row_bytes, const uint8_t* shared,
                        const uint64_t* mask, size_t words, uint8_t* HWY_RESTRICT out) {
  const hn::CappedTag<uint8_t, 16> tag;
  const size_t lanes = hn::Lanes(tag);
  const auto first = hn::LoadU(tag, shared);
  const size_t stride = GatherStride(row_bytes);
  size_t kept = 0;
  for (size_t word = 0; word < words; ++word, rows += 64 * stride) {
    const size_t count = hwy::PopCount(mask[word]);
    kept += count;
#if HWY_TARGET != HWY_SCALAR
    if (stride == sizeof(uint64_t) && count >= 16) {
      GatherWords(rows, row_bytes, shared, mask[word], std::exchange(out, out + count * row_bytes));
      continue;
    }
#endif
    const auto each_row = [&](const auto& copy) {
      for (uint64_t bits = mask[word]; bits != 0; bits &= bits - 1, out += row_bytes) {
        copy(rows + hwy::Num0BitsBelowLS1Bit_Nonzero64(bits) * stride);
      }
    };
    if (row_bytes <= lanes) {
      each_row(
          [&](const uint8_t* row) { hn::StoreU(hn::Or(hn::LoadU(tag, row), first), tag, out); });
      continue;
    }
    each_row([&](const uint8_t* row) {
      for (size_t b = 0; b < row_bytes; b += lanes) {
        hn::StoreU(hn::Or(hn::LoadU(tag, row + b), hn::LoadU(tag, shared + b)), tag, out + b);
      }
    });
  }
  return kept;
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(KeepBetweenLimits);
HWY_EXPORT(GatherMaskedRows);

void KeepBetween(const int32_t* values, size_t words, int32_t least, int32_t most, uint64_t* mask) {
  HWY_DYNAMIC_DISPATCH(KeepBetweenLimits)(values, words, least, most, mask);
}

size_t GatherRows(const uint8_t* rows, size_t row_bytes, const uint8_t* shared,
                  const uint64_t* mask, size_t words, uint8_t* out) {
  return HWY_DYNAMIC_DISPATCH(GatherMaskedRows)(rows, row_bytes, shared, mask, words, out);
}

}  // namespace crossjoin
#endif
