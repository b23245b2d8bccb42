#include "kernels/optimize/classify/dichotomies.h"

#include "kernels/geometry/topes.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

// The signs that a slight turn of a hyperplane can give the points on it.
absl::StatusOr<std::vector<geometry::Signs>> Turns(const geometry::Configuration& points,
                                                   const std::vector<uint32_t>& zeros,
                                                   Dichotomies which, const StopCheck& stop) {
  if (zeros.size() >= points.rank()) return Topes(points.Subset(zeros), stop);
  if (which == Dichotomies::kMostPositive) return std::vector(1, geometry::Signs(zeros.size(), 1));
  return geometry::AllSigns(zeros.size());
}

}  // namespace

absl::Status ForEachDichotomy(const geometry::Configuration& points, Dichotomies which,
                              PlaneFilter filter, absl::FunctionRef<absl::Status(BitsView)> visit,
                              const StopCheck& stop) {
  Bits negatives;
  std::vector<uint32_t> zeros;
  const auto visit_plane = [&](geometry::Sides plane) {
    std::vector<geometry::Signs> turns;
    for (const geometry::Sides sides : {plane, geometry::Sides{plane.above, plane.below}}) {
      if (!filter(sides)) continue;
      negatives.assign(sides.below.begin(), sides.below.end());
      if (turns.empty()) {
        plane.ListZeros(points.size(), zeros);
        CJ_ASSIGN_OR_RETURN(turns, Turns(points, zeros, which, stop));
      }
      for (const geometry::Signs& turn : turns) {
        for (size_t z = 0; z < zeros.size(); ++z) SetBit(negatives, zeros[z], turn[z] < 0);
        CJ_RETURN_IF_ERROR(visit(negatives));
      }
    }
    return absl::OkStatus();
  };
  const auto cancelled = [] { return absl::CancelledError("the hyperplanes were cancelled"); };
  for (geometry::PlaneTable table(points); !table.at_end();) {
    if (!table.Advance(stop)) return cancelled();
    for (size_t offset = 0; offset < table.size(); ++offset) {
      if (offset % 64 == 0 && stop()) return cancelled();
      if (const auto plane = table.At(offset)) CJ_RETURN_IF_ERROR(visit_plane(*plane));
    }
  }
  return absl::OkStatus();
}

}  // namespace crossjoin::classify
