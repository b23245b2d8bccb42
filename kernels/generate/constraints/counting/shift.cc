#include "kernels/generate/constraints/counting/shift.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "kernels/algebra/counting.h"

namespace crossjoin {
namespace {

// The K-sets with a sum of at most a limit.
class AtMost {
 public:
  // `before` has the sum of the i lightest weights.
  AtMost(const std::vector<int64_t>& before, int k, int64_t limit)
      : before_(before),
        n_(static_cast<int>(before.size()) - 1),
        k_(k),
        limit_(limit),
        widths_(k + 1) {
    for (int j = 1; j <= k && InDoubt(); ++j) {
      for (int i = j; i <= n_ - k + j; ++i) {
        steps_ += static_cast<double>(Width(i, j));
        widths_[j] = std::max(widths_[j], Width(i, j));
      }
    }
  }

  double steps() const { return steps_; }
  double bytes() const {
    return sizeof(int32_t) * std::accumulate(widths_.begin(), widths_.end(), 0.0);
  }

  // Several items pass over the sizes together, each one size behind the last, so that they find
  // their counts in the cache.
  std::optional<int32_t> Modulo(int32_t prime, const StopCheck& stop) {
    constexpr int kTogether = 8;
    if (!InDoubt()) {
      return limit_ < before_[k_] ? 0 : mpz_fdiv_ui(Binomial(n_, k_).get_mpz_t(), prime);
    }
    counts_.resize(k_ + 1);
    for (int j = 0; j <= k_; ++j) {
      counts_[j].reserve(widths_[j]);
      counts_[j].assign(j == 0 ? 1 : 0, 1);
    }
    all_.assign(k_ + 1, 0);
    all_[0] = 1;
    for (int first = 1; first <= n_; first += kTogether) {
      for (int lead = k_; lead > 1 - kTogether; --lead) {
        if (stop()) return std::nullopt;
        for (int i = first, j = lead; i < first + kTogether && i <= n_; ++i, ++j) {
          if (j >= 1 && j <= std::min(i, k_) && k_ - j <= n_ - i) AddItem(i, j, prime);
        }
      }
    }
    return counts_[k_][0];
  }

 private:
  int64_t Sum(int first, int end) const { return before_[end] - before_[first]; }
  bool InDoubt() const { return limit_ >= before_[k_] && limit_ < Sum(n_ - k_, n_); }

  // Outside these, F is 0 or is all the j-sets, or cannot bear on the answer.
  int64_t Low(int j) const { return std::max(before_[j], limit_ - Sum(n_ - k_ + j, n_)); }
  int64_t Width(int i, int j) const {
    return std::max<int64_t>(0, std::min(Sum(i - j, i), limit_ - Sum(i, i + k_ - j)) - Low(j) + 1);
  }

  void AddItem(int i, int j, int32_t prime) {
    const int64_t shift = Low(j) - Sum(i - 1, i) - Low(j - 1);
    const int64_t width = Width(i, j);
    counts_[j].resize(width, all_[j]);
    int32_t* __restrict to = counts_[j].data();
    const int32_t* __restrict from = counts_[j - 1].data();
    const auto add = [prime](int32_t a, int32_t b) {
      return a - prime + b + ((a - prime + b) >> 31 & prime);
    };
    for (int64_t t = std::max<int64_t>(0, -shift); t < width; ++t) {
      to[t] = add(to[t], from[t + shift]);
    }
    all_[j] = add(all_[j], all_[j - 1]);
  }

  const std::vector<int64_t>& before_;
  const int n_;
  const int k_;
  const int64_t limit_;
  std::vector<int64_t> widths_;  // the greatest, for each j
  double steps_ = 0;
  std::vector<std::vector<int32_t>> counts_;  // F[j], from Low(j) on
  std::vector<int32_t> all_;                  // the j-sets so far
};

}  // namespace

std::optional<BigInt> CountByShifts(const SumRule& rule, uint32_t k, const TallyBudget& budget) {
  constexpr double kStepNanoseconds = 0.25;
  std::vector<Wide> weights = rule.weights;
  std::ranges::sort(weights);
  BigInt common;
  for (const Wide weight : weights) common = gcd(common, FromWide(weight - weights[0]));
  const Wide unit = std::max<Wide>(1, ToWide(common));
  if ((weights.back() - weights[0]) / unit > INT32_MAX) return std::nullopt;
  std::vector<int64_t> before = {0};
  for (const Wide weight : weights) {
    before.push_back(before.back() + static_cast<int64_t>((weight - weights[0]) / unit));
  }

  const BigInt sets = Binomial(weights.size(), k);
  const double primes = static_cast<double>(mpz_sizeinbase(sets.get_mpz_t(), 2)) / 30 + 1;
  BigInt count;
  for (const auto& [limit, sign] :
       {std::pair(rule.most, 1), std::pair(std::min(rule.least - 1, rule.most), -1)}) {
    const Wide room = limit - weights[0] * k;
    AtMost table(before, static_cast<int>(k),
                 room < 0 ? -1 : static_cast<int64_t>(std::min<Wide>(room / unit, before.back())));
    const auto bytes = static_cast<uint64_t>(std::min(table.bytes(), 1e18));
    if (table.steps() * primes * kStepNanoseconds > budget.nanoseconds ||
        !budget.memory.Require("counting", bytes).ok()) {
      return std::nullopt;
    }
    const absl::Cleanup give_back = [&] { budget.memory.Release(bytes); };

    BigInt own;
    BigInt prime = 1 << 30;
    for (BigInt modulus = 1, inverse; modulus <= sets; modulus *= prime) {
      mpz_nextprime(prime.get_mpz_t(), prime.get_mpz_t());
      const std::optional<int32_t> residue =
          table.Modulo(static_cast<int32_t>(prime.get_si()), budget.stop);
      if (!residue.has_value()) return std::nullopt;
      mpz_invert(inverse.get_mpz_t(), modulus.get_mpz_t(), prime.get_mpz_t());
      own += modulus * ((*residue + prime - own % prime) * inverse % prime);
    }
    count += sign * own;
  }
  return count;
}

}  // namespace crossjoin
