// Every tuning constant of the bounded method. They decide its speed, and which of several optimal
// sets it finds; never whether it is right. Tests shrink them, so that small inputs take the paths
// of large ones. Work is in the unit of a shard's budget, about a nanosecond.
#pragma once

#include <cstddef>
#include <cstdint>

namespace crossjoin::kmedoids {

// Which stages of the cascade in costs/points/point_costs.h are worth running.
struct PricingSettings {
  size_t most_moment_dimensions = 12;     // past this, boxes are too wide to rule much out
  size_t least_moment_points = 16'000;    // with fewer, single precision is as quick
  size_t least_moment_candidates = 4000;  // that repay measuring the boxes
  size_t least_box_blocks = 2;            // a smaller box costs more than its points do
  size_t least_float_candidates = 128;    // that repay converting the prices

  size_t cached_dimensions = 16;  // from which a column is quicker to read than to compute

  // From this many dimensions, a matrix of at most this many pairs is computed once and cached.
  size_t kept_dimensions = 48;
  size_t kept_pairs = 110'000'000;

  // As shares of a typical saving: a gain this far short of the threshold may be coarse, if that is
  // twice the gap; and in a rough pricing, any that is less than this far above it, by this much.
  double least_margin = 0.002;
  double most_margin = 0.1;
  double rough_margin = 0.07;
  double rough_resolution = 0.01;

  // In multiply-adds: the least that repays a launch, and the most between two checks for a stop.
  uint64_t least_device_steps = 1 << 24;
  uint64_t device_batch_steps = uint64_t{1} << 36;
};

// See bound/ascent.h.
struct AscentSettings {
  uint32_t shortlist_base = 30;  // candidates, and this many more for each medoid
  uint32_t shortlist_per_medoid = 5;
  uint32_t shortlist_growth = 9;  // the most, as a factor, where a shortlist misleads
  uint32_t sweeps = 16;           // between two pricings

  // A first price is this far from its point's nearest medoid to the second, but of a way that is
  // at most this many times its cost.
  double first_price = 0.4;
  double first_reach = 4;

  // σ is a typical medoid's saving, times this over the root of its number of points, or times the
  // least stiffness; and times a boost, while the prices drift.
  double stiffness = 0.6;
  double least_stiffness = 0.03;
  double most_boost = 16;

  // A price has room to rise by this share in one round. σ ρ_i is the least damping, and this much
  // more for each time that the room goes into a typical saving.
  double room = 0.5;
  double least_damping = 0.3;
  double damping = 0.06;

  // Tiles take at most this much memory; or more, if they would be narrower than this.
  size_t tile_bytes = 96 << 20;
  size_t least_tile_width = 64;

  size_t WidestTile(size_t points) const {
    const size_t width = tile_bytes / sizeof(double) / points;
    return width > least_tile_width ? width : least_tile_width;
  }
};

// See search/branch_and_bound.h.
struct SearchSettings {
  bool heuristics = true;  // without them, only the leaves of the search give solutions

  // Their share of the work: while the root climbs; below it; and there, if a proof seems far off.
  double root_heuristic_share = 0.25;
  double heuristic_share = 0.05;
  double hard_heuristic_share = 0.5;

  // A node branches once the linear bound seems to be within this share of its gap, or once this
  // many rounds have not closed that share. Every other node starts from the root's prices.
  double root_convergence = 0.03;
  double convergence = 0.25;
  uint32_t root_patience = 6;
  uint32_t patience = 2;

  // A root with this many points is dear to converge, so it branches as other nodes do once the
  // linear bound seems to leave this share of its gap.
  size_t hasty_points = 50'000;
  double hasty_share = 0.33;

  // The ascent was misled if its shortlist hid this share of the gap. The list then grows by it.
  double misleading = 0.25;

  double decided = 0.1;  // a share this near to 0 or 1 is taken as a decision

  size_t most_tries = 8;  // for a better solution, at a node that has stalled

  // A node with all of its gap is taken to have this many more like it below.
  double nodes_per_gap = 500;

  // A node branches on its favourite candidate if the relaxation has not decided on it, and if no
  // other could make this share of its saving.
  double least_overlap = 0.5;

  size_t probes = 4;            // regions that are tried before a node branches
  double most_scan_work = 2e8;  // of visiting every set of a small node; 0 for never
};

// See heuristics/heuristics.h.
struct HeuristicSettings {
  // The first swaps take a sample of the points and of the candidates, with more for each medoid.
  size_t sample_points = 1000;
  size_t sample_points_per_medoid = 100;
  size_t sample_candidates = 40;
  size_t sample_candidates_per_medoid = 6;

  size_t recentred_cluster = 30;  // points, from which a polished medoid moves to their centre
  size_t medoids_per_kick = 6;

  // A proof is far off if the linear bound leaves this gap, and points times medoids pass this.
  double hard_gap = 0.002;
  size_t hard_size = 100'000;
};

// See search/spread.h.
struct SpreadSettings {
  double dear_pricing = 1e8;    // a pricing of more work is shared out
  double part_work = 2e8;       // of each part of it
  size_t part_points = 25'000;  // of each part of an ascent, which also needs
  size_t part_points_per_medoid = 400;
  double climb_work = 8000;    // of a fork of the ascent, for each point
  size_t least_pool = 800;     // candidates
  size_t part_shortlists = 3;  // a cluster of many points has many nearly equal candidates
  uint32_t part_rounds = 2;    // of ascent in one part
  uint32_t scoutings = 2;      // before the first full pricing
  size_t scout_points_per_medoid = 600;  // if that is at most a quarter of them
  uint32_t pool_forks = 3;               // the most between two pricings
};

// See islands/archipelago.h.
struct IslandSettings {
  uint32_t least_medoids = 30;  // with fewer, the doubtful points rarely fall apart
  double largest_share = 0.6;   // of all points; an island with more is no easier than the whole
  uint32_t count_rounds = 2;    // of mending the count, before a large island is given up
  uint32_t parts = 16;

  // A cap starts at this many times its point's price, and rises by at most this share in a round.
  // Low caps keep islands apart, but take more rounds.
  double cap = 1.12;
  double cap_step = 0.25;
};

struct Settings {
  PricingSettings pricing;
  AscentSettings ascent;
  SearchSettings search;
  SpreadSettings spread;
  IslandSettings islands;
  HeuristicSettings heuristics;
};

}  // namespace crossjoin::kmedoids
