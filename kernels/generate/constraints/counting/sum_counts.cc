#include "kernels/generate/constraints/counting/sum_counts.h"

#include <algorithm>
#include <cstring>
#include <new>

namespace crossjoin {
namespace {

template <typename Count>
bool AddCounts(Count* __restrict to, const Count* __restrict from, size_t counts) {
  Count seen = 0;
  for (size_t i = 0; i < counts; ++i) seen |= to[i] += from[i];
  return seen >> (8 * sizeof(Count) - 1) == 0;
}

// No carry leaves a count, so a run of them adds as one long integer.
bool AddLongCounts(mp_limb_t* to, const mp_limb_t* from, size_t counts, size_t limbs) {
  mpn_add_n(to, to, from, static_cast<mp_size_t>(counts * limbs));
  mp_limb_t seen = 0;
  for (size_t i = 1; i <= counts; ++i) seen |= to[i * limbs - 1];
  return seen >> 63 == 0;
}

bool AddRun(uint8_t* to, const uint8_t* from, size_t counts, size_t count_bytes) {
  if (count_bytes == 4) {
    return AddCounts(reinterpret_cast<uint32_t*>(to), reinterpret_cast<const uint32_t*>(from),
                     counts);
  }
  if (count_bytes == 8) {
    return AddCounts(reinterpret_cast<uint64_t*>(to), reinterpret_cast<const uint64_t*>(from),
                     counts);
  }
  return AddLongCounts(reinterpret_cast<mp_limb_t*>(to), reinterpret_cast<const mp_limb_t*>(from),
                       counts, count_bytes / 8);
}

}  // namespace

SumCounts::SumCounts(const Layout& layout)
    : layout_(layout),
      bytes_(static_cast<uint8_t*>(
          std::calloc(layout.highest - layout.lowest + 1, layout.count_bytes))) {
  if (bytes_ == nullptr) throw std::bad_alloc();
}

SumCounts::SumCounts(const SumCounts& other) : SumCounts(other.layout_) {
  low_ = other.low_;
  high_ = other.high_;
  if (low_ <= high_) std::copy(other.At(low_), other.At(high_ + 1), At(low_));
}

void SumCounts::SetOne(int64_t total) { *At(low_ = high_ = total) = 1; }

void SumCounts::Get(int64_t total, BigInt& count) const {
  if (total < low_ || total > high_) {
    count = 0;
  } else if (layout_.count_bytes == 4) {
    count = *reinterpret_cast<const uint32_t*>(At(total));
  } else {
    mpz_import(count.get_mpz_t(), layout_.count_bytes / 8, -1, 8, 0, 0, At(total));
  }
}

bool SumCounts::AddShifted(const SumCounts& from, int64_t shift, int64_t low, int64_t high) {
  constexpr int64_t kRun = 1 << 16;
  if (from.low_ > from.high_) return true;
  low = std::max(low, from.low_ + shift);
  high = std::min(high, from.high_ + shift);
  if (low > high) return true;
  // In place, runs go against the shift and are no longer than it, so each reads only old counts.
  const int64_t run = &from == this ? std::min(kRun, std::abs(shift)) : kRun;
  bool fits = true;
  for (int64_t done = 0; done <= high - low; done += run) {
    const int64_t counts = std::min(run, high - low + 1 - done);
    const int64_t first = shift > 0 ? high + 1 - done - counts : low + done;
    fits &= AddRun(At(first), from.At(first - shift), counts, layout_.count_bytes);
  }
  low_ = std::min(low_, low);
  high_ = std::max(high_, high);
  return fits;
}

void SumCounts::Keep(int64_t low, int64_t high) {
  const auto clear = [&](int64_t first, int64_t last) {
    if (first <= last) std::fill(At(first), At(last + 1), 0);
  };
  clear(low_, std::min(high_, low - 1));
  clear(std::max(low_, high + 1), high_);
  low_ = std::max(low_, low);
  high_ = std::min(high_, high);
}

}  // namespace crossjoin
