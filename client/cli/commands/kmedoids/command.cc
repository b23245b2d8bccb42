// crossjoin kmedoids.
#include <algorithm>
#include <utility>

#include "client/cli/commands/arguments.h"
#include "client/cli/commands/kmedoids/report.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/session.h"

namespace crossjoin::cli {
namespace {

class KMedoids final : public Command {
 public:
  Usage Declare() override {
    std::vector<FlagGroup> groups = asked_.Data();
    FlagGroup& problem = *groups.insert(groups.begin(), {"Problem", asked_.Problem()});
    problem.flags.insert(
        problem.flags.begin() + 1,
        {{"-k", &k_, "The number of medoids; or A..B to compare several"},
         {"--method", &method_, "Bound the search, or visit every set", {"auto", "exhaustive"}}});
    groups.push_back(solving_.Flags());
    groups.push_back(
        {"Output",
         {{"--labels", &labels_path_, "Write the rows with their clusters to this CSV file"},
          {"--assign", &assign_path_,
           "Label the points of this file instead, by the medoids found"},
          {"--assign-sheet", &assign_sheet_, "Of --assign, if that is a workbook"},
          {"--silhouette", &silhouette_, "Also give the mean silhouette, as a range of K does"},
          {"--plot", &plot_path_, "Draw the clusters, or cost against K, in this SVG file"}}});
    return {"kmedoids",
            "Find the K points that serve all the others at the least cost, and prove it", groups,
            R"(  crossjoin kmedoids examples/cities.csv -k 5 --metric haversine --plot map.svg
  crossjoin kmedoids customers.xlsx -k 3 --metric haversine --candidates depots.csv
  crossjoin kmedoids sales.csv -k 2..10 --columns price,volume --standardize
  crossjoin kmedoids survey.csv -k 4 --metric gower --assign new.csv --labels new-labelled.csv
  crossjoin kmedoids trips.csv -k 4 --input-format long --columns home,store,minutes)"};
  }

  absl::Status Run(Session& session) override {
    CJ_ASSIGN_OR_RETURN(const Question question, Question::Read(asked_));
    const Points& points = question.points();
    CJ_ASSIGN_OR_RETURN(const SizeRange sizes,
                        ParseSizes(k_.empty() && points.k > 0 ? absl::StrCat(points.k) : k_));
    CJ_RETURN_IF_ERROR(CheckFlags(question, sizes));
    CJ_ASSIGN_OR_RETURN(const std::optional<Points> fresh, ReadFresh(question));
    v1::Problem problem;
    CJ_ASSIGN_OR_RETURN(*problem.mutable_kmedoids(), question.State());
    problem.mutable_kmedoids()->set_exhaustive(method_ == "exhaustive");
    problem.mutable_kmedoids()->set_silhouette((silhouette_ || sizes.is_range) &&
                                               question.has_silhouette());

    v1::Legend legend;
    if (solving_.detaches()) {
      legend = LegendOf(question);
      problem.mutable_kmedoids()->set_k(sizes.first);
      legend.set_k(sizes.first);
      return points.Locate(
          solving_.Detach(session, std::move(problem), std::move(legend), asked_.path));
    }
    std::vector<ClusterReport> reports;
    absl::Status status;
    for (uint64_t k = sizes.first;
         k <= sizes.last && status.ok() && (reports.empty() || !Interrupted()); ++k) {
      problem.mutable_kmedoids()->set_k(k);
      absl::StatusOr<v1::Result> result =
          solving_.Solve(session, k == sizes.last ? std::exchange(problem, {}) : problem);
      status = points.Locate(result.status());
      if (status.ok()) reports.push_back({legend, *std::move(result), k});
    }
    if (reports.empty()) return status;
    legend = LegendOf(question);  // only now, when the solves have given their memory back
    status.Update(sizes.is_range ? PresentSweep(reports, sizes)
                                 : Present(question, reports[0], fresh));
    return status;
  }

