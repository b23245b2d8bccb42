#include "client/cli/input/costs/long_table.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/algorithm/container.h"
#include "client/cli/input/costs/labels.h"
#include "client/cli/input/tables/columns.h"

namespace crossjoin::cli {
namespace {

using Pair = kmedoids::SparseCosts::Pair;

class LongReader {
 public:
  LongReader(const Sheet& sheet, const PointOptions& options, Notes& notes)
      : sheet_(sheet), options_(options), notes_(notes) {}

  absl::StatusOr<Points> Read() && {
    CJ_RETURN_IF_ERROR(FindRoles());
    CJ_RETURN_IF_ERROR(ReadPairs());
    CJ_RETURN_IF_ERROR(DropRepeats());
    if (options_.fill == "diagonal" || options_.fill == "mirror") CJ_RETURN_IF_ERROR(Fill());
    if (std::max(points_.names().size(), candidates_.names().size()) > kmedoids::kMaxPoints) {
      return Invalid(sheet_.file().name, " has more than the limit of ", kmedoids::kMaxPoints,
                     " points or candidates");
    }
    return Finish();
  }

 private:
  struct Listed {
    Pair pair;
    uint32_t row;

    auto key() const { return std::pair(pair.point, pair.candidate); }
  };

  absl::Status FindRoles() {
    CJ_RETURN_IF_ERROR(CheckRows(sheet_));
    CJ_ASSIGN_OR_RETURN(weight_, sheet_.FindIfNamed(options_.weight_column));
    CJ_ASSIGN_OR_RETURN(roles_, FindColumns(sheet_, options_.columns));
    for (size_t column = 0; column < sheet_.columns() && options_.columns.empty(); ++column) {
      if (column != weight_ && !sheet_.IsEmptyColumn(column)) roles_.push_back(column);
    }
    return roles_.size() == 3 ? absl::OkStatus() : AskForLongColumns(sheet_);
  }

  absl::Status ReadPairs() {
    NumberColumn costs(sheet_, roles_[2], notes_);
    NumberColumn weights(sheet_, weight_.value_or(0), notes_);
    for (uint32_t row = 0; row < sheet_.rows(); ++row) {
      if (absl::c_all_of(roles_, [&](size_t column) {
            return sheet_.kind(row, column) == CellKind::kMissing;
          })) {
        return sheet_.ErrorAt(row, roles_[0], "this row has no pair; fill it or remove it");
      }
      for (const size_t column : {roles_[0], roles_[1]}) {
        const absl::string_view name = sheet_.cell(row, column);
        if (name.empty() || IsSpreadsheetError(name)) {
          return sheet_.ErrorAt(row, column, "the name is missing");
        }
      }
      Pair pair{points_.CodeOf(sheet_.cell(row, roles_[0])),
                candidates_.CodeOf(sheet_.cell(row, roles_[1])), 0};
      CJ_RETURN_IF_ERROR(ReadCost(sheet_, row, roles_[2], costs, pair.cost));
      if (pair.cost < 0) return sheet_.ErrorAt(row, roles_[2], "the cost is negative");
      if (std::isnan(pair.cost)) pair.cost = kInfinity;
      listed_.push_back({pair, row});
      if (weight_.has_value()) CJ_RETURN_IF_ERROR(ReadWeight(weights, row, pair.point));
    }
    return absl::OkStatus();
  }

  // It is enough to give a point's weight once.
  absl::Status ReadWeight(NumberColumn& column, size_t row, uint32_t point) {
    weights_.resize(points_.names().size(), NAN);
    if (sheet_.kind(row, *weight_) == CellKind::kMissing) return absl::OkStatus();
    double weight = 0;
    CJ_RETURN_IF_ERROR(column.Read(row, weight));
    if (weight < 0) return sheet_.ErrorAt(row, *weight_, "the weight is negative");
    if (!std::isnan(weights_[point]) && weights_[point] != weight) {
      return sheet_.ErrorAt(row, *weight_, "the point ", Quoted(points_.names()[point]),
                            " has another weight further up; the first of --columns must be the "
                            "points, which have the weights");
    }
    weights_[point] = weight;
    return absl::OkStatus();
  }

  absl::Status DropRepeats() {
    const auto before = [](const Listed& a, const Listed& b) { return a.key() < b.key(); };
    if (!absl::c_is_sorted(listed_, before)) absl::c_stable_sort(listed_, before);
    for (size_t at = 1; at < listed_.size(); ++at) {
      const Listed& first = listed_[at - 1];
      if (first.key() == listed_[at].key() && first.pair.cost != listed_[at].pair.cost) {
        return sheet_.ErrorAt(listed_[at].row, roles_[2], "this pair has another cost on line ",
                              sheet_.line(first.row));
      }
    }
    const auto same = [](const Listed& a, const Listed& b) { return a.key() == b.key(); };
    listed_.erase(std::unique(listed_.begin(), listed_.end(), same), listed_.end());
    return absl::OkStatus();
  }

