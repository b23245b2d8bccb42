#include "client/cli/commands/kmedoids/question.h"

#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "client/cli/commands/arguments.h"
#include "client/cli/input/points/benchmark_formats.h"
#include "client/cli/input/problems/points_file.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/kmedoids/metrics.h"
#include "wire/metric_mapping.h"

namespace crossjoin::cli {
namespace {

Cells CellsFor(const std::string& metric) {
  // For each of kmedoids::Values in turn.
  constexpr Cells kCells[] = {Cells::kNumbers,    Cells::kNumbers, Cells::kPlaces, Cells::kFlags,
                              Cells::kCategories, Cells::kMixed,   Cells::kCosts};
  const kmedoids::MetricTraits* traits = kmedoids::FindMetric(metric);
  if (traits != nullptr) return kCells[static_cast<int>(traits->values)];
  return metric.empty() ? Cells::kUnknown : Cells::kNumbers;
}

absl::Status CheckReadingFlags(const QuestionFlags& flags) {
  const PointOptions& reading = flags.reading;
  const Cells cells = CellsFor(flags.metric);
  const bool is_long = reading.format == "long";
  if (is_long && cells != Cells::kCosts && cells != Cells::kUnknown) {
    return Invalid("a long table holds costs, not points, so --metric ", flags.metric,
                   " does not apply");
  }
  if (!reading.categorical.empty() && cells != Cells::kMixed && cells != Cells::kCategories) {
    return Invalid("--categorical goes with --metric gower or hamming");
  }
  if (!(reading.fill + reading.row_names + reading.extra_columns).empty() &&
      cells != Cells::kCosts && !is_long) {
    return Invalid("--fill, --row-names and --extra-columns go with --metric precomputed");
  }
  if (flags.candidates_path.empty() &&
      (!flags.candidates_sheet.empty() || !flags.candidate_columns.empty())) {
    return Invalid("--candidates-sheet and --candidate-columns go with --candidates");
  }
  return absl::OkStatus();
}

void WriteMatrix(const Matrix& matrix, v1::Matrix& message) {
  message.set_columns(matrix.columns);
  message.mutable_values()->Assign(matrix.values.begin(), matrix.values.end());
}

void WriteSparse(const kmedoids::SparseCosts& costs, v1::SparseCosts& message) {
  message.set_points(costs.points);
  message.set_candidates(costs.candidates);
  for (const auto& [point, candidate, cost] : costs.pairs) {
    message.add_pair_points(point);
    message.add_pair_candidates(candidate);
    message.add_pair_costs(cost);
  }
}

}  // namespace

std::vector<Flag> QuestionFlags::Problem() {
  std::vector<std::string> metrics;
  for (const kmedoids::MetricTraits& each : kmedoids::kMetrics) metrics.emplace_back(each.name);
  return {{"FILE", &path, "A table, .npy, TSPLIB or OR-Library; - for standard input"},
          {"--metric", &metric, "The cost of serving a point [the file's own, or sqeuclidean]",
           metrics},
          {"--candidates", &candidates_path, "Choose the medoids from the rows of this file"},
          {"--include", &included, "Row numbers or names that must be medoids"},
          {"--standardize", &standardize, "Scale each column to mean 0 and variance 1"}};
}

std::vector<FlagGroup> QuestionFlags::Data() {
  return {{"Data",
           {{"--input-format",
             &reading.format,
             "Of FILE; long has a pair in each row, as --columns POINT,CANDIDATE,COST",
             {"auto", "csv", "npy", "tsplib", "orlib", "long"}},
            ColumnsFlag(reading.columns),
            CategoricalFlag(reading.categorical),
            {"--weight-column", &reading.weight_column, "The column with each point's weight"},
            NameColumnFlag(reading.name_column),
            DropMissingFlag(reading.drop_missing),
            {"--candidate-columns", &candidate_columns, "Of --candidates [those of the points]"},
            {"--candidates-sheet", &candidates_sheet, "Of --candidates, if that is a workbook"}}},
          {"Costs",
           {{"--row-names",
             &reading.row_names,
             "Whether the first column names the rows [detected]",
             {"yes", "no"}},
            {"--extra-columns",
             &reading.extra_columns,
             "Beside a square with labels [detected]",
             {"ignore", "candidates"}},
            {"--fill",
             &reading.fill,
             "Nothing; a diagonal of zeros; or each missing pair from its reverse [detected]",
             {"none", "diagonal", "mirror"}}}},
          SheetFlags(reading.sheet)};
}

absl::StatusOr<Question> Question::Read(const QuestionFlags& flags) {
  CJ_RETURN_IF_ERROR(CheckReadingFlags(flags));
  PointOptions reading = flags.reading;
  reading.cells = CellsFor(flags.metric);
  if (!reading.drop_missing && reading.cells != Cells::kCosts) {
    reading.sheet.most_rows = kmedoids::kMaxPoints;
  }
  // With candidates, it is those that need names.
  reading.names_may_lack = !flags.candidates_path.empty();
  CJ_ASSIGN_OR_RETURN(Points points, Load(flags.path, ParsePoints, reading));
  Question question(flags, std::move(points));
  CJ_RETURN_IF_ERROR(question.ChooseMetric());
  const Points& read = question.points_;
  if (read.sparse.points == 0) {
    CJ_RETURN_IF_ERROR(
        read.Locate(kmedoids::CheckPoints(read.data, question.PointMetric(), read.weights)));
  }
  if (!flags.candidates_path.empty()) CJ_RETURN_IF_ERROR(question.ReadCandidates());
  if (flags.standardize) question.standardiser_.emplace(read.data);
  return question;
}

absl::Status Question::ChooseMetric() {
  metric_name_ = flags_->metric;
  if (points_.precomputed && !metric_name_.empty() && metric_name_ != "precomputed") {
    return Invalid(points_.file_name, " holds costs, not points, so --metric ", metric_name_,
                   " does not apply");
  }
  const std::string& type = points_.weight_type;
  if (metric_name_.empty() && !type.empty() && !flags_->standardize) {
    metric_name_ = absl::StartsWith(type, "EUC_") ? "euclidean-round"
                   : type == "CEIL_2D"            ? "euclidean-ceiling"
                                                  : "TSPLIB " + Printable(type);
    by_weight_type_ = absl::StartsWith(metric_name_, "TSPLIB");
  }
  if (metric_name_.empty()) metric_name_ = points_.precomputed ? "precomputed" : "sqeuclidean";
  metric_ = by_weight_type_ ? v1::METRIC_PRECOMPUTED
                            : WriteMetric(kmedoids::FindMetric(metric_name_)->metric);
  if (flags_->standardize && CellsFor(metric_name_) != Cells::kNumbers) {
    return Invalid("--standardize does not go with --metric ", metric_name_);
  }
  return absl::OkStatus();
}

kmedoids::Metric Question::PointMetric() const {
  return by_weight_type_ ? kmedoids::Metric::kEuclidean : *ReadMetric(metric_);
}

absl::Status Question::ReadCandidates() {
  if (points_.precomputed) return Invalid("--candidates needs points, not precomputed costs");
  PointOptions options = flags_->reading;
  options.columns = flags_->candidate_columns;
  options.columns_flag = "--candidate-columns";
  options.names_may_lack = points_.sheet && points_.sheet->FindIfNamed(options.name_column).ok();
  options.sheet.sheet = flags_->candidates_sheet;
  options.sheet.sheet_flag = "--candidates-sheet";
  CJ_ASSIGN_OR_RETURN(candidates_, ReadAlike(flags_->candidates_path, options));
  return absl::OkStatus();
}

absl::StatusOr<Points> Question::ReadAlike(const std::string& path, PointOptions options) const {
  // Categories that only the candidates have keep their codes too.
  const Schema like{points_.schema.names, (candidates_ ? *candidates_ : points_).schema.categories};
  options.like = &like;
  options.cells = CellsFor(by_weight_type_ ? "euclidean" : metric_name_);
  if (options.columns.empty() && !like.is_named()) options.columns = flags_->reading.columns;
  options.format = "auto";
  options.weight_column.clear();
  options.categorical.clear();
  CJ_ASSIGN_OR_RETURN(Points other, Load(path, ParsePoints, options));
  if (other.precomputed || other.data.columns != points_.data.columns) {
    return Invalid(other.file_name, " has ", other.data.columns, " columns of data, not ",
                   points_.data.columns);
  }
  CJ_RETURN_IF_ERROR(other.Locate(kmedoids::CheckPoints(other.data, PointMetric(), {})));
  return other;
}

const Points* Question::sites() const {
  return points_.precomputed ? nullptr : candidates_.has_value() ? &*candidates_ : &points_;
}

size_t Question::NumberOf(uint32_t candidate) const {
  return sites() != nullptr ? sites()->rows.at(candidate) : candidate;
}

std::string Question::NameOf(uint32_t candidate) const {
  return sites() != nullptr ? sites()->NameOf(NumberOf(candidate))
                            : points_.schema.names.at(candidate);
}

absl::StatusOr<uint32_t> Question::FindCandidate(absl::string_view wanted) const {
  const bool only_number = absl::ConsumePrefix(&wanted, "number:");
  const bool only_name = !only_number && absl::ConsumePrefix(&wanted, "name:");
  size_t number = 0;
  const bool numeral = !only_name && absl::SimpleAtoi(wanted, &number);
  std::vector<uint32_t> numbered;
  std::vector<uint32_t> named;
  for (uint32_t candidate = 0; candidate < candidates(); ++candidate) {
    if (numeral && NumberOf(candidate) == number) numbered.push_back(candidate);
    if (!only_number && NameOf(candidate) == wanted) named.push_back(candidate);
  }
  // Failing its name, any text in a row may tell it.
  const Sheet* const sheet = sites() != nullptr && sites()->sheet ? &*sites()->sheet : nullptr;
  for (size_t column = 0;
       sheet != nullptr && column < sheet->columns() && named.empty() && !numeral; ++column) {
    for (uint32_t candidate = 0; candidate < candidates(); ++candidate) {
      if (sheet->cell(NumberOf(candidate), column) == wanted) named.push_back(candidate);
    }
  }
  if (!numbered.empty() && !named.empty() && numbered != named) {
    const std::string choice = absl::StrCat(
        "--include: ", wanted,
        " is the number of one candidate and the name of another; write number:", wanted,
        " or name:", wanted);
    if (points_.precomputed || !flags_->reading.name_column.empty()) return Invalid(choice);
    Tell(choice + ". It is taken for the number");
  }
  const std::vector<uint32_t>& found = numbered.empty() ? named : numbered;
  if (found.size() == 1) return found[0];
  return Invalid("--include: ", Quoted(wanted), " matches ", found.size(), " candidates of ",
                 (sites() != nullptr ? *sites() : points_).file_name, ", not one");
}

std::vector<uint32_t> Question::CategoricalColumns() const {
  std::vector<uint32_t> columns;
  for (uint32_t column = 0; column < points_.data.columns && metric_ == v1::METRIC_GOWER;
       ++column) {
    if (points_.schema.categories[column].has_value()) columns.push_back(column);
  }
  return columns;
}

absl::StatusOr<v1::KMedoids> Question::State() const {
  v1::KMedoids message;
  if (by_weight_type_) {
    CJ_ASSIGN_OR_RETURN(
        const Matrix costs,
        TsplibCosts(points_.weight_type, points_, candidates_ ? &candidates_->data : nullptr));
    WriteMatrix(costs, *message.mutable_data());
  } else if (points_.sparse.points > 0) {
    WriteSparse(points_.sparse, *message.mutable_sparse());
  } else {
    WriteMatrix(Scaled(points_.data), *message.mutable_data());
    if (candidates_.has_value()) {
      WriteMatrix(Scaled(candidates_->data), *message.mutable_candidates());
    }
  }
  message.mutable_weights()->Assign(points_.weights.begin(), points_.weights.end());
  message.set_metric(metric_);
  for (const uint32_t column : CategoricalColumns()) message.add_categorical(column);
  for (const std::string& wanted : flags_->included) {
    CJ_ASSIGN_OR_RETURN(const uint32_t candidate, FindCandidate(wanted));
    message.add_required(candidate);
  }
  return message;
}

absl::StatusOr<std::vector<uint32_t>> Question::Assign(absl::Span<const uint32_t> medoids,
                                                       const Points& fresh) const {
  Matrix chosen{medoids.size(), fresh.data.columns, {}};
  for (const uint32_t medoid : medoids) {
    const absl::Span<const double> row = sites()->data.row(medoid);
    chosen.values.insert(chosen.values.end(), row.begin(), row.end());
  }
  kmedoids::Input input{Scaled(fresh.data), PointMetric()};
  input.candidates = Scaled(chosen);
  input.categorical = CategoricalColumns();
  if (metric_ == v1::METRIC_GOWER) {
    input.ranges = kmedoids::RangesOf({.data = points_.data, .candidates = sites()->data});
  }
  const absl::StatusOr<Matrix> distances = by_weight_type_
                                               ? TsplibCosts(points_.weight_type, fresh, &chosen)
                                               : kmedoids::DistancesOf(input);
  CJ_RETURN_IF_ERROR(fresh.Locate(distances.status()));
  return kmedoids::NearestIn(*distances);
}

}  // namespace crossjoin::cli
