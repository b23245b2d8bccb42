#include "kernels/optimize/classify/trees/stump_scan.h"

#include <algorithm>
#include <bit>

namespace crossjoin::classify {
namespace {

// With two classes, the best cut is where the running excess of one class over the other is
// greatest. A lane for each kind of row serves both classes and both sides in one pass.
using Lanes __attribute__((vector_size(16))) = float;  // which holds a count of rows exactly
constexpr Lanes kSteps[] = {{1, -1, 0, 0}, {-1, 1, 0, 0}, {0, 0, 1, -1}, {0, 0, -1, 1}};

Lanes GreatestExcess(const RankedRow* entries, size_t length, const uint16_t* kinds) {
  constexpr Lanes kNoCut[] = {{}, {-0x1p24, -0x1p24, -0x1p24, -0x1p24}};
  const auto larger = [](Lanes a, Lanes b) { return a > b ? a : b; };
  const auto cut_after = [&](size_t i) {
    return kNoCut[entries[i].rank == entries[i + 1].rank ? 1 : 0];
  };
  Lanes excess{};
  Lanes most{};
  size_t i = 0;
  for (; i + 2 < length; i += 2) {  // two at a time, to shorten the chain of additions
    const Lanes first = kSteps[kinds[entries[i].row]];
    const Lanes both = first + kSteps[kinds[entries[i + 1].row]];
    most = larger(most, excess + larger(first + cut_after(i), both + cut_after(i + 1)));
    excess += both;
  }
  if (i + 1 < length) most = larger(most, excess + kSteps[kinds[entries[i].row]] + cut_after(i));
  return most;
}

// The greatest of below[a] + (totals[b] - below[b]), over classes a and b that differ.
int64_t CorrectAt(const int64_t* below, const int64_t* totals, size_t classes) {
  int64_t most_below = below[0];
  int64_t most_above = totals[0] - below[0];
  int64_t most = 0;
  for (size_t c = 1; c < classes; ++c) {
    const int64_t above = totals[c] - below[c];
    most = std::max({most, most_below + above, most_above + below[c]});
    most_below = std::max(most_below, below[c]);
    most_above = std::max(most_above, above);
  }
  return most;
}

// Sorted rows have long runs of one kind, and counters in memory would each wait for the last step.
void CountKinds(absl::Span<const RankedRow> rows, const uint16_t* kinds,
                absl::Span<int64_t> counts) {
  using Counters __attribute__((vector_size(16))) = uint8_t;
  static constexpr auto kOnes = [] {
    std::array<std::array<uint8_t, sizeof(Counters)>, sizeof(Counters)> ones{};
    for (size_t kind = 0; kind < ones.size(); ++kind) ones[kind][kind] = 1;
    return ones;
  }();
  for (; rows.size() >= 16 && counts.size() <= sizeof(Counters);
       rows = rows.subspan(std::min<size_t>(rows.size(), UINT8_MAX))) {
    Counters counters{};
#pragma GCC unroll 4
    for (const RankedRow& entry : rows.subspan(0, UINT8_MAX)) {
      counters += std::bit_cast<Counters>(kOnes[kinds[entry.row]]);
    }
    const auto counted = std::bit_cast<std::array<uint8_t, sizeof(Counters)>>(counters);
    for (size_t kind = 0; kind < counts.size(); ++kind) counts[kind] += counted[kind];
  }
  for (const RankedRow& entry : rows) ++counts[kinds[entry.row]];
}

// The first position from `at` on whose rank is not that of the row before, by galloping.
size_t NextCut(absl::Span<const RankedRow> rows, size_t at) {
  if (at >= rows.size() || rows[at].rank != rows[at - 1].rank) return at;
  const auto ties = [rank = rows[at].rank](const RankedRow& entry) { return entry.rank == rank; };
  size_t step = 1;
  for (; at + step < rows.size() && ties(rows[at + step]); step *= 2) at += step;
  return std::partition_point(rows.begin() + at, rows.begin() + std::min(at + step, rows.size()),
                              ties) -
         rows.begin();
}

// Calls `score(position, below)` at cuts between different ranks. It returns how much more weight a
// later cut must get right to matter; a row adds no more than the heaviest, so those between are
// only counted.
template <typename Score>
void Scan(const StumpScan& scan, absl::Span<const RankedRow> rows, const Score& score) {
  ClassWeights counts(scan.totals.size());
  int64_t* const below = counts.data();
  const uint16_t* const kinds = scan.kinds;
  for (size_t at = 0, next = 1;;) {
    next = NextCut(rows, next);
    if (next >= rows.size()) return;
    if (scan.weights == nullptr) {
      CountKinds(rows.subspan(at, next - at), kinds, absl::MakeSpan(counts));
      at = next;
      next += score(at, below);
    } else {
      for (; at < next; ++at) {
        below[kinds[rows[at].row]] += static_cast<int64_t>(scan.weights[rows[at].row]);
      }
      next += 1 + (score(at, below) - 1) / scan.heaviest;
    }
  }
}

constexpr int64_t kNever = int64_t{1} << 60;

}  // namespace

std::array<int64_t, 2> StumpScan::MostCorrect(absl::Span<const RankedRow> rows,
                                              std::array<bool, 2> wanted) const {
  std::array<int64_t, 2> most{};
  if (classes() == 2 && weights == nullptr) {
    const Lanes excess = GreatestExcess(rows.data(), rows.size(), kinds);
    for (size_t kind = 0; kind < 4; ++kind) {
      most[kind / 2] =
          std::max(most[kind / 2], static_cast<int64_t>(excess[kind]) + totals[kind ^ 1]);
    }
    return most;
  }
  for (size_t side = 0; side < 2; ++side) {
    most[side] =
        *std::max_element(&totals[side * classes()], &totals[side * classes()] + classes());
  }
  Scan(*this, rows, [&](size_t /*position*/, const int64_t* below) {
    int64_t lacking = kNever;
    for (size_t side = 0; side < 2; ++side) {
      if (!wanted[side]) continue;
      const int64_t correct =
          CorrectAt(below + side * classes(), &totals[side * classes()], classes());
      most[side] = std::max(most[side], correct);
      lacking = std::min(lacking, most[side] + 1 - correct);
    }
    return lacking;
  });
  return most;
}

uint32_t StumpScan::Find(absl::Span<const RankedRow> rows, size_t side, int64_t correct) const {
  uint32_t rank = 0;
  Scan(*this, rows, [&](size_t position, const int64_t* below) {
    const int64_t lacking =
        correct - CorrectAt(below + side * classes(), &totals[side * classes()], classes());
    rank = rows[position - 1].rank;
    return lacking > 0 ? lacking : kNever;
  });
  return rank;
}

}  // namespace crossjoin::classify
