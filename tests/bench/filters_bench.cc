// Fused constraints beside what one would write by hand, on one thread.
// Arguments come in pairs: a file of amounts, one a line, and the total to count the subsets of.
#include <cstdio>
#include <fstream>
#include <random>
#include <stdexcept>
#include <utility>

#include "absl/strings/str_cat.h"
#include "kernels/algebra/decimal.h"
#include "kernels/generate/block_filler.h"
#include "kernels/generate/constraints.h"
#include "tests/bench/row_loops.h"

namespace crossjoin {
namespace {

constexpr int kItems = 60;
constexpr int kSize = 7;

// The lexicographic successor, with a sum and a branch-free store for each row.
double StepAndTest(const std::vector<int32_t>& weights, int32_t least, int32_t most,
                   uint64_t& kept) {
  static std::vector<uint8_t> buffer(kBufferBytes + kSize);
  std::array<uint32_t, kSize> row;
  std::iota(row.begin(), row.end(), 0);
  const int32_t* const weight = weights.data();
  uint8_t* const begin = buffer.data();
  for (uint64_t at = 0, bytes = 0;;) {
    int32_t sum = -least;
#pragma GCC unroll 7
    for (int i = 0; i < kSize; ++i) sum += weight[begin[at + i] = row[i]];
    at += kSize &
          -static_cast<int>(static_cast<uint32_t>(sum) <= static_cast<uint32_t>(most - least));
    if (at >= kBufferBytes) {
      Escape(begin);
      bytes += std::exchange(at, 0);
    }
    int i = kSize - 1;
    while (i >= 0 && row[i] == static_cast<uint32_t>(kItems - kSize + i)) --i;
    if (i < 0) {
      kept = (bytes + at) / kSize;
      return 1;
    }
    for (uint32_t item = row[i] + 1; i < kSize; ++i) row[i] = item++;
  }
}

// Our own generator makes the rows, and each gets a sum and a branch-free store.
double GenerateAndTest(const std::vector<int32_t>& weights, int32_t least, int32_t most,
                       uint64_t& kept) {
  constexpr size_t kBlockBytes = 64 << 10;
  std::vector<uint8_t> buffer(kBlockBytes + kPadding);
  kept = 0;
  BlockFiller filler(kBlockBytes, [&](const RowBlock& block) {
    const int32_t* const weight = weights.data();
    const auto [start, width] = std::pair<int32_t, uint32_t>(-least, most - least);
    uint8_t* out = buffer.data();
    for (const uint8_t *row = block.cells, *end = row + block.bytes(); row < end; row += kSize) {
      int32_t sum = start;
#pragma GCC unroll 7
      for (int i = 0; i < kSize; ++i) sum += weight[row[i]];
      std::memcpy(out, row, sizeof(uint64_t));
      out += kSize & -static_cast<int>(static_cast<uint32_t>(sum) <= width);
    }
    Escape(buffer.data());
    kept += (out - buffer.data()) / kSize;
    return true;
  });
  const Space space = Space::Create({.n = kItems, .min_k = kSize, .max_k = kSize}).value();
  return space.Cut(space.all(), filler).ok() && filler.Flush() ? 1 : 0;
}

void MeasureFilter(const char* name, const std::vector<int32_t>& weights, int32_t least,
                   int32_t most) {
  Constraints constraints{{{"w", {}}}, {{"w", absl::StrCat(least), absl::StrCat(most)}}};
  for (const int32_t weight : weights) {
    constraints.columns[0].values.push_back(absl::StrCat(weight));
  }
  uint64_t ours = 0;
  uint64_t stepped = 0;
  uint64_t theirs = 0;
  BlockFiller filler(kBufferBytes, [&](const RowBlock& block) {
    Escape(block.cells);
    ours += block.rows;
    return true;
  });
  const auto fused = [&] {
    MemoryBudget budget(1 << 30);
    MemoryLease memory(budget);
    const Space space = Space::Create({.n = kItems, .min_k = kSize, .max_k = kSize}).value();
    ours = 0;
    return MakeConstrained(space, constraints, memory)
                       .value()
                       ->Cut(space.all(), filler, NeverStop)
                       .ok() &&
                   filler.Flush()
               ? 1.0
               : 0.0;
  };
  const std::vector<double> rates =
      BestRates({fused, [&] { return StepAndTest(weights, least, most, stepped); },
                 [&] { return GenerateAndTest(weights, least, most, theirs); }});
  if (ours != theirs || ours != stepped) {
    throw std::runtime_error("the filter and the loop disagree");
  }
  std::printf("| %s | %lu | %.3g | %.1f | %.1f |\n", name, ours, 1e3 / rates[0],
              rates[0] / rates[1], rates[0] / rates[2]);
}

// The limit on the sum that keeps about this share of the rows.
int32_t LimitKeeping(const std::vector<int32_t>& weights, double share) {
  std::vector<std::vector<double>> ways(
      kSize + 1,
      std::vector<double>(kSize * *std::max_element(weights.begin(), weights.end()) + 1));
  ways[0][0] = 1;
  for (const int32_t weight : weights) {
    for (int k = kSize; k > 0; --k) {
      for (size_t sum = weight; sum < ways[k].size(); ++sum) {
        ways[k][sum] += ways[k - 1][sum - weight];
      }
    }
  }
  std::vector<double>& up_to = ways[kSize];
  std::partial_sum(up_to.begin(), up_to.end(), up_to.begin());
  return std::lower_bound(up_to.begin(), up_to.end(), share * up_to.back()) - up_to.begin();
}

void MeasureFilters() {
  std::mt19937 random(1);
  std::vector<int32_t> weights(kItems);
  for (int32_t& weight : weights) weight = 1 + random() % 100'000;
  std::printf(
      "| C(60,7), keeping | rows | ms | × a loop that tests | × testing our blocks "
      "|\n|---|--:|--:|--:|--:|\n");
  MeasureFilter("half, under a cap", weights, 0, LimitKeeping(weights, 0.5));
  MeasureFilter("a millionth, under a cap", weights, 0, LimitKeeping(weights, 1e-6));
  MeasureFilter("a millionth, with one exact sum", weights, LimitKeeping(weights, 0.04),
                LimitKeeping(weights, 0.04));
}

void MeasureCount(const std::string& path, const std::string& total) {
  Constraints constraints{{{"amount", {}}}, {{"amount", total, total}}};
  std::vector<std::string>& amounts = constraints.columns[0].values;
  std::ifstream file(path);
  for (std::string amount; file >> amount;) amounts.push_back(amount);
  BigInt ours;
  uint64_t theirs = 0;
  const auto fused = [&] {
    MemoryBudget budget(uint64_t{4} << 30);
    MemoryLease memory(budget);
    const Space space = Space::Create({.n = amounts.size(), .max_k = kEverySize}).value();
    ours = MakeConstrained(space, constraints, memory).value()->Count(memory, NeverStop).value();
    return 1.0;
  };
  const auto textbook = [&] {
    const auto cents = [](const std::string& text) {
      return Decimal::Parse(text)->Floor(2).get_ui();
    };
    std::vector<uint64_t> ways(cents(total) + 1);
    ways[0] = 1;
    for (const std::string& amount : amounts) {
      for (size_t weight = cents(amount), sum = ways.size(); sum-- > weight;) {
        ways[sum] += ways[sum - weight];
      }
    }
    theirs = ways.back();
    return 1.0;
  };
  const std::vector<double> rates = BestRates({fused, textbook});
  if (ours != theirs) throw std::runtime_error("the counts disagree");
  std::printf("| %zu | %lu | %.3g | %.3g | %.1f |\n", amounts.size(), theirs, 1 / rates[0],
              1 / rates[1], rates[0] / rates[1]);
}

}  // namespace
}  // namespace crossjoin

int main(int argc, char** argv) {
  if (argc == 1) crossjoin::MeasureFilters();
  if (argc > 1) {
    std::printf(
        "| amounts | subsets | seconds | textbook table | ratio |\n|--:|--:|--:|--:|--:|\n");
  }
  for (int i = 1; i + 1 < argc; i += 2) crossjoin::MeasureCount(argv[i], argv[i + 1]);
}
