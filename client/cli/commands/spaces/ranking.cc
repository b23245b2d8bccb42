// Prints the best rows.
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

// Scores are written as text, since a double would round them.
std::vector<std::string> LinesOfRanking(const v1::Legend& legend, const v1::Ranking& ranking,
                                        const std::string& format) {
  const bool json = format == "json" || format == "jsonl";
  RowFormat rows({json ? "jsonl" : format, ListsIn(legend)});
  std::vector<std::string> lines;
  for (const v1::Ranking::Row& row : ranking.rows()) {
    const auto size = static_cast<uint32_t>(row.cells_size());
    RowBlock block{
        {size, size, sizeof(uint64_t)}, 1, reinterpret_cast<const uint8_t*>(row.cells().data())};
    absl::string_view cells = rows.Render(block);
    cells.remove_suffix(1);
    lines.push_back(json ? absl::StrCat(R"({"score":)", row.score(), R"(,"row":)", cells, "}")
                         : absl::StrCat(row.score(),
                                        size == 0         ? ""
                                        : format == "csv" ? ","
                                                          : "  ",
                                        cells));
  }
  return lines;
}

}  // namespace

absl::Status PrintRanking(const v1::Legend& legend, const v1::Result& result,
                          const RankingOutput& output) {
  const std::vector<std::string> lines =
      LinesOfRanking(legend, result.solution().ranking(), output.format);
  const bool infeasible = result.verdict() == v1::VERDICT_INFEASIBLE;
  if (infeasible) Tell(kNoRowQualifies);
  if (output.format == "json") {
    const Json rest = {{"bound", result.bound()}, {"seconds", result.seconds()}};
    return WriteFile(output.path,
                     absl::StrCat(R"({"status":")", StatusName(result), R"(","best":[)",
                                  absl::StrJoin(lines, ","), "],", rest.dump().substr(1), "\n"));
  }
  if (!infeasible) {
    Tell(absl::StrCat(lines.size(), lines.size() == 1 ? " row, " : " rows, ", Verdict(result)));
  }
  return WriteFile(output.path,
                   absl::StrCat(absl::StrJoin(lines, "\n"), lines.empty() ? "" : "\n"));
}

}  // namespace crossjoin::cli
