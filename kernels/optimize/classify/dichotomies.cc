#include "kernels/optimize/classify/dichotomies.h"

#include "kernels/geometry/topes.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

// The signs that a slight turn of a hyperplane can give the points on it.
absl::StatusOr<std::vector<geometry::Signs>> Turns(const geometry::Configuration& points,
                                                   const std::vector<uint32_t>& zeros,
                                                   const geometry::Signs* wanted,
                                                   const StopCheck& stop) {
  if (zeros.size() >= points.rank()) return Topes(points.Subset(zeros), stop);
  std::vector<geometry::Signs> turns(wanted != nullptr ? 1 : size_t{1} << zeros.size());
  for (size_t turn = 0; turn < turns.size(); ++turn) {
    for (size_t z = 0; z < zeros.size(); ++z) {
      turns[turn].push_back(static_cast<int8_t>(wanted != nullptr      ? (*wanted)[zeros[z]]
                                                : (turn >> z & 1) != 0 ? 1
                                                                       : -1));
    }
  }
  return turns;
}

}  // namespace

absl::Status ForEachDichotomy(const geometry::Configuration& points, const geometry::Signs* wanted,
                              PlaneFilter filter,
                              absl::FunctionRef<absl::Status(const geometry::Signs&)> visit,
                              const StopCheck& stop) {
  geometry::Signs tope;
  const auto visit_plane = [&](const geometry::Signs& signs, const std::vector<uint32_t>& zeros) {
    std::vector<geometry::Signs> turns;
    for (const bool opposite : {false, true}) {
      tope = opposite ? geometry::Negated(signs) : signs;
      if (!filter(tope, zeros)) continue;
      if (turns.empty()) {
        CJ_ASSIGN_OR_RETURN(turns, Turns(points, zeros, wanted, stop));
      }
      for (const geometry::Signs& turn : turns) {
        for (size_t z = 0; z < zeros.size(); ++z) tope[zeros[z]] = turn[z];
        CJ_RETURN_IF_ERROR(visit(tope));
      }
    }
    return absl::OkStatus();
  };
  absl::Status status;
  const bool whole = ForEachFlat(
      points, stop,
      [&](const geometry::Signs& signs, const std::vector<uint32_t>& zeros) {
        return (status = visit_plane(signs, zeros)).ok();
      },
      Order::kRevolvingDoor);
  return whole || !status.ok() ? status : absl::CancelledError("the hyperplanes were cancelled");
}

}  // namespace crossjoin::classify
