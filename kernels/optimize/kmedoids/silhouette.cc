#include "kernels/optimize/kmedoids/silhouette.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/synchronization/mutex.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/kmedoids/costs/dense_costs.h"
#include "kernels/optimize/kmedoids/metrics.h"
#include "kernels/optimize/parallel.h"
#include "kernels/optimize/steps.h"
#include "kernels/status_macros.h"
#include "kernels/threading.h"

namespace crossjoin::kmedoids {
namespace {

constexpr size_t kScoredAtOnce = 32;

// A sum of squared distances to a cluster is that to its mean, and a constant (König and Huygens).
bool HasClosedForm(const Input& input) {
  return input.metric == Metric::kSquaredEuclidean ||
         TraitsOf(input.metric).values == Values::kDirections;
}

double MassOf(const Input& input) {
  return input.weights.empty() ? static_cast<double>(input.data.rows)
                               : std::accumulate(input.weights.begin(), input.weights.end(), 0.0);
}

// Immutable and thread-safe.
class Scorer {
 public:
  Scorer(const Input& input, const Clustering& clustering)
      : input_(input),
        labels_(clustering.labels),
        masses_(clustering.medoids.size()),
        constants_(masses_.size()) {
    for (size_t i = 0; i < labels_.size(); ++i) masses_[labels_[i]] += WeightOf(input, i);
    if (HasClosedForm(input)) {
      FindMeans();
    } else {
      SortByCluster();
    }
  }

  // The sum of weight(i) s(i) over some points. It is incomplete if stopped.
  double Sum(size_t first, size_t end, const StopCheck& stop) const {
    std::vector<double> scores(end - first);
    ForEachRun(scores.size(), kScoredAtOnce, static_cast<double>(scores.size() * labels_.size()),
               [&](size_t at, size_t count) {
                 if (stop()) return;
                 std::vector<uint32_t> points(count);
                 std::iota(points.begin(), points.end(), first + at);
                 const std::vector<double> sums = ClusterSums(points);
                 for (size_t j = 0; j < count; ++j) {
                   scores[at + j] = Score(points[j], &sums[j * masses_.size()]);
                 }
               });
    return std::accumulate(scores.begin(), scores.end(), 0.0);
  }

 private:
  void FindMeans() {
    const Embedding points(input_.data, input_.data, input_.metric, Selection::All(input_));
    const size_t dimensions = points.dimensions();
    std::vector<double> means(masses_.size() * dimensions);
    for (size_t i = 0; i < labels_.size(); ++i) {
      for (size_t a = 0; a < dimensions && points.weight(i) > 0; ++a) {
        means[labels_[i] * dimensions + a] +=
            points.weight(i) / masses_[labels_[i]] * points.origin(i)[a];
      }
    }
    for (size_t i = 0; i < labels_.size(); ++i) {
      for (size_t a = 0; a < dimensions; ++a) {
        const double gap = points.origin(i)[a] - means[labels_[i] * dimensions + a];
        constants_[labels_[i]] += points.unit() * points.weight(i) * gap * gap;
      }
    }
    means_.emplace(points.WithPoints(means, masses_));
  }

  // Each cluster fills whole blocks, with points of no weight to spare.
  void SortByCluster() {
    std::vector<uint32_t> order = FirstIds(labels_.size());
    std::stable_sort(order.begin(), order.end(),
                     [&](uint32_t a, uint32_t b) { return labels_[a] < labels_[b]; });
    Selection selection{.candidates = FirstIds(labels_.size())};
    for (const uint32_t point : order) {
      if (block_labels_.empty() || block_labels_.back() != labels_[point] ||
          selection.points.size() % kPointBlock == 0) {
        selection.points.resize(block_labels_.size() * kPointBlock);
        selection.weights.resize(selection.points.size());
        block_labels_.push_back(labels_[point]);
      }
      selection.points.push_back(point);
      selection.weights.push_back(WeightOf(input_, point));
    }
    sorted_ = MakeCosts(input_, selection, kInfinity);
  }

  // The weighted distances from some points to each cluster, as [points][clusters].
  std::vector<double> ClusterSums(absl::Span<const uint32_t> points) const {
    const size_t k = masses_.size();
    std::vector<double> sums(points.size() * k);
    alignas(64) double tile[kScoredAtOnce * kPointBlock];
    if (means_.has_value()) {
      for (size_t label = 0; label < k; ++label) {
        if (label % kPointBlock == 0) means_->Tile(label / kPointBlock, points, tile);
        for (size_t j = 0; j < points.size(); ++j) {
          sums[j * k + label] = tile[j * kPointBlock + label % kPointBlock] + constants_[label];
        }
      }
      return sums;
    }
    alignas(64) double lanes[kScoredAtOnce * kPointBlock] = {};
    for (size_t block = 0; block < block_labels_.size(); ++block) {
      static_cast<const DenseCosts&>(*sorted_).Tile(block, points, tile);
      for (size_t at = 0; at < points.size() * kPointBlock; ++at) lanes[at] += tile[at];
      if (block + 1 < block_labels_.size() && block_labels_[block + 1] == block_labels_[block]) {
        continue;
      }
      for (size_t j = 0; j < points.size(); ++j) {
        sums[j * k + block_labels_[block]] = FoldSavings(lanes + j * kPointBlock);
      }
      std::fill_n(lanes, points.size() * kPointBlock, 0);
    }
    return sums;
  }

