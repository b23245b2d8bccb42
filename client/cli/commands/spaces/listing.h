// What every command that lists a space does with it: count it, rank a row, or write a range.
#pragma once

#include <optional>
#include <string>

#include "absl/time/time.h"
#include "client/cli/command.h"
#include "client/cli/output/report.h"
#include "client/cli/output/row_format.h"
#include "client/client.h"
#include "kernels/generate/rank_range.h"

namespace crossjoin::cli {

struct ListingHints {
  bool reuse_names = false;  // a row may hold one item twice
  std::optional<double> time_limit{};
  double rank_seconds = 0;        // roughly what each rank takes, where that is worth a warning
  const char* if_none = nullptr;  // a note for when the whole space has no row
};

class ListingFlags {
 public:
  FlagGroup Ranges();
  FlagGroup Output();

  bool counts() const { return count_; }
  bool selects_ranks() const { return from_ || limit_ || shard_ || rank_of_ || resume_; }
  const std::optional<uint64_t>& sample() const { return sample_; }
  const std::optional<uint64_t>& seed() const { return seed_; }

  // Fails if the flags, or the name of the file, disagree.
  absl::StatusOr<Destination> destination() const;

  absl::Status Run(Session& session, const v1::Space& space, RowFormat::Layout layout,
                   const ListingHints& hints) const;

 private:
  // A request, and its rows in all and of each shape where those are known in advance.
  struct Plan {
    v1::EnumerateRequest request;
    std::optional<BigInt> rows;
    std::vector<std::pair<RowShape, BigInt>> layers;
  };

  absl::StatusOr<RankRange> Shard(const RankRange& whole) const;
  absl::StatusOr<Plan> MakePlan(const v1::Space& space,
                                const v1::DescribeResponse& description) const;
  absl::StatusOr<BigInt> CountPlan(const Client& client, const Plan& plan, bool partial,
                                   absl::Time give_up, const StopCheck& stop) const;

  absl::StatusOr<uint64_t> Write(const Client& client, const v1::DescribeResponse& description,
                                 const Plan& plan, RowFormat::Layout layout, const Destination& to,
                                 const StopCheck& stop) const;

  bool count_ = false;
  bool json_ = false;
  std::optional<std::string> from_;
  std::optional<std::string> limit_;
  std::optional<std::string> shard_;
  std::optional<std::string> rank_of_;
  std::optional<uint64_t> sample_;
  std::optional<uint64_t> seed_;
  std::string format_ = "text";
  std::string output_;
  std::string encoding_ = "factored";
  bool resume_ = false;
  bool column_names_ = false;
};

}  // namespace crossjoin::cli