 private:
  absl::Status CheckFlags(const Question& question, SizeRange sizes) const {
    const Points& points = question.points();
    if (points.precomputed && (!assign_path_.empty() || (!plot_path_.empty() && !sizes.is_range))) {
      return Invalid("--assign and a plot of the clusters need points, not precomputed costs");
    }
    if (sizes.is_range &&
        (!labels_path_.empty() || !assign_path_.empty() || solving_.has_checkpoint())) {
      return Invalid("--labels, --assign and --checkpoint need one K, not a range");
    }
    if (sizes.is_range && (solving_.detaches() || solving_.names_a_job())) {
      return Invalid("a detached job has one K, not a range");
    }
    if (solving_.detaches() && !(labels_path_ + assign_path_ + plot_path_).empty()) {
      return Invalid(kDetachedFiles);
    }
    if (sizes.last > question.candidates()) {
      return Invalid("K is ", sizes.last, ", but ",
                     (points.precomputed ? points : *question.sites()).file_name, " has only ",
                     question.candidates(), " candidate medoids");
    }
    CJ_RETURN_IF_ERROR(CheckOutput("--labels", labels_path_, Format::kCsv));
    return CheckOutput("--plot", plot_path_, Format::kSvg);
  }

  absl::StatusOr<std::optional<Points>> ReadFresh(const Question& question) const {
    if (assign_path_.empty()) return std::nullopt;
    PointOptions options = asked_.reading;
    options.columns.clear();
    options.names_may_lack = true;
    options.sheet.sheet = assign_sheet_;
    options.sheet.sheet_flag = "--assign-sheet";
    CJ_ASSIGN_OR_RETURN(Points fresh, question.ReadAlike(assign_path_, options));
    return fresh;
  }

  absl::Status Present(const Question& question, const ClusterReport& report,
                       const std::optional<Points>& fresh) const {
    if (!report.result.has_solution()) {
      return solving_.Deliver(
          {[&] { return Print({report.AsJson(), report.Summary()}, solving_.json()); }});
    }
    std::vector<uint32_t> labels(report.clustering().labels().begin(),
                                 report.clustering().labels().end());
    if (fresh.has_value()) {
      CJ_ASSIGN_OR_RETURN(labels, question.Assign(report.clustering().medoids(), *fresh));
    }
    const auto labelled = [&] { return LabelledRows(fresh ? *fresh : question.points(), labels); };
    const auto print = [&] {
      if (labels_path_ == "-") CJ_RETURN_IF_ERROR(Print(labelled()));
      if (solving_.json()) {
        Json object = report.AsJson();
        if (fresh.has_value()) {
          object["assigned"] = ByFileRow(fresh->file_rows, fresh->rows, labels);
        }
        return Print({.whole = object}, /*json=*/true);
      }
      if (labels_path_ == "-") return absl::OkStatus();
      return Print(report.Summary() + (fresh && labels_path_.empty() ? "\n" + labelled() : ""));
    };
    const bool labels_file = !labels_path_.empty() && labels_path_ != "-";
    return solving_.Deliver(
        {print,
         [&] { return labels_file ? WriteFile(labels_path_, labelled()) : absl::OkStatus(); },
         [&] {
           return plot_path_.empty() ? absl::OkStatus()
                                     : WriteFile(plot_path_, report.Svg(question));
         }});
  }

  absl::Status PresentSweep(const std::vector<ClusterReport>& reports, SizeRange sizes) const {
    const auto print = [&] {
      if (!solving_.json()) return Print(SweepSummary(reports));
      Json object = {{"status", reports.back().k == sizes.last ? "optimal" : "cancelled"},
                     {"results", Json::array()}};
      for (const ClusterReport& report : reports) {
        object["results"].push_back(report.AsJson());
        if (report.result.verdict() != v1::VERDICT_OPTIMAL) {
          object["status"] = StatusName(report.result);
        }
      }
      return Print({.whole = object}, /*json=*/true);
    };
    const bool draws = !plot_path_.empty() &&
                       std::any_of(reports.begin(), reports.end(), [](const ClusterReport& report) {
                         return report.result.has_solution();
                       });
    return solving_.Deliver({print, [&] {
                               return draws ? WriteFile(plot_path_, SweepSvg(reports))
                                            : absl::OkStatus();
                             }});
  }

  QuestionFlags asked_;
  std::string k_;
  std::string method_ = "auto";
  SolvingFlags solving_;
  std::string labels_path_;
  std::string assign_path_;
  std::string assign_sheet_;
  bool silhouette_ = false;
  std::string plot_path_;
};

}  // namespace

std::unique_ptr<Command> KMedoidsCommand() { return std::make_unique<KMedoids>(); }

}  // namespace crossjoin::cli
