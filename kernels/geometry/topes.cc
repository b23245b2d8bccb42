#include "kernels/geometry/topes.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/container/node_hash_map.h"
#include "kernels/status_macros.h"

namespace crossjoin::geometry {
namespace {

using TopeSet = absl::flat_hash_set<Signs>;

absl::Status TooManyTopes() {
  return absl::ResourceExhaustedError(
      "too many cells meet at one vertex: listing them is past the limit of memory");
}

// The topes beside an edge are its signs, completed by the topes of the vectors that it leaves at
// zero. Many edges lead to the same flat, so each flat is solved once.
class TopeFinder {
 public:
  TopeFinder(const Configuration& whole, const StopCheck& stop)
      : whole_(whole), stop_(stop), all_(whole.size()) {
    std::iota(all_.begin(), all_.end(), 0);
  }

  absl::StatusOr<TopeSet> WithRisingEdge() { return WithRisingEdge(whole_, all_); }

 private:
  // `members` are the positions in the whole of the flat's vectors.
  absl::StatusOr<TopeSet> WithRisingEdge(const Configuration& flat,
                                         const std::vector<uint32_t>& members) {
    TopeSet topes;
    absl::Status status;
    const auto visit = [&](const Signs& edge, const std::vector<uint32_t>& zeros) {
      std::vector<uint32_t> smaller;
      smaller.reserve(zeros.size());
      for (const uint32_t zero : zeros) smaller.push_back(members[zero]);
      const absl::StatusOr<const TopeSet*> around = Of(smaller, flat.rank() - 1);
      status = around.status();
      if (!status.ok()) return false;
      Signs tope = edge;
      for (const Signs& turn : **around) {
        for (size_t z = 0; z < zeros.size(); ++z) tope[zeros[z]] = turn[z];
        if (topes.insert(tope).second) bytes_ += 2 * (tope.size() + 64);
      }
      if (bytes_ > kMaxTopeBytes) status = TooManyTopes();
      return status.ok();
    };
    if (ForEachFlat(flat, stop_, visit)) return topes;
    return status.ok() ? absl::CancelledError("the cells were cancelled") : status;
  }

  absl::StatusOr<const TopeSet*> Of(std::vector<uint32_t> members, size_t rank) {
    const bool independent = members.size() == rank;
    if (independent) members.assign(rank, ~0U);  // all such flats have every pattern
    if (const auto known = known_.find(members); known != known_.end()) return &known->second;
    TopeSet topes;
    if (independent) {
      bytes_ += size_t{64} << rank;
      if (bytes_ > kMaxTopeBytes) return TooManyTopes();
      for (Signs& tope : AllSigns(rank)) topes.insert(std::move(tope));
    } else {
      CJ_ASSIGN_OR_RETURN(const TopeSet half, WithRisingEdge(whole_.Subset(members), members));
      for (const Signs& tope : half) topes.insert({tope, Negated(tope)});
    }
    return &(known_[members] = std::move(topes));
  }

  const Configuration& whole_;
  const StopCheck& stop_;
  std::vector<uint32_t> all_;
  absl::node_hash_map<std::vector<uint32_t>, TopeSet> known_;
  size_t bytes_ = 0;
};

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
  CJ_ASSIGN_OR_RETURN(const TopeSet half, TopeFinder(configuration, stop).WithRisingEdge());
  std::vector<Signs> topes(half.begin(), half.end());
  for (const Signs& tope : half) {
    if (!half.contains(Negated(tope))) topes.push_back(Negated(tope));
  }
  std::sort(topes.begin(), topes.end());
  return topes;
}

// A tope has a falling edge just when its opposite has a rising one.
absl::StatusOr<std::vector<Signs>> RisingTopes(const Configuration& configuration,
                                               const StopCheck& stop) {
  CJ_ASSIGN_OR_RETURN(const TopeSet half, TopeFinder(configuration, stop).WithRisingEdge());
  std::vector<Signs> topes;
  for (const Signs& tope : half) {
    if (!half.contains(Negated(tope))) topes.push_back(tope);
  }
  std::sort(topes.begin(), topes.end());
  return topes;
}

}  // namespace crossjoin::geometry
