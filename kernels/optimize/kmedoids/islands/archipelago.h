// Closes the last gap of a root with many medoids. That gap is a sum of small local ones, whose
// trees branching would multiply. Here they add up instead.
//
// Each round is a fork whose parts search the islands of a Decomposition. The join shares K among
// the islands and the singles by the (min, +) convolution, which gives a bound and a set of
// medoids. If that set serves some points at more than the relaxation saw, they become doubtful
// too, and the islands that change begin again. Otherwise the set costs what the bound says, and is
// optimal.
#pragma once

#include <optional>
#include <string>

#include "kernels/optimize/kmedoids/islands/decomposition.h"
#include "kernels/optimize/kmedoids/search/stage.h"

namespace crossjoin::kmedoids {

class Archipelago {
 public:
  // The first fork for a stalled node; or none, if islands do not suit it.
  static absl::StatusOr<std::optional<Subtree>> Begin(const Node& node, Ledger& ledger);

  // The stage has been read.
  static absl::StatusOr<Archipelago> Read(StateReader& reader, const Instance& instance);

  size_t parts() const { return instance_.settings.islands.parts + 1; }
  absl::StatusOr<std::string> RunPart(uint32_t index, Ledger& ledger) const;

  // Gives the next fork, if the root is still open; or the root, to be branched.
  absl::StatusOr<Joined> Join(const std::vector<std::string>& answers, Ledger& ledger) &&;

 private:
  // Some open nodes of one bracket.
  struct Share {
    uint32_t island;
    uint32_t bracket;
    size_t first_node;
    size_t step;
  };

  Archipelago(Node root, const Instance& instance) : instance_(instance), root_(std::move(root)) {}

  Subtree Fork() const;
  std::vector<std::vector<Share>> Plan() const;
  absl::Status Gather(const std::vector<std::string>& answers);
  absl::Status Decompose(Ledger& ledger);
  bool IslandsAreSmall() const;

  bool Solved() const;
  int64_t SinglesBelow(double cost) const;
  bool LinkSingles(int64_t count);
  Profile SinglesProfile(double slack) const;
  int64_t FreeCount() const;
  double LeastCost() const;
  void RaiseBound(Ledger& ledger);
  std::vector<uint32_t> Medoids(absl::Span<const int64_t> counts) const;
  absl::StatusOr<bool> MendCount(std::vector<int64_t> counts,
                                 const std::optional<Allocation>& cheapest, Ledger& ledger);
  absl::StatusOr<bool> Advance(Ledger& ledger);

  const Instance& instance_;
  Node root_;
  Doubts doubts_;
  Decomposition decomposition_;
  uint32_t rounds_ = 0;
  uint32_t count_rounds_ = 0;  // in which the singles that were to mend the count proved dearer
};

}  // namespace crossjoin::kmedoids
