#include "kernels/generate/sampler.h"

#include <utility>
#include <vector>

#include "kernels/status_macros.h"

namespace crossjoin {

uint64_t Sampler::MemoryBytes(const RankRange& range, uint64_t draws) {
  constexpr uint64_t kEntryBytes = 128;
  const uint64_t rank_bytes = mpz_size(range.end.get_mpz_t()) * sizeof(mp_limb_t);
  return std::min(draws, kMaxBytes) * (kEntryBytes + 2 * rank_bytes);
}

absl::Status Sampler::Check(const RankRange& range, uint64_t draws) {
  if (range.size() < draws) {
    return Invalid("cannot sample ", draws, " rows without replacement from ",
                   range.size().get_str());
  }
  if (MemoryBytes(range, draws) > kMaxBytes) {
    return Invalid("a sample of this space may have at most ", kMaxBytes / MemoryBytes(range, 1),
                   " rows, not ", draws);
  }
  return absl::OkStatus();
}

BigInt Sampler::Below(const BigInt& bound) {
  const size_t bits = mpz_sizeinbase(bound.get_mpz_t(), 2);
  std::vector<uint64_t> words((bits + 63) / 64);
  BigInt value;
  do {
    for (uint64_t& word : words) word = random_();
    words.back() >>= words.size() * 64 - bits;
    mpz_import(value.get_mpz_t(), words.size(), -1, sizeof(uint64_t), 0, 0, words.data());
  } while (value >= bound);
  return value;
}

BigInt Sampler::Next() {
  const BigInt position = rest_.begin + Below(rest_.size());
  auto front = moved_.extract(rest_.begin);
  BigInt displaced = front ? std::move(front.mapped()) : rest_.begin;
  if (position == rest_.begin++) return displaced;
  return std::exchange(moved_.try_emplace(position, position).first->second, std::move(displaced));
}

std::vector<BigInt> Sampler::Next(uint64_t draws) {
  std::vector<BigInt> ranks(draws);
  for (BigInt& rank : ranks) rank = Next();
  return ranks;
}

}  // namespace crossjoin
