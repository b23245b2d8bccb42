// Reports the best rows.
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

}  // namespace

Report ReportRanking(const v1::Legend& legend, const v1::Result& result) {
  const std::vector<Items> lists = ListsIn(legend);
  Report report;
  uint32_t widest = 0;
  for (const v1::Ranking::Row& row : result.solution().ranking().rows()) {
    Json items = Json::array();
    for (const uint64_t cell : row.cells()) {
      items.push_back(lists.empty() ? Json(cell)
                                    : Json(lists[items.size() % lists.size()].at(cell)));
    }
    widest = std::max<uint32_t>(widest, items.size());
    report.records.push_back({{"score", Exact(row.score())}, {"row", std::move(items)}});
  }
  report.columns = RowFormat::ColumnNames({widest, widest});
  report.columns.insert(report.columns.begin(), "score");
  report.whole = {{"status", StatusName(result)},
                  {"best", report.records},
                  {"bound", result.bound()},
                  {"seconds", result.seconds()}};
  const size_t rows = report.records.size();
  if (result.verdict() == v1::VERDICT_INFEASIBLE) {
    Tell(kNoRowQualifies);
  } else {
    report.note = absl::StrCat(rows, rows == 1 ? " row, " : " rows, ", Verdict(result));
  }
  return report;
}

}  // namespace crossjoin::cli