  // Adds the pairs that the table lacks. A mirror makes every name a point and a candidate.
  absl::Status Fill() {
    const bool mirror = options_.fill == "mirror";
    const size_t given = listed_.size();
    for (size_t at = 0; at < given && mirror; ++at) {
      const Pair pair = listed_[at].pair;
      listed_.push_back({{points_.CodeOf(candidates_.names()[pair.candidate]),
                          candidates_.CodeOf(points_.names()[pair.point]), pair.cost}});
    }
    const LabelMatch match(points_.names(), candidates_.names());
    for (uint32_t candidate = 0; candidate < match.row_of.size(); ++candidate) {
      if (match.row_of[candidate] == kNoRow) continue;
      listed_.push_back({{static_cast<uint32_t>(match.row_of[candidate]), candidate, 0}});
    }
    // Of a pair that is there twice, the table's own cost comes first and stays.
    absl::c_stable_sort(listed_,
                        [](const Listed& a, const Listed& b) { return a.key() < b.key(); });
    for (size_t at = 1; at < listed_.size(); ++at) {
      if (listed_[at - 1].key() == listed_[at].key()) listed_[at] = listed_[at - 1];
    }
    return DropRepeats();
  }

  absl::StatusOr<Points> Finish() {
    Points points{
        .file_name = sheet_.file().name, .precomputed = true, .file_rows = points_.names().size()};
    points.row_names = points_.names();
    points.schema.names = candidates_.names();
    const LabelMatch match(points.row_names, points.schema.names);
    const size_t width = points.candidates();
    const bool dense = 2 * listed_.size() >= points.file_rows * width;
    points.square = dense && match.matched == width && width == points.file_rows;
    points.rows.resize(points.file_rows);
    std::iota(points.rows.begin(), points.rows.end(), 0);
    if (points.square) points.rows = match.row_of;
    std::vector<size_t> positions(points.size());
    for (size_t i = 0; i < points.size(); ++i) {
      positions[points.rows[i]] = i;
      if (!weight_.has_value()) continue;
      points.weights.push_back(points.rows[i] < weights_.size() ? weights_[points.rows[i]] : NAN);
      if (!std::isnan(points.weights[i])) continue;
      return Invalid(points.file_name, ": the point ", Quoted(points.NameOf(points.rows[i])),
                     " has no weight");
    }
    if (dense) {
      points.data = {points.size(), width, std::vector(points.size() * width, kInfinity)};
      for (const auto& [pair, row] : listed_) {
        points.data.values[positions[pair.point] * width + pair.candidate] = pair.cost;
      }
    } else {
      points.sparse = {points.size(), width};
      for (const Listed& each : listed_) points.sparse.pairs.push_back(each.pair);
    }
    Note(points, match);
    return points;
  }

  void Note(Points& points, const LabelMatch& match) {
    const size_t reachable =
        absl::c_count_if(listed_, [](const Listed& each) { return each.pair.cost < kInfinity; });
    const size_t absent = points.size() * points.candidates() - reachable;
    notes_.push_back(
        absl::StrCat(points.file_name, ": ", points.size(), " points in ",
                     sheet_.Describe(roles_[0]), ", ", points.candidates(), " candidates in ",
                     sheet_.Describe(roles_[1]), ", costs in ", sheet_.Describe(roles_[2]),
                     absent > 0 ? absl::StrCat("; ", absent, " pairs are unreachable") : ""));
    const bool serves_itself = absl::c_any_of(listed_, [&](const Listed& each) {
      return match.row_of[each.pair.candidate] == each.pair.point;
    });
    points.lacks_diagonal =
        !serves_itself && 2 * match.matched >= points.candidates() && options_.fill.empty();
    if (points.lacks_diagonal) notes_.push_back(absl::StrCat(points.file_name, ": ", kFillAdvice));
  }

  const Sheet& sheet_;
  const PointOptions& options_;
  Notes& notes_;

  std::vector<size_t> roles_;  // the columns of the point, the candidate and the cost
  std::optional<size_t> weight_;
  Categories points_;
  Categories candidates_;
  std::vector<Listed> listed_;
  std::vector<double> weights_;  // of each point; NaN until it is given
};

}  // namespace

absl::Status ReadCost(const Sheet& sheet, size_t row, size_t column, NumberColumn& numbers,
                      double& cost) {
  const CellKind kind = sheet.kind(row, column);
  if (kind == CellKind::kMissing && !IsSpreadsheetError(sheet.cell(row, column))) {
    cost = NAN;
  } else if (kind == CellKind::kUnusable && IsInfinity(sheet.cell(row, column))) {
    cost = kInfinity;
  } else {
    return numbers.Read(row, cost);
  }
  return absl::OkStatus();
}

absl::StatusOr<Points> ReadLongTable(const Sheet& sheet, const PointOptions& options,
                                     Notes& notes) {
  return LongReader(sheet, options, notes).Read();
}

absl::Status AskForLongColumns(const Sheet& sheet) {
  std::vector<size_t> all(sheet.columns());
  std::iota(all.begin(), all.end(), 0);
  return Invalid(sheet.file().name,
                 " seems to have a pair in each row; pass --input-format long --columns "
                 "POINT,CANDIDATE,COST, choosing from ",
                 ListColumns(sheet, all), "; or --input-format csv if it has none");
}

}  // namespace crossjoin::cli
