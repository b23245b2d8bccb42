// The rounds of a large node, as forks whose parts run anywhere.
//
// A pricing is a map over the candidates, so each part takes some of them. It is dear, so between
// two pricings the ascent works on a pool: the candidates that came closest. The first pools come
// from scouting, which is a pricing on a sample of the points, and proves nothing. A rough pricing
// before them gives an early bound.
//
// With many points for each medoid, the ascent is shared out too, as in the DANE method of Shamir,
// Srebro and Zhang. Each of P parts takes every P-th point, and gives each candidate the opening
// cost
//
//   opening(j) = its gain on the part's points - its gain on all points / P
//
// so that the part sees the whole problem in miniature. The new prices of all the parts stand side
// by side, and their gains add up. The bound is concave, so it is at least the sum of the parts'
// values.
#pragma once

#include <optional>
#include <string>

#include "kernels/optimize/kmedoids/search/stage.h"

namespace crossjoin::kmedoids {

class SpreadRound {
 public:
  static bool IsLarge(const Node& node, const Instance& instance);

  // The first fork of a large node that has prices.
  static Subtree Begin(Node node, const Instance& instance);

  // `stage` has been read, and is one of those of a large node.
  static absl::StatusOr<SpreadRound> Read(Stage stage, StateReader& reader,
                                          const Instance& instance);

  size_t parts() const;
  absl::StatusOr<std::string> RunPart(uint32_t index, Ledger& ledger) const;

  // Gives a node once it has become small, or has stalled.
  absl::StatusOr<Joined> Join(const std::vector<std::string>& answers, Ledger& ledger) &&;

 private:
  SpreadRound(Stage stage, Node node, const Instance& instance)
      : instance_(instance), stage_(stage), node_(std::move(node)) {}

  Subtree Fork() const;
  std::vector<uint32_t> PositionsOfPart(uint32_t index) const;
  bool OnlyFindsTotals() const;
  Node PoolNode() const;
  absl::StatusOr<std::vector<double>> Scout(absl::Span<const uint32_t> positions,
                                            Ledger& ledger) const;
  absl::StatusOr<std::string> ClimbPart(uint32_t index, Ledger& ledger) const;
  absl::StatusOr<std::vector<double>> JoinGains(const std::vector<std::string>& answers) const;
  absl::Status JoinClimbs(const std::vector<std::string>& answers);
  Joined AfterEstimate(absl::Span<const double> gains, const Ledger& ledger);
  Joined AfterPricing(std::vector<double> gains, Ledger& ledger);
  void ChooseStage(double closing_bound);
  void ChoosePool(absl::Span<const double> gains);

  const Instance& instance_;
  Stage stage_;
  Node node_;
  std::vector<uint32_t> pool_;  // ascending positions in the node
  std::vector<double> totals_;  // the pool's gains on all points; empty before they are known
  uint32_t scoutings_ = 0;      // that are still to come
  uint32_t pool_forks_ = 0;     // since the last pricing
};

}  // namespace crossjoin::kmedoids
