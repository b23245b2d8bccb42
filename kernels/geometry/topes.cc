#include "kernels/geometry/topes.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/container/node_hash_map.h"
#include "kernels/geometry/edge_walk.h"
#include "kernels/status_macros.h"

namespace crossjoin::geometry {
namespace {

using Members = std::vector<uint32_t>;

// A tope has a bit for each vector of the whole that is positive: in one word, or in `Bits`.
using Word = std::array<uint64_t, 1>;

template <typename Positives>
void Flip(Positives& bits, uint32_t index) {
  bits[index / 64] ^= uint64_t{1} << index % 64;
}

struct TopeHash {
  size_t operator()(const Word& tope) const { return absl::Hash<uint64_t>()(tope[0]); }
  size_t operator()(const Bits& tope) const { return absl::Hash<Bits>()(tope); }
};

struct TopeEqual {
  bool operator()(const Word& a, const Word& b) const { return a[0] == b[0]; }
  bool operator()(const Bits& a, const Bits& b) const { return a == b; }
};

// The topes beside an edge are its signs, completed by the topes of the vectors that it leaves at
// zero. Many edges lead to the same flat, so each flat is solved once.
template <typename Int, typename Positives>
class TopeFinder {
 public:
  TopeFinder(const Vectors<Int>& whole, Positives none, const StopCheck& stop)
      : stop_(stop),
        all_(whole.size()),
        none_(std::move(none)),
        rank_(whole.width),
        walks_(rank_ + 1, EdgeWalk<Int>(whole)) {
    std::iota(all_.begin(), all_.end(), 0);
  }

  // A tope has a falling edge just when its opposite has a rising one.
  absl::StatusOr<std::vector<Signs>> Find(bool only_rising) {
    if (only_rising && all_.size() == rank_) return std::vector<Signs>(1, BetweenRisingEdges());
    CJ_ASSIGN_OR_RETURN(const TopeSet half, WithRisingEdge(all_, rank_));
    CJ_RETURN_IF_ERROR(Spend(half.size() * (all_.size() + 40) * (only_rising ? 1 : 2)));
    std::vector<Signs> topes;
    for (const Positives& tope : half) {
      const bool rises = !half.contains(Opposite(tope, all_));
      if (!rises && only_rising) continue;
      Signs& signs = topes.emplace_back(all_.size());
      for (const uint32_t index : all_) signs[index] = TestBit(tope, index) ? 1 : -1;
      if (rises && !only_rising) topes.push_back(Negated(signs));
    }
    std::sort(topes.begin(), topes.end());
    return topes;
  }

 private:
  using TopeSet = absl::flat_hash_set<Positives, TopeHash, TopeEqual>;

  static Positives Opposite(Positives tope, const Members& members) {
    for (const uint32_t member : members) Flip(tope, member);
    return tope;
  }

  absl::Status Spend(size_t bytes) {
    bytes_ += bytes;
    if (bytes_ <= kMaxTopeBytes) return absl::OkStatus();
    return absl::ResourceExhaustedError(
        "too many cells meet at one vertex: listing them is past the limit of memory");
  }
  size_t TopeBytes() const {
    return 2 * sizeof(Positives) + (none_.size() > 1 ? 8 * none_.size() : 0);
  }

  // For independent vectors. Each edge is off just one of them.
  Signs BetweenRisingEdges() {
    Signs tope(rank_);
    walks_[rank_].Run(
        all_, rank_, [](uint32_t, size_t) { return Turn::kEnter; },
        [&](const Signs& edge) {
          for (size_t i = 0; i < rank_; ++i) tope[i] = static_cast<int8_t>(tope[i] + edge[i]);
          return true;
        });
    return tope;
  }

