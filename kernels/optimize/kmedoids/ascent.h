// Raises the additive bound by moving the prices, with the volume algorithm: each step leaves the
// best prices so far along a running average of subgradients. The same average of the chosen sets
// approaches the solution of the linear relaxation, which shows where to branch.
//
// Steps look only at a shortlist of candidates, so their values are not bounds. Not thread-safe.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/kmedoids/column_cache.h"
#include "kernels/optimize/kmedoids/relaxation.h"

namespace crossjoin::kmedoids {

class Ascent {
 public:
  Ascent(const ColumnCache& columns, uint32_t k, const Node& node);

  // Keeps in the node what a later ascent needs to go on from here.
  void Save(Node& node) const;

  // The best so far, with their maxima noted.
  const Blocked& prices() const { return centre_; }

  // Takes up to `steps` steps towards `target`, and stops on reaching `enough`. Returns the value
  // of the best prices on this shortlist. Adds its effort to `work`.
  double Climb(const std::vector<Candidate>& shortlist, uint32_t groups, int steps, double target,
               double enough, const StopCheck& stop, uint64_t& work);

  // How often the candidate has been chosen lately, from 0 to 1.
  double share(uint32_t id) const { return shares_[id]; }

  // The set that the last step chose.
  const std::vector<uint32_t>& latest() const { return latest_; }

 private:
  double Evaluate(const std::vector<Candidate>& shortlist, uint32_t groups, Blocked& prices);
  void Rescale(double target);
  double Absorb(const std::vector<Candidate>& shortlist);

  const ColumnCache& columns_;
  const uint32_t k_;
  const size_t points_;
  Blocked centre_;
  Blocked trial_;
  std::vector<double> scales_;  // of each point's step
  std::vector<double> direction_;
  AlignedVector<double> subgradient_;
  std::vector<float> shares_;
  std::vector<uint32_t> latest_;
  std::vector<Column> held_;
  std::vector<double> savings_;
  Relaxation relaxation_;
  double norm_ = 0;  // of the direction, scaled and squared
  double pace_;
  int setbacks_ = 0;
  int steps_ = 0;
};

}  // namespace crossjoin::kmedoids
