// Exhaustive K-medoids at K=3, beside a plain scalar loop over the same matrix of doubles.
// Arguments: CSV files of numbers under a header.
#include <tbb/global_control.h>

#include <cstdio>
#include <filesystem>
#include <fstream>

#include "absl/strings/str_split.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/search.h"
#include "tests/bench/stopwatch.h"

namespace crossjoin {
namespace {

Matrix ReadCsv(const char* path) {
  std::ifstream file(path);
  Matrix data;
  std::string line;
  for (std::getline(file, line); std::getline(file, line); ++data.rows) {
    for (const absl::string_view cell : absl::StrSplit(line, ',')) {
      data.values.push_back(std::stod(std::string(cell)));
    }
  }
  data.columns = data.values.size() / data.rows;
  return data;
}

// Returns the sets that it visited: the first few, as every set takes the same time.
double ScalarLoop(const Matrix& distances) {
  const size_t n = distances.rows;
  double best = kInfinity;
  size_t sets = 0;
  for (size_t a = 0; a < n; ++a) {
    for (size_t b = a + 1; b < n && sets * n < 400'000'000; ++b) {
      for (size_t c = b + 1; c < n; ++c, ++sets) {
        double cost = 0;
        for (size_t i = 0; i < n; ++i) {
          cost += std::min(std::min(distances.at(a, i), distances.at(b, i)), distances.at(c, i));
        }
        best = std::min(best, cost);
      }
    }
  }
  Escape(&best);
  return static_cast<double>(sets);
}

struct ExhaustiveProblem {
  ExhaustiveProblem(const Matrix& data, uint32_t k)
      : problem(kmedoids::KMedoids::Create(
                    {.data = data, .k = k, .method = kmedoids::Method::kExhaustive}, {memory})
                    .value()) {}

  MemoryBudget budget{uint64_t{1} << 32};
  MemoryLease memory{budget};
  std::unique_ptr<Problem> problem;
};

// From the points to the answer, distances and tables included.
double Exhaustive(const Matrix& data) {
  return SolveHere(*ExhaustiveProblem(data, 3).problem)->work();
}

// How long a shard of the largest size takes, from the middle of a search at K=5.
double FullShardSeconds(const Matrix& data) {
  const ExhaustiveProblem made(data, 5);
  const Problem* const problem = made.problem.get();
  Shard shard{.budget = Search::kMaxBudget};
  for (ShardResult result; (result = problem->Run(shard, {}).value()).work == 0;) {
    shard.subtree = result.open[result.open.size() / 2];
  }
  return 1 / BestRates({[&] { return problem->Run(shard, {}).ok() ? 1 : 0; }}, 1)[0];
}

}  // namespace
}  // namespace crossjoin

int main(int argc, char** argv) {
  using crossjoin::Matrix;
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  std::printf(
      "| data | points | G sets × points/s | scalar loop | ratio |\n|---|--:|--:|--:|--:|\n");
  for (const char* path : absl::MakeSpan(argv, argc).subspan(1)) {
    const Matrix data = crossjoin::ReadCsv(path);
    const Matrix distances =
        crossjoin::kmedoids::DistancesTo(data, data, crossjoin::kmedoids::Metric::kSquaredEuclidean)
            .value();
    const std::vector<double> rates =
        crossjoin::BestRates({[&] { return crossjoin::Exhaustive(data); },
                              [&] { return crossjoin::ScalarLoop(distances); }},
                             data.rows > 900 ? 2 : 5);
    const double billions = static_cast<double>(data.rows) / 1e9;
    std::printf("| %s | %zu | %.1f | %.2f | %.0f |\n", std::filesystem::path(path).stem().c_str(),
                data.rows, rates[0] * billions, rates[1] * billions, rates[0] / rates[1]);
  }
  std::printf("\nA shard of full size takes %.1f s.\n",
              crossjoin::FullShardSeconds(crossjoin::ReadCsv(argv[argc - 1])));
}
