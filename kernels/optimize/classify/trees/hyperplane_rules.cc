#include "kernels/optimize/classify/trees/hyperplane_rules.h"

#include <algorithm>
#include <map>

#include "absl/container/flat_hash_set.h"
#include "kernels/algebra/counting.h"
#include "kernels/optimize/classify/dichotomies.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {

HyperplaneRules::HyperplaneRules(const TrainingSet& set) : set_(&set), first_word_(1, 0) {
  std::vector<uint32_t> sizes(set.classes);
  for (const uint32_t label : set.labels) bit_of_row_.push_back(sizes[label]++);
  for (const uint32_t size : sizes) first_word_.push_back(first_word_.back() + WordsFor(size));
  all_.resize(first_word_.back());
  for (size_t row = 0; row < set.rows(); ++row) {
    SetBit(all_, 64 * first_word_[set.labels[row]] + bit_of_row_[row], true);
  }
  std::vector<std::vector<uint64_t>> weights(set.classes);
  for (size_t row = 0; row < set.rows() && set.weighted(); ++row) {
    weights[set.labels[row]].push_back(set.weights[row]);
  }
  for (const std::vector<uint64_t>& own : weights) weights_.emplace_back(own);
}

double HyperplaneRules::CountRules(const TrainingSet& set) {
  BigInt rules;
  for (size_t k = 0; k < set.points[0].size(); ++k) rules += Binomial(set.rows() - 1, k);
  return rules.get_d();
}

absl::StatusOr<HyperplaneRules> HyperplaneRules::Create(const TrainingSet& set, MemoryLease& memory,
                                                        const StopCheck& stop) {
  HyperplaneRules rules(set);
  std::map<geometry::Vector, uint32_t> positions;
  std::vector<geometry::Vector> points;
  std::vector<uint32_t> point_of_row;
  for (const geometry::Vector& point : set.points) {
    const auto [position, fresh] = positions.try_emplace(point, points.size());
    if (fresh) points.push_back(point);
    point_of_row.push_back(position->second);
  }
  // Of a split and its mirror image, this keeps the one with the first point below.
  absl::flat_hash_set<Bits> found;
  Bits above(rules.all_.size());
  CJ_RETURN_IF_ERROR(ForEachDichotomy(
      geometry::Configuration(points), Dichotomies::kAll,
      [](geometry::Sides sides) { return !TestBit(sides.above, 0); },
      [&](BitsView negatives) {
        if (!TestBit(negatives, 0)) return absl::OkStatus();
        for (size_t row = 0; row < set.rows(); ++row) {
          SetBit(above, 64 * rules.first_word_[set.labels[row]] + rules.bit_of_row_[row],
                 !TestBit(negatives, point_of_row[row]));
        }
        return memory.Require("the next hyperplane rule",
                              found.insert(above).second ? 120 + 16 * above.size() : 0);
      },
      stop));
  std::vector<BitsView> sorted(found.begin(), found.end());
  std::sort(sorted.begin(), sorted.end());
  for (size_t label = 0; label < set.classes; ++label) {
    rules.above_.emplace_back(sorted, rules.first_word_[label],
                              rules.OfClass(rules.all_, label).size());
  }
  return rules;
}

std::array<Bits, 2> HyperplaneRules::Split(const Subset& subset, uint32_t rule) const {
  std::array<Subset, 2> sides = {subset, subset};
  for (size_t label = 0; label < above_.size(); ++label) {
    for (size_t w = 0; w < above_[label].words(); ++w) {
      sides[0][first_word_[label] + w] &= ~above_[label].word(rule, w);
      sides[1][first_word_[label] + w] &= above_[label].word(rule, w);
    }
  }
  return sides;
}

Tree HyperplaneRules::Leaf(const Subset& subset) const {
  uint64_t total = 0;
  uint64_t most = 0;
  for (size_t label = 0; label < above_.size(); ++label) {
    total += Weigh(subset, label);
    most = std::max(most, Weigh(subset, label));
  }
  return {total - most};
}

// Floating point holds these counts exactly, and has a maximum on every CPU.
Tree HyperplaneRules::Stump(const Subset& subset) const {
  return set_->weighted() ? StumpIn<double>(subset) : StumpIn<float>(subset);
}

template <typename Count>
Tree HyperplaneRules::StumpIn(const Subset& subset) const {
  using Whole = std::conditional_t<std::is_same_v<Count, float>, int32_t, int64_t>;
  constexpr size_t kTile = 512;
  Whole all = 0;
  for (size_t label = 0; label < above_.size(); ++label) all += Weigh(subset, label);
  Whole most_correct = all - Leaf(subset).errors;
  uint32_t best = kLeaf;
  for (size_t first = 0; first < size() && most_correct < all; first += kTile) {
    const size_t sets = std::min(kTile, size() - first);
    uint64_t counts[kTile + kBitSetPadding];
    Count most_above[kTile] = {};
    Count most_below[kTile] = {};
    for (size_t label = 0; label < above_.size(); ++label) {
      const auto total = static_cast<Count>(Weigh(subset, label));
      if (total == 0) continue;
      weights_[label].OfPairs(above_[label], OfClass(subset, label).data(), /*unite=*/false, first,
                              sets, counts);
      for (size_t j = 0; j < sets; ++j) {
        const auto count = static_cast<Count>(static_cast<Whole>(counts[j]));
        most_above[j] = std::max(most_above[j], count);
        most_below[j] = std::max(most_below[j], total - count);
      }
    }
    for (size_t j = 0; j < sets; ++j) {
      const auto correct = static_cast<Whole>(most_above[j] + most_below[j]);
      if (correct <= most_correct) continue;
      most_correct = correct;
      best = first + j;
    }
  }
  return StumpTree(all - most_correct, best);
}

}  // namespace crossjoin::classify
