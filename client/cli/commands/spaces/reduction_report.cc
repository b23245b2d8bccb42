// Reports the best rows, a count or a histogram.
#include "absl/strings/str_join.h"
#include "client/cli/commands/answers.h"
#include "client/cli/commands/solving.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/progress_line.h"
#include "client/cli/output/row_format.h"

namespace crossjoin::cli {
namespace {

std::vector<Items> ListsIn(const v1::Legend& legend) {
  std::vector<Items> lists(legend.rows_size());
  for (int name = 0, list = 0; name < legend.names_size() && !lists.empty(); ++name) {
    while (list + 1 < legend.rows_size() && legend.rows(list + 1) <= static_cast<uint64_t>(name)) {
      ++list;
    }
    lists[list].push_back(legend.names(name));
  }
  return lists;
}

// Its items; or a list of them for each inner object, or for each block.
Json RowAsJson(const v1::Legend& legend, const std::vector<Items>& lists,
               const v1::Ranking::Row& row) {
  const auto item = [&](size_t place, uint64_t cell) {
    const bool named = !lists.empty() && cell < lists[place % lists.size()].size();
    return named ? Json(lists[place % lists.size()][cell]) : Json(cell);
  };
  Json items = Json::array();
  for (int place = 0; place < row.cells_size(); ++place) {
    if (legend.blocks()) {
      items[row.cells(place)].push_back(item(0, place));
    } else {
      (legend.object_cells() > 0 ? items[place / legend.object_cells()] : items)
          .push_back(item(place, row.cells(place)));
    }
  }
  return items;
}

Json ExactAll(const google::protobuf::RepeatedPtrField<std::string>& decimals) {
  Json numbers = Json::array();
  for (const std::string& decimal : decimals) {
    numbers.push_back(decimal.empty() ? Json() : Exact(decimal));
  }
  return numbers;
}

std::string OfSample(const v1::Legend& legend) {
  return absl::StrCat("of a sample", legend.table_rows() > 0
                                         ? absl::StrCat(" of ", legend.table_rows(), " rows")
                                         : "");
}

Report ReportRanking(const v1::Legend& legend, const v1::Result& result) {
  const std::vector<Items> lists = ListsIn(legend);
  Report report;
  v1::Ranking::Row widest;
  for (const v1::Ranking::Row& row : result.solution().ranking().rows()) {
    Json record = {{"score", row.scores().empty() ? Exact(row.score()) : ExactAll(row.scores())},
                   {"row", RowAsJson(legend, lists, row)}};
    if (!row.shown().empty()) record["show"] = ExactAll(row.shown());
    report.records.push_back(std::move(record));
    if (row.cells_size() >= widest.cells_size()) widest = row;
  }
  const auto cells = static_cast<uint32_t>(widest.cells_size());
  for (int at = 0; at < std::max(widest.scores_size(), 1); ++at) {
    report.columns.push_back(widest.scores().empty() ? "score" : absl::StrCat("score", at + 1));
  }
  const int scores = static_cast<int>(report.columns.size());
  for (std::string& name :
       RowFormat::ColumnNames({cells / std::max(legend.object_cells(), 1U), cells})) {
    report.columns.push_back(std::move(name));
  }
  for (int at = 0; at < widest.shown_size(); ++at) {
    report.columns.push_back(NameIn(legend.formulas(), scores + at));
  }

  report.whole = {{"status", StatusName(result)},
                  {"best", report.records},
                  {"bound", result.bound()},
                  {"seconds", result.seconds()}};
  const size_t rows = report.records.size();
  if (result.verdict() == v1::VERDICT_INFEASIBLE) {
    Tell(absl::StrCat(kNoRowQualifies, legend.formulas().empty() ? "" : " and has a score"));
  } else {
    report.note = absl::StrCat(
        rows, rows == 1 ? " row, " : " rows, ",
        result.verdict() == v1::VERDICT_SAMPLED ? "the best " + OfSample(legend) : Verdict(result));
  }
  return report;
}

Report ReportTally(const v1::Legend& legend, const v1::Result& result) {
  const v1::Tally& tally = result.solution().tally();
  const bool sampled = result.verdict() == v1::VERDICT_SAMPLED;
  const bool partial = !sampled && result.verdict() != v1::VERDICT_OPTIMAL;
  Report report{{{"status", StatusName(result)}, {"partial", partial}, {"count", tally.rows()}}};
  const bool of_items = tally.reduction() == v1::REDUCTION_ITEM_COUNTS;
  BigInt unplaced = ParseBigInt(tally.rows(), "the count").value_or(0);
  for (int at = 0; at < tally.counts_size(); ++at) {
    const Json key = !of_items                ? Exact(NameIn(tally.values(), at))
                     : legend.names().empty() ? Json(at)
                                              : Json(legend.names(at % legend.names_size()));
    report.records.push_back(
        {{of_items ? "item" : "value", key}, {"count", Exact(tally.counts(at))}});
    unplaced -= ParseBigInt(tally.counts(at), "the count").value_or(0);
  }
  if (tally.reduction() == v1::REDUCTION_COUNT) {
    report.records = Json::array({tally.rows()});
    report.columns = {"count"};
  } else {
    report.whole[of_items ? "item_counts" : "histogram"] = report.records;
    report.columns = {of_items ? "item" : "value", "count"};
  }
  if (!tally.bin_width().empty()) report.whole["bin_width"] = Exact(tally.bin_width());
  report.whole["seconds"] = result.seconds();

  if (tally.reduction() == v1::REDUCTION_HISTOGRAM && unplaced > 0) {
    Tell(absl::StrCat("the formula has no value in ", unplaced.get_str(),
                      " rows, which are left out"));
  }
  if (partial) {
    report.note = absl::StrCat("partial (", StatusName(result), " after ",
                               RoughTime(result.seconds()), "): there may be more rows than these");
  }
  if (sampled) report.note = "this is " + OfSample(legend);
  if (tally.rows() == "0" && report.note.empty()) report.note = kNoRowQualifies;
  return report;
}

}  // namespace

Report ReportReduction(const v1::Legend& legend, const v1::Result& result) {
  return result.solution().has_tally() ? ReportTally(legend, result)
                                       : ReportRanking(legend, result);
}

}  // namespace crossjoin::cli
