// One thread fills a reused 1 MiB buffer, beside a one-row-at-a-time loop, memset and GSL.
// An argument keeps only the cases whose name contains it.
#include <gsl/gsl_combination.h>

#include <cstdio>
#include <string>

#include "kernels/cpu/expand.h"
#include "kernels/generate/block_filler.h"
#include "kernels/generate/space.h"
#include "tests/bench/family_loops.h"

namespace crossjoin {
namespace {

// A longer space is timed on its first bytes.
constexpr uint64_t kMostBytes = uint64_t{2} << 30;
constexpr int kRounds = 5;

struct Case {
  std::string name;
  SpaceSpec spec;
  std::function<double(uint64_t most)> loop;
};

template <typename Cell>
std::vector<Cell> Items(size_t n, size_t copies = 1) {
  std::vector<Cell> items(n * copies);
  for (size_t i = 0; i < items.size(); ++i) items[i] = i / copies;
  return items;
}

template <typename Cell, int K>
void AddCombinations(uint64_t n, std::vector<Case>& cases) {
  for (const auto& [name, order] : {std::pair{"lex", Order::kLex},
                                    {"colex", Order::kColex},
                                    {"revolving-door", Order::kRevolvingDoor},
                                    {"split", Order::kSplit}}) {
    cases.push_back({"C(" + std::to_string(n) + "," + std::to_string(K) + ") " + name,
                     {.order = order, .n = n, .min_k = K, .max_k = K},
                     [n](uint64_t most) { return CombinationLoop<Cell, K>(n, most); }});
  }
}

template <typename Cell, int K>
void AddPermutations(uint64_t n, std::vector<Case>& cases) {
  for (const auto& [name, order] : {std::pair{"lex", Order::kLex}, {"split", Order::kSplit}}) {
    cases.push_back(
        {"P(" + std::to_string(n) + "," + std::to_string(K) + ") " + name,
         {.family = Family::kPermutations, .order = order, .n = n, .min_k = K, .max_k = K},
         [n](uint64_t most) {
           return n > 100 ? SparsePermutationLoop<Cell, K>(n, most)
                          : PermutationLoop<Cell, K>(Items<Cell>(n), most);
         }});
  }
}

void AddFamilies(std::vector<Case>& cases) {
  const auto of = [](Family family, uint64_t n, uint32_t k) {
    return SpaceSpec{.family = family, .n = n, .min_k = k, .max_k = k};
  };
  SpaceSpec distinct = of(Family::kPartitions, 160, 10);
  distinct.parts.distinct = true;
  SpaceSpec plain_changes = of(Family::kPermutations, 12, 12);
  plain_changes.order = Order::kTrotterJohnson;
  cases.insert(cases.end(),
               {{"partitions of 100 into 15", of(Family::kPartitions, 100, 15),
                 [](uint64_t most) { return PartitionLoop<15, 0>(100, most); }},
                {"distinct partitions of 160 into 10", distinct,
                 [](uint64_t most) { return PartitionLoop<10, 1>(160, most); }},
                {"compositions of 30 into 10", of(Family::kCompositions, 30, 10),
                 [](uint64_t most) { return CompositionLoop<10>(30, most); }},
                {"set partitions of 14",
                 {.family = Family::kSetPartitions, .n = 14, .max_k = kEverySize},
                 SetPartitionLoop<14>},
                {"groups of 3, 3, 4 and 5",
                 {.family = Family::kSetPartitions, .n = 15, .block_sizes = {3, 3, 4, 5}},
                 [](uint64_t most) { return GroupLoop<15>(std::array{3, 3, 4, 5}, most); }},
                {"derangements of 12", of(Family::kDerangements, 12, 12), DerangementLoop<12>},
                {"Trotter-Johnson order of 12", plain_changes, PlainChangesLoop<12>}});
}

std::vector<Case> AllCases() {
  std::vector<Case> cases;
  AddCombinations<uint8_t, 5>(100, cases);
  AddCombinations<uint8_t, 8>(50, cases);
  AddCombinations<uint16_t, 3>(2000, cases);
  AddCombinations<uint8_t, 16>(32, cases);
  AddCombinations<uint8_t, 20>(40, cases);
  AddCombinations<uint8_t, 95>(100, cases);
  AddCombinations<uint16_t, 998>(1000, cases);
  AddCombinations<uint32_t, 1>(1'000'000, cases);
  AddCombinations<uint32_t, 2>(1'000'000, cases);
  AddPermutations<uint8_t, 12>(12, cases);
  AddPermutations<uint8_t, 7>(20, cases);
  AddPermutations<uint8_t, 100>(100, cases);
  AddPermutations<uint32_t, 3>(1'000'000, cases);
  cases.push_back({"C(50,8) with repetition",
                   {.n = 50, .min_k = 8, .max_k = 8, .repeat = true},
                   [](uint64_t most) { return CombinationLoop<uint8_t, 8, true>(50, most); }});
  cases.push_back({"product 10^9",
                   {.family = Family::kProduct, .lengths = std::vector<uint64_t>(9, 10)},
                   [](uint64_t most) { return ProductLoop<uint8_t, 9>(10, most); }});
  cases.push_back(
      {"P(4 x 4 copies,16)",
       {.family = Family::kPermutations, .n = 4, .min_k = 16, .max_k = 16, .copies = {4, 4, 4, 4}},
       [](uint64_t most) { return PermutationLoop<uint8_t, 16>(Items<uint8_t>(4, 4), most); }});
  for (const auto& [name, order] :
       {std::pair{"staged", Order::kStaged}, {"split", Order::kSplit}}) {
    SpaceSpec spec{.order = order, .n = 40, .min_k = 2, .max_k = 2, .nesting = {{3}}};
    cases.push_back({std::string("nested 40,3,2 items ") + name, spec,
                     [](uint64_t most) { return PairsOfTriplesLoop<uint8_t>(40, most); }});
    cases.push_back({std::string("nested 200,2,2 items ") + name,
                     {.order = order, .n = 200, .min_k = 2, .max_k = 2, .nesting = {{2}}},
                     [](uint64_t most) { return CombinationLoop<uint16_t, 2>(19900, most); }});
    spec.nesting.as_numbers = true;
    cases.push_back({std::string("nested 40,3,2 ranks ") + name, spec,
                     [](uint64_t most) { return CombinationLoop<uint16_t, 2>(9880, most); }});
    spec.n = 10000;
    spec.nesting.as_numbers = false;
    cases.push_back({std::string("nested 10000,3,2 items ") + name, spec,
                     [](uint64_t most) { return PairsOfTriplesLoop<uint16_t>(10000, most); }});
  }
  AddFamilies(cases);
  return cases;
}

double GslLoop(uint64_t n, uint32_t k, uint64_t most) {
  std::vector<uint16_t> buffer(kBufferBytes / 2);
  gsl_combination* row = gsl_combination_calloc(n, k);
  uint64_t rows = 0;
  size_t at = 0;
  do {
    if (at + k > buffer.size()) at = 0;
    for (size_t i = 0; i < k; ++i) buffer[at++] = row->data[i];
    Escape(buffer.data());
  } while (++rows < most && gsl_combination_next(row) == GSL_SUCCESS);
  gsl_combination_free(row);
  return static_cast<double>(rows);
}

double Memset(uint8_t* buffer, size_t size, uint64_t total) {
  const uint64_t passes = total / size;
  for (uint64_t pass = 0; pass < passes; ++pass) {
    Escape(std::memset(buffer, static_cast<int>(pass), size));
  }
  return static_cast<double>(passes * size);
}

// The ceiling of every case: one large tile of 5-byte rows, again and again, with no walk.
void MeasureKernel() {
  const std::shared_ptr<Table> table = MakeTable({5, 5, 1}, 6001);
  table->offsets.resize(table->packed_bytes() + kPadding);
  const std::vector<uint8_t> left(5 + kPadding);
  std::vector<uint8_t> buffer(kBufferBytes + kPadding);
  const size_t tile_bytes = table->packed_bytes();
  const auto expand = [&] {
    size_t bytes = 0;
    for (; bytes < kMostBytes; bytes += tile_bytes) {
      Expand({table.get(), 0, table->rows, left.data()},
             &buffer[bytes % (kBufferBytes / tile_bytes * tile_bytes)]);
    }
    return static_cast<double>(bytes);
  };
  const std::vector<double> rates =
      BestRates({expand, [&] { return Memset(buffer.data(), kBufferBytes, kMostBytes); }}, kRounds);
  std::printf("| the kernel alone | | %.1f | | %.0f%% | |\n", rates[0] / 1e9,
              100 * rates[0] / rates[1]);
}

void Measure(const Case& each) {
  const Space space = Space::Create(each.spec).value();
  const size_t row_bytes = space.layers().front().shape.row_bytes();
  const uint64_t rows = Clamp(space.count(), kMostBytes / row_bytes);
  const uint64_t loop_rows = kMostBytes / 64 / row_bytes;
  const bool with_gsl = each.name.starts_with("C") && each.name.ends_with(" lex");
  uint8_t* buffer = nullptr;
  BlockFiller filler(kBufferBytes, [&](const RowBlock& block) {
    Escape(buffer = const_cast<uint8_t*>(block.cells));
    return true;
  });
  const std::vector<double> rates = BestRates(
      {
          [&] { return space.Cut({0, rows}, filler).ok() && filler.Flush() ? rows : 0; },
          [&] { return each.loop(loop_rows); },
          [&] { return Memset(buffer, kBufferBytes / row_bytes * row_bytes, rows * row_bytes); },
          [&] { return with_gsl ? GslLoop(each.spec.n, each.spec.max_k, loop_rows / 8) : 0; },
      },
      kRounds);
  const double bytes = rates[0] * static_cast<double>(row_bytes);
  std::printf("| %s | %.0f | %.1f | %.1f | %.0f%% | ", each.name.c_str(), rates[0] / 1e6,
              bytes / 1e9, rates[0] / rates[1], 100 * bytes / rates[2]);
  if (with_gsl) std::printf("%.0f ", rates[0] / rates[3]);
  std::printf("|\n");
  std::fflush(stdout);
}

}  // namespace
}  // namespace crossjoin

int main(int argc, char** argv) {
  std::printf(
      "| space | M rows/s | GB/s | × loop | of memset | × GSL |\n|---|--:|--:|--:|--:|--:|\n");
  for (const crossjoin::Case& each : crossjoin::AllCases()) {
    if (argc < 2 || each.name.find(argv[1]) != std::string::npos) crossjoin::Measure(each);
  }
  crossjoin::MeasureKernel();
}
