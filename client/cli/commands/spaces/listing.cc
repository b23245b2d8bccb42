#include "client/cli/commands/spaces/listing.h"

#include <algorithm>
#include <random>
#include <utility>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/progress_line.h"
#include "client/cli/output/quoting.h"
#include "client/cli/output/row_writer.h"
#include "client/cli/session.h"

namespace crossjoin::cli {

namespace {

Report NumberReport(const char* name, const BigInt& number, const char* status = nullptr) {
  Report report{.records = Json::array({number.get_str()}), .columns = {name}};
  if (status != nullptr) report.whole["status"] = status;
  report.whole[name] = number.get_str();
  return report;
}

}  // namespace

FlagGroup ListingFlags::Ranges() {
  return {"Which rows",
          {{"--count", &count_, "Print only the number of rows"},
           {"--from", &from_, "The first rank, from 0"},
           {"--limit", &limit_, "At most this many rows"},
           {"--shard", &shard_, "I/S: part I, from 0, of S near-equal parts"},
           {"--rank-of", &rank_of_, "Print the rank of this row, such as 3,7,9"},
           {"--sample", &sample_, "This many uniform rows, without replacement"},
           {"--seed", &seed_, "Makes a sample repeatable"}}};
}

FlagGroup ListingFlags::Output() {
  return {"Output",
          {{"--format", &format_, "Of rows", {"text", "csv", "jsonl", "binary", "npy"}},
           {"--column-names", &column_names_, "CSV with a header, and as many fields in every row"},
           {"-o,--output", &output_, "A file, which appears when it is complete"},
           {"--resume", &resume_, "Go on with an interrupted -o FILE"},
           {"--json", &json_, "Print a count or a rank as a JSON object"},
           {"--encoding", &encoding_, "What crosses the wire", {"factored", "rows"}}}};
}

absl::StatusOr<RankRange> ListingFlags::Shard(const RankRange& whole) const {
  if (!shard_.has_value()) return whole;
  const std::pair<std::string, std::string> numbers =
      absl::StrSplit(*shard_, absl::MaxSplits('/', 1));
  const absl::StatusOr<BigInt> part = ParseBigInt(numbers.first, "--shard");
  const absl::StatusOr<BigInt> parts = ParseBigInt(numbers.second, "--shard");
  if (!part.ok() || !parts.ok() || *part >= *parts) {
    return Invalid("--shard takes I/S with I from 0 to S - 1, such as 0/4");
  }
  return whole.Part(*part, *parts);
}

absl::StatusOr<ListingFlags::Plan> ListingFlags::MakePlan(
    const v1::Space& space, const v1::DescribeResponse& description) const {
  CJ_ASSIGN_OR_RETURN(const BigInt ranks, ParseBigInt(description.ranks(), "the server's count"));
  CJ_ASSIGN_OR_RETURN(const BigInt from, ParseBigInt(from_.value_or("0"), "--from"));
  if (from > 0 && from >= ranks) {
    return Invalid("rank ", from.get_str(), " is past the end: there are ", ranks.get_str(),
                   description.filtered() ? " ranks" : " rows");
  }
  Plan plan;
  *plan.request.mutable_space() = space;
  RankRange range{from, ranks};
  if (limit_.has_value()) {
    CJ_ASSIGN_OR_RETURN(const BigInt limit, ParseBigInt(*limit_, "--limit"));
    if (description.filtered()) plan.request.set_limit(Clamp(limit, UINT64_MAX));
    if (!description.filtered()) range.end = std::min(ranks, BigInt(from + limit));
  }
  if (sample_.has_value()) {
    if (resume_ && !seed_.has_value()) return Invalid("--resume needs the --seed of the sample");
    plan.request.mutable_sample()->set_rows(*sample_);
    plan.request.mutable_sample()->set_seed(seed_.value_or(std::random_device()()));
    CJ_ASSIGN_OR_RETURN(const RankRange draws, Shard({0, *sample_}));
    plan.request.set_skip(draws.begin.get_ui());
    plan.request.set_limit(draws.size().get_ui());
    if (!description.filtered()) plan.rows = draws.size();
  } else {
    CJ_ASSIGN_OR_RETURN(range, Shard(range));
    if (!description.filtered()) plan.rows = range.size();
  }
  plan.request.set_begin(range.begin.get_str());
  plan.request.set_end(range.end.get_str());

  RankRange layer_ranks;
  for (const v1::Layer& layer : description.layers()) {
    CJ_ASSIGN_OR_RETURN(const BigInt size, ParseBigInt(layer.ranks(), "the server's count"));
    CJ_ASSIGN_OR_RETURN(const RowShape shape, ReadShape(layer.shape()));
    layer_ranks = {layer_ranks.end, layer_ranks.end + size};
    const BigInt overlap =
        std::min(range.end, layer_ranks.end) - std::max(range.begin, layer_ranks.begin);
    if (overlap > 0) plan.layers.emplace_back(shape, overlap);
  }
  return plan;
}

// With `partial`, a stop gives the rows that were listed by then. Listing starts at `give_up`,
// unless a count without it has ended.
absl::StatusOr<BigInt> ListingFlags::CountPlan(const Client& client, const Plan& plan, bool partial,
                                               absl::Time give_up, const StopCheck& stop) const {
  if (plan.rows.has_value()) return *plan.rows;
  ProgressLine progress;
  if (!from_ && !limit_ && !shard_ && !sample_) {
    absl::StatusOr<BigInt> count = client.Count(
        plan.request.space(), [&] { return stop() || absl::Now() >= give_up; },
        [&](double fraction) {
          progress.WarnIfHopeless(fraction);
          if (progress.due()) progress.Show(fraction, "counting");
        });
    if (!partial || !absl::IsCancelled(count.status())) return count;
  }
  BigInt rows;
  RowStream stream = client.Enumerate(plan.request, stop);
  while (const TileBatch* tiles = stream.NextTiles()) {
    rows += tiles->rows;
    if (progress.due()) progress.Show(stream.fraction(), rows.get_str() + " rows");
  }
  if (!partial || !stop()) CJ_RETURN_IF_ERROR(stream.status());
  return rows;
}

absl::StatusOr<Destination> ListingFlags::destination() const {
  if (seed_ && !sample_) return Invalid("--seed goes with --sample");
  Destination to{json_ ? Format::kJson : FormatNamed(format_), output_, column_names_};
  if (column_names_ && to.format == Format::kText) to.format = Format::kCsv;
  if (column_names_ && to.format != Format::kCsv) {
    return Invalid("--column-names goes with --format csv");
  }
  if ((count_ || rank_of_) && IsBinary(to.format)) to.format = Format::kText;
  CJ_RETURN_IF_ERROR(CheckExtension("-o", output_, to.format));
  return to;
}

absl::Status ListingFlags::Run(Session& session, const v1::Space& space, RowFormat::Layout layout,
                               const ListingHints& hints) const {
  if (json_ && !count_ && !rank_of_) {
    return Invalid("--json goes with --count or --rank-of; for rows, use --format jsonl");
  }
  if (rank_of_ && (count_ || from_ || limit_ || shard_ || sample_)) {
    return Invalid("--rank-of cannot go with --count, a range or a sample");
  }
  CJ_ASSIGN_OR_RETURN(const Destination to, destination());
  if (!layout.shown.empty() && (IsBinary(to.format) || count_ || rank_of_)) {
    return Invalid("--show goes with rows as text, csv or jsonl");
  }
  CJ_ASSIGN_OR_RETURN(const Client client, session.Connect());
  CJ_ASSIGN_OR_RETURN(const v1::DescribeResponse description, client.Describe(space, Interrupted));
  if (rank_of_.has_value()) {
    const size_t object_cells = layout.nested ? *space.nested().d().rbegin() : 1;
    CJ_ASSIGN_OR_RETURN(const std::vector<uint64_t> row,
                        layout.blocks
                            ? ParseBlocks(*rank_of_, layout.lists[0])
                            : ParseRow(*rank_of_, layout.lists, object_cells, hints.reuse_names));
    CJ_ASSIGN_OR_RETURN(const BigInt rank, client.Rank(space, row, Interrupted));
    return cli::Write(NumberReport("rank", rank), to);
  }
  CJ_ASSIGN_OR_RETURN(Plan plan, MakePlan(space, description));
  const double ranks = std::strtod(description.ranks().c_str(), nullptr);
  const bool slow = hints.rank_seconds > 0;
  constexpr double kCountingShare = 0.005;
  if (slow && !limit_) {
    TellIfHuge(ranks, ranks * hints.rank_seconds * (count_ ? kCountingShare : 1));
  }
  const absl::Time deadline =
      hints.time_limit ? absl::Now() + absl::Seconds(*hints.time_limit) : absl::InfiniteFuture();
  bool cut_short = false;
  const StopCheck stop = [&] {
    return cut_short = cut_short || Interrupted() || absl::Now() >= deadline;
  };
  if (count_ || to.format == Format::kNpy) {
    CJ_ASSIGN_OR_RETURN(
        plan.rows,
        CountPlan(client, plan, slow && count_,
                  count_ ? absl::Now() + (deadline - absl::Now()) * 0.8 : deadline, stop));
  }
  const char* verdict = "optimal";
  if (cut_short) verdict = Interrupted() ? "cancelled" : "time_limit";
  absl::Status status;
  bool none = plan.rows == 0;
  if (count_) {
    status = cli::Write(NumberReport("count", *plan.rows, slow ? verdict : nullptr), to);
  } else {
    const absl::StatusOr<uint64_t> written =
        Write(client, description, plan, std::move(layout), to, stop);
    status = written.status();
    none = written.value_or(1) == 0;
  }
  if (none && hints.if_none != nullptr && !from_ && !shard_ && limit_ != "0" && sample_ != 0) {
    Tell(hints.if_none);
  }
  if (!cut_short || !slow) return status;
  Tell("stopped early, so there are more rows than these");
  return absl::IsCancelled(status) ? absl::OkStatus() : status;
}

absl::StatusOr<uint64_t> ListingFlags::Write(const Client& client,
                                             const v1::DescribeResponse& description,
                                             const Plan& plan, RowFormat::Layout layout,
                                             const Destination& to, const StopCheck& stop) const {
  layout.format = to.format;
  RowJob job{.request = plan.request,
             .plain_rows = encoding_ == "rows",
             .layout = std::move(layout),
             .path = output_,
             .resume = resume_};
  if (to.column_names) {  // of the whole space, so that all its shards have the same
    const auto& layers = description.layers();
    const v1::Shape& widest = layers.empty() ? description.shape() : layers.rbegin()->shape();
    job.layout.fields = widest.columns();
    const RowShape shape{job.layout.nested ? widest.size() : 0, widest.columns()};
    std::vector<std::string> names = RowFormat::ColumnNames(shape);
    for (const std::string& formula : job.layout.shown) names.push_back(AsCsvField(formula));
    job.header = absl::StrJoin(names, ",") + "\n";
  }
  if (to.format == Format::kNpy) {
    if (plan.layers.size() > 1) return Invalid("a .npy file holds rows of one size; give one -k");
    if (*plan.rows > INT64_MAX) {
      return Invalid("a .npy file cannot hold ", plan.rows->get_str(), " rows; pass --limit");
    }
    job.header = RowFormat::NpyHeader(*plan.rows, plan.layers.empty()
                                                      ? RowShape{0, description.shape().columns(),
                                                                 description.shape().cell_bytes()}
                                                      : plan.layers[0].first);
  }
  if (!sample_ && !description.filtered()) {
    job.least_rows = plan.layers;
  } else if (plan.rows.has_value() && !plan.layers.empty()) {
    job.least_rows = {{plan.layers[0].first, *plan.rows}};
  }
  return WriteRows(client, std::move(job), stop);
}

}  // namespace crossjoin::cli