  double Score(size_t point, const double* sums) const {
    const uint32_t own = labels_[point];
    const double weight = WeightOf(input_, point);
    const double others = masses_[own] - weight;
    double outside = kInfinity;
    for (size_t label = 0; label < masses_.size(); ++label) {
      if (label != own && masses_[label] > 0) {
        outside = std::min(outside, sums[label] / masses_[label]);
      }
    }
    if (others <= 0 || outside == kInfinity) return 0;
    const double itself =
        input_.metric == Metric::kPrecomputed ? weight * input_.data.at(point, point) : 0;
    const double inside = std::max(0.0, sums[own] - itself) / others;
    return outside == inside ? 0 : weight * (outside - inside) / std::max(outside, inside);
  }

  const Input& input_;
  const std::vector<uint32_t> labels_;
  std::vector<double> masses_;

  std::optional<Embedding> means_;  // with the closed form
  std::vector<double> constants_;

  std::unique_ptr<Costs> sorted_;  // without it; they are dense
  std::vector<uint32_t> block_labels_;
};

// It has one node, a fork, which is its number of parts.
class SilhouetteProblem final : public Stepwise<uint32_t> {
 public:
  explicit SilhouetteProblem(const Input& input) : input_(input) {}

  absl::Status Check(const Incumbent& incumbent) const override {
    const bool valid =
        incumbent == Incumbent{} ||
        (incumbent.choice.size() == input_.k && AscendsBelow(incumbent.choice, input_.data.rows));
    return valid ? absl::OkStatus() : ForeignShard();
  }
  bool Closes(double /*bound*/, const Incumbent& /*best*/) const override { return false; }
  double TotalWork() const override { return static_cast<double>(input_.data.rows); }

 private:
  absl::Status Root(Step& step) const override {
    step.Fork(0, Parts(), Parts());
    return absl::OkStatus();
  }

  absl::Status Part(const uint32_t& parts, uint32_t index, Step& step) const override {
    if (!step.best.exists() || index >= parts) return ForeignShard();
    if (step.stop()) return absl::OkStatus();
    const size_t first = input_.data.rows * index / parts;
    const size_t end = input_.data.rows * (index + 1) / parts;
    const double sum = ScorerOf(step.best.choice)->Sum(first, end, step.stop);
    if (step.stop()) return absl::OkStatus();
    step.answer = PackFields(sum);
    step.work = static_cast<double>(end - first);
    return absl::OkStatus();
  }

  absl::Status Join(uint32_t /*parts*/, absl::Span<const std::string> answers,
                    Step& step) const override {
    double sum = 0;
    for (const std::string& answer : answers) sum += SilhouetteIn(answer);
    step.answer = PackFields(sum / MassOf(input_));
    return absl::OkStatus();
  }

  std::string Pack(const uint32_t& parts) const override { return PackFields(parts); }
  std::optional<uint32_t> Unpack(absl::string_view bytes) const override {
    return bytes == Pack(Parts()) ? std::optional(Parts()) : std::nullopt;
  }

  uint32_t Parts() const {
    constexpr double kPartSteps = 1e9;  // about a fifth of a second
    const size_t points = input_.data.rows;
    const size_t each = (HasClosedForm(input_) ? 4 * input_.k : points) *
                        (input_.metric == Metric::kPrecomputed ? 16 : input_.data.columns + 8);
    return std::clamp<double>(static_cast<double>(points * each) / kPartSteps, 1,
                              std::min<size_t>(points, 1 << 16));
  }

  std::shared_ptr<const Scorer> ScorerOf(const std::vector<uint32_t>& medoids) const {
    const absl::MutexLock lock(&mutex_);
    if (medoids != medoids_) {
      // A thread that waits in here must not pick up a task that needs this lock.
      Isolated([&] { scorer_ = std::make_shared<Scorer>(input_, ClusterAround(input_, medoids)); });
      medoids_ = medoids;
    }
    return scorer_;
  }

  const Input& input_;
  mutable absl::Mutex mutex_;
  mutable std::vector<uint32_t> medoids_;
  mutable std::shared_ptr<const Scorer> scorer_;  // of those
};

}  // namespace

bool HasSilhouette(const Input& input, size_t k) {
  return k >= 2 && !IsSparse(input) && CandidatesArePoints(input) && CeilingOf(input) == kInfinity;
}

absl::StatusOr<std::unique_ptr<Problem>> MakeSilhouetteProblem(const Input& input,
                                                               const Resources& resources) {
  const uint64_t padding = HasClosedForm(input) || input.metric == Metric::kPrecomputed
                               ? 0
                               : kPointBlock * input.k * (input.data.columns + 4);
  CJ_RETURN_IF_ERROR(resources.memory.Require(
      "the silhouette",
      CostsBytes(input) +
          sizeof(double) * (padding + resources.threads * kScoredAtOnce * input.k)));
  return std::make_unique<SilhouetteProblem>(input);
}

double SilhouetteIn(const std::string& answer) {
  double value = std::nan("");
  StateReader(answer).Get(value);
  return value;
}

double Silhouette(const Input& input, const Clustering& clustering, const StopCheck& stop) {
  if (!HasSilhouette(input, clustering.medoids.size())) return std::nan("");
  const double sum = Scorer(input, clustering).Sum(0, input.data.rows, stop);
  return stop() ? std::nan("") : sum / MassOf(input);
}

}  // namespace crossjoin::kmedoids
