// Every measure that a formula can name. To add one, write its file and add its line here.
#ifndef CROSSJOIN_KERNELS_SCORE_MEASURES_CATALOGUE_H_
#define CROSSJOIN_KERNELS_SCORE_MEASURES_CATALOGUE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/score/measures/measure.h"

namespace crossjoin::score {

struct Arguments {
  std::optional<Terms> terms;

  // Each item's groups, numbered from 0; or [places][items], as for terms. None for a blank.
  std::vector<std::vector<uint32_t>> groups;
  size_t group_stride = 0;

  std::vector<Grid> matrices;
  std::vector<Number> column;  // for each row of the matrix
};

using MadeMeasure = absl::StatusOr<std::unique_ptr<Measure>>;
using MeasureMaker = MadeMeasure(Arguments arguments);
MeasureMaker MakeSum, MakeMin, MakeMax, MakeProduct, MakePlaced, MakeDistinct, MakeMost, MakeSpread,
    MakePairs, MakeClosest, MakeQuad, MakePath, MakeTour, MakeFlow, MakeCover, MakeNearest, MakeRss,
    MakeLogdet;

struct MeasureKind {
  const char* name;

  // A letter for each argument:
  //   e  an expression of one item       g  the same, as the item's group
  //   M  a matrix of items by items      P  of items by places
  //   F  of places by places             X  of anything by items
  //   y  a column beside that matrix     w  the same, or nothing
  absl::string_view signature;
  MeasureMaker* make;
};

inline constexpr MeasureKind kMeasures[] = {
    {"sum", "e", MakeSum},          {"min", "e", MakeMin},           {"max", "e", MakeMax},
    {"prod", "e", MakeProduct},     {"distinct", "g", MakeDistinct}, {"most", "g", MakeMost},
    {"spread", "e", MakeSpread},    {"pairs", "M", MakePairs},       {"closest", "M", MakeClosest},
    {"quad", "M", MakeQuad},        {"path", "M", MakePath},         {"tour", "M", MakeTour},
    {"placed", "P", MakePlaced},    {"flow", "FM", MakeFlow},        {"cover", "Xw", MakeCover},
    {"nearest", "Xw", MakeNearest}, {"rss", "Xy", MakeRss},          {"logdet", "M", MakeLogdet}};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_MEASURES_CATALOGUE_H_
