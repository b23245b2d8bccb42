// Where moving items among the places changes no score, only the first in rank of such rows need be
// seen. If the move takes place p to q, and no earlier place anywhere, that row has the lesser item
// at p. These are the lex-leader constraints of Crawford, Ginsberg, Luks and Roy (1996).
#ifndef CROSSJOIN_KERNELS_SCORE_WALK_SYMMETRY_H_
#define CROSSJOIN_KERNELS_SCORE_WALK_SYMMETRY_H_

#include <cstdint>

#include "absl/types/span.h"
#include "kernels/score/task.h"

namespace crossjoin::score {

// Whether the order of a row's items bears on none of these.
bool IgnoresOrder(absl::Span<const Measure* const> measures, uint32_t k);

// Sets `after`, and narrows the slots to leave room for it, if they are one permutation. It tries
// the swaps of two places, the rotations and the reflections.
void BreakSymmetry(absl::Span<const Measure* const> measures, Slots& slots);

// The same holds of renamings of the items that change no score. This finds some, by backtracking.
// If one of them keeps a row's start and lowers its next item, that row is not the first.
class Renamings {
 public:
  Renamings() = default;
  Renamings(absl::Span<const Measure* const> measures, uint32_t items);

  bool Lower(Path path, uint32_t next) const {
    return std::ranges::any_of(found_, [&](const std::vector<uint32_t>& names) {
      return names[next] < next &&
             std::ranges::all_of(path, [&](uint32_t item) { return names[item] == item; });
    });
  }

 private:
  void Extend(absl::Span<const Measure* const> measures, uint32_t items,
              std::vector<uint32_t>& names, int& steps);

  std::vector<std::vector<uint32_t>> found_;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_WALK_SYMMETRY_H_