  absl::StatusOr<TopeSet> WithRisingEdge(const Members& members, size_t rank) {
    TopeSet topes;
    absl::Status status;
    Members zeros;
    const auto guide = [&](uint32_t, size_t) {
      return ++steps_ % 256 == 0 && stop_() ? Turn::kStop : Turn::kEnter;
    };
    const auto visit = [&](const Signs& edge) {
      Positives off = none_;
      zeros.clear();
      for (size_t at = 0; at < members.size(); ++at) {
        if (edge[at] == 0) zeros.push_back(members[at]);
        if (edge[at] > 0) Flip(off, members[at]);
      }
      const absl::StatusOr<const std::vector<Positives>*> around = Of(zeros, rank - 1);
      status = around.status();
      if (!status.ok()) return false;
      const size_t before = topes.size();
      for (Positives tope : **around) {
        for (size_t w = 0; w < off.size(); ++w) tope[w] |= off[w];
        topes.insert(std::move(tope));
      }
      return (status = Spend((topes.size() - before) * TopeBytes())).ok();
    };
    if (walks_[rank].Run(members, rank, guide, visit)) return topes;
    return status.ok() ? absl::CancelledError("the cells were cancelled") : status;
  }

  // Valid until the next call.
  absl::StatusOr<const std::vector<Positives>*> Of(const Members& members, size_t rank) {
    if (members.size() == rank) {  // independent, so every pattern
      if ((TopeBytes() << rank) > kMaxTopeBytes) return Spend(TopeBytes() << rank);
      every_.assign(1, none_);
      for (const uint32_t member : members) {
        for (size_t at = 0, end = every_.size(); at < end; ++at) {
          Flip(every_.emplace_back(Positives(every_[at])), member);
        }
      }
      return &every_;
    }
    if (const auto known = known_.find(members); known != known_.end()) return &known->second;
    CJ_ASSIGN_OR_RETURN(const TopeSet half, WithRisingEdge(members, rank));
    std::vector<Positives> topes(half.begin(), half.end());
    for (const Positives& tope : half) {
      if (Positives opposite = Opposite(tope, members); !half.contains(opposite)) {
        topes.push_back(std::move(opposite));
      }
    }
    return &(known_[members] = std::move(topes));
  }

  const StopCheck& stop_;
  Members all_;
  const Positives none_;
  const size_t rank_;
  std::vector<EdgeWalk<Int>> walks_;  // one for each rank, as they nest
  absl::node_hash_map<Members, std::vector<Positives>> known_;
  std::vector<Positives> every_;
  size_t bytes_ = 0;
  uint32_t steps_ = 0;
};

template <typename Int>
absl::StatusOr<std::vector<Signs>> FindTopes(const Vectors<Int>& vectors, bool only_rising,
                                             const StopCheck& stop) {
  if (vectors.size() <= 64) return TopeFinder(vectors, Word{}, stop).Find(only_rising);
  return TopeFinder(vectors, Bits(WordsFor(vectors.size())), stop).Find(only_rising);
}

}  // namespace

std::vector<Signs> AllSigns(size_t count) {
  std::vector<Signs> patterns(size_t{1} << count);
  for (size_t bits = 0; bits < patterns.size(); ++bits) {
    for (size_t i = 0; i < count; ++i) patterns[bits].push_back((bits >> i & 1) != 0 ? 1 : -1);
  }
  return patterns;
}

absl::StatusOr<std::vector<Signs>> Topes(const Configuration& configuration,
                                         const StopCheck& stop) {
  return WithNarrowest(configuration.vectors(), [&](const auto& vectors) {
    return FindTopes(vectors, /*only_rising=*/false, stop);
  });
}

template <typename Int>
absl::StatusOr<std::vector<Signs>> RisingTopes(const Vectors<Int>& vectors, const StopCheck& stop) {
  return FindTopes(vectors, /*only_rising=*/true, stop);
}

template absl::StatusOr<std::vector<Signs>> RisingTopes(const Vectors<int64_t>&, const StopCheck&);
template absl::StatusOr<std::vector<Signs>> RisingTopes(const Vectors<Wide>&, const StopCheck&);
template absl::StatusOr<std::vector<Signs>> RisingTopes(const Vectors<BigInt>&, const StopCheck&);

}  // namespace crossjoin::geometry
