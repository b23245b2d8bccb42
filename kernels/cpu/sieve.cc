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

#if HWY_TARGET <= HWY_AVX2 && HWY_ARCH_X86
// Compresses four rows at a time, and then closes the gap between the two in each half.
void GatherWords(const uint8_t* rows, size_t row_bytes, const uint8_t* shared, uint64_t bits,
                 uint8_t* HWY_RESTRICT out) {
  alignas(16) static constexpr auto kClosing = [] {
    std::array<std::array<uint8_t, 16>, 9> closing{};
    for (size_t bytes = 0; bytes < closing.size(); ++bytes) {
      for (size_t b = 0; b < 16; ++b) closing[bytes][b] = (b < bytes ? b : b - bytes + 8) % 16;
    }
    return closing;
  }();
  const hn::FixedTag<uint64_t, 4> words;
  const hn::FixedTag<uint8_t, 32> bytes;
  const hn::FixedTag<uint8_t, 16> half;
  uint64_t first = 0;
  std::memcpy(&first, shared, sizeof first);
  const auto closing = hn::LoadDup128(bytes, kClosing[row_bytes].data());
#pragma GCC unroll 16
  for (size_t row = 0; row < 64; row += 4, bits >>= 4) {
    const uint8_t four[8] = {static_cast<uint8_t>(bits & 15)};
    const auto kept =
        hn::CompressBits(hn::BitCast(words, hn::LoadU(bytes, rows + row * sizeof first)), four);
    const auto packed =
        hn::TableLookupBytes(hn::BitCast(bytes, hn::Or(kept, hn::Set(words, first))), closing);
    hn::StoreU(hn::LowerHalf(half, packed), half, out);
    hn::StoreU(hn::UpperHalf(half, packed), half, out + 2 * row_bytes);
    out += hwy::PopCount(bits & 15) * row_bytes;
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
#if HWY_TARGET <= HWY_AVX2 && HWY_ARCH_X86
    if (stride == sizeof(uint64_t) && count >= 12) {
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
