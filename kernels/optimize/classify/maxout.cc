// A maxout unit: K-combinations of pieces, which are D-combinations of points.
//
// A choice is the inside class, and then for each piece the number of points that it has on the
// wrong side, followed by those points. The root fits pieces greedily.
#include <algorithm>
#include <cmath>
#include <utility>
#include <variant>

#include "kernels/optimize/classify/pieces.h"
#include "kernels/optimize/classify/two_classes.h"
#include "kernels/optimize/lazy.h"
#include "kernels/optimize/steps.h"

namespace crossjoin::classify {
namespace {

// The units of one inside class that start with some pieces of the table.
struct FirstPieces {
  uint32_t inside = 0;
  uint32_t next = 0;
  uint32_t end = 0;
};
struct Tabulating {};
using MaxoutNode = std::variant<Tabulating, FirstPieces>;

using WrongPoints = std::vector<std::vector<uint32_t>>;  // of each piece

// Depth first over the combinations that start with one piece.
class Combiner {
 public:
  Combiner(const Pieces& pieces, uint32_t most, uint64_t& least_loss, const StopCheck& stop)
      : pieces_(pieces), most_(most), least_loss_(least_loss), stop_(stop) {}

  // The pieces of the last improvement; empty for none.
  const std::vector<uint32_t>& best() const { return best_; }
  uint64_t work() const { return work_; }

  // Returns false if stopped.
  bool StartWith(uint32_t piece) {
    Bits missed(pieces_.missed.words(), ~uint64_t{0});
    return Extend(Bits(pieces_.cut.words()), missed, piece);
  }

 private:
  static constexpr size_t kTile = 256;

  struct Next {
    uint32_t piece;
    int64_t misses;
    int64_t loss;
    int64_t bound;
  };

  // Scores the later pieces a tile at a time, and keeps those that may lead to a better unit.
  std::vector<Next> Successors(const Bits& cut, const Bits& missed, uint32_t piece, int64_t left) {
    const int64_t cuts = pieces_.cut_weights.Of(cut);
    const int64_t misses = pieces_.missed_weights.Of(missed);
    // No piece catches more outside rows than one before it.
    const auto may_win = [&](size_t next) {
      const int64_t caught = pieces_.outside_rows - pieces_.missed_counts[next];
      return std::cmp_less(cuts + std::max<int64_t>(0, misses - left * caught), least_loss_);
    };
    std::vector<Next> nexts;
    for (size_t first = piece + 1; first < pieces_.size() && may_win(first); first += kTile) {
      uint64_t tile_cuts[kTile + kBitSetPadding];
      uint64_t tile_misses[kTile + kBitSetPadding];
      const size_t sets = std::min(kTile, pieces_.size() - first);
      pieces_.cut_weights.OfPairs(pieces_.cut, cut.data(), /*unite=*/true, first, sets, tile_cuts);
      pieces_.missed_weights.OfPairs(pieces_.missed, missed.data(), /*unite=*/false, first, sets,
                                     tile_misses);
      work_ += sets * (2 + cut.size() + missed.size());
      for (uint32_t j = 0; j < sets; ++j) {
        const auto next_cuts = static_cast<int64_t>(tile_cuts[j]);
        const auto next_misses = static_cast<int64_t>(tile_misses[j]);
        if (std::cmp_greater_equal(next_cuts + (left == 1 ? next_misses : 0), least_loss_) ||
            next_misses == misses) {
          continue;
        }
        nexts.push_back(
            {static_cast<uint32_t>(first + j), next_misses, next_cuts + next_misses, next_cuts});
      }
    }
    return nexts;
  }

  bool Extend(Bits cut, Bits missed, uint32_t piece) {
    for (size_t w = 0; w < cut.size(); ++w) cut[w] |= pieces_.cut.word(piece, w);
    for (size_t w = 0; w < missed.size(); ++w) missed[w] &= pieces_.missed.word(piece, w);
    chosen_.push_back(piece);
    const int64_t cuts = pieces_.cut_weights.Of(cut);
    const int64_t misses = pieces_.missed_weights.Of(missed);
    if (std::cmp_less(cuts + misses, least_loss_)) {
      least_loss_ = cuts + misses;
      best_ = chosen_;
    }
    const auto left = static_cast<int64_t>(most_ - chosen_.size());
    std::vector<Next> nexts = left > 0 ? Successors(cut, missed, piece, left) : std::vector<Next>();
    int64_t most_caught = 0;  // by this successor or any later one
    for (size_t i = nexts.size(); i-- > 0;) {
      nexts[i].bound += std::max<int64_t>(0, nexts[i].misses - (left - 1) * most_caught);
      most_caught = std::max(most_caught, misses - nexts[i].misses);
    }
    std::stable_sort(nexts.begin(), nexts.end(),
                     [](const Next& a, const Next& b) { return a.loss < b.loss; });
    const bool going = std::all_of(nexts.begin(), nexts.end(), [&](const Next& next) {
      return std::cmp_greater_equal(next.bound, least_loss_) ||
             (!stop_() && Extend(cut, missed, next.piece));
    });
    chosen_.pop_back();
    return going;
  }

  const Pieces& pieces_;
  const uint32_t most_;
  uint64_t& least_loss_;
  const StopCheck& stop_;
  std::vector<uint32_t> chosen_;
  std::vector<uint32_t> best_;
  uint64_t work_ = 0;
};

class Maxout final : public Stepwise<MaxoutNode, Classifier> {
 public:
  Maxout(TrainingSet set, uint32_t pieces, MemoryLease& memory)
      : data_(std::move(set)), pieces_(pieces), memory_(memory) {}

  absl::Status Check(const Incumbent& incumbent) const override {
    if (incumbent == Incumbent{}) return absl::OkStatus();
    const std::optional<WrongPoints> wrong = Decode(incumbent.choice);
    return wrong.has_value() && Encode(incumbent.choice[0], *wrong) == incumbent ? absl::OkStatus()
                                                                                 : ForeignShard();
  }

  Size WorstCase() const override {
    const double planes =
        data_.oriented.has_value() ? 2 * data_.oriented->Corners().count().get_d() : 0;
    const double units = std::pow(planes, pieces_) / std::tgamma(pieces_ + 1);
    return {units, units * static_cast<double>(WordsFor(set_.rows())) * 1e-9};
  }

  // Each piece keeps the inside rows that no piece cuts, and cuts the outside rows that it can.
  Fit Describe(const Incumbent& best) const override {
    const uint32_t inside = best.choice[0];
    const WrongPoints wrong = *Decode(best.choice);
    const std::vector<bool> errs = Errors(inside, wrong);
    std::vector<Node> nodes;
    for (uint32_t piece = 0; piece < pieces_; ++piece) {
      std::vector<Demand> demands;
      for (uint32_t point = 0; piece < wrong.size() && point < errs.size(); ++point) {
        if (errs[point] || std::binary_search(wrong[piece].begin(), wrong[piece].end(), point)) {
          continue;
        }
        demands.push_back({tally_.rows[point], !IsInside(point, inside)});
      }
      nodes.push_back(set_.Separate(demands));
      nodes.back().below = piece + 1;
      nodes.back().above = pieces_ + 1;
    }
    nodes.push_back({.label = std::min(inside, set_.classes - 1)});
    nodes.push_back({.label = std::min(1 - inside, set_.classes - 1)});
    return set_.Score(std::move(nodes));
  }

 private:
  struct Table {
    Incumbent linear;
    std::array<Pieces, 2> pieces;
  };

  double Floor() const { return data_.floor(); }
  bool Settle(Step& step) const override {
    step.best = std::min({step.best, Encode(0, {}), Encode(1, {})});
    return step.best.cost <= Floor();
  }

  absl::Status Root(Step& step) const override {
    FitGreedily(step.best, step.stop);
    step.stop() ? step.Repeat(Floor()) : step.Open(Floor(), Tabulating{});
    return absl::OkStatus();
  }

  absl::Status Expand(MaxoutNode node, Step& step) const override {
    const absl::StatusOr<const Table*> table =
        data_.search.has_value() ? table_.Get([&] { return Prepare(step.best, step.stop); })
                                 : absl::ResourceExhaustedError("there are too many terms");
    if (absl::IsCancelled(table.status())) {
      step.Repeat(Floor());
    } else if (absl::IsResourceExhausted(table.status())) {
      step.closed_bound = Floor();  // which leaves the best so far unproved
    } else {
      CJ_RETURN_IF_ERROR(table.status());
      step.best = std::min(step.best, (*table)->linear);
      if (const auto* firsts = std::get_if<FirstPieces>(&node)) {
        return Combine((*table)->pieces[firsts->inside], *firsts, step);
      }
      for (uint32_t inside = 0; inside < 2; ++inside) {
        Open({inside, 0, static_cast<uint32_t>((*table)->pieces[inside].size())}, 16, step);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Combine(const Pieces& pieces, FirstPieces firsts, Step& step) const {
    if (firsts.end > pieces.size()) return ForeignShard();
    auto least_loss = static_cast<uint64_t>(step.best.cost - Floor());
    Combiner combiner(pieces, pieces_, least_loss, step.stop);
    while (firsts.next < firsts.end && combiner.work() < step.budget && !step.stop() &&
           combiner.StartWith(firsts.next)) {
      ++firsts.next;
    }
    if (!combiner.best().empty()) {
      step.best = Encode(firsts.inside, PointsOf(pieces, firsts.inside, combiner.best()));
    }
    Open(firsts, 2, step);
    return absl::OkStatus();
  }

  std::string Pack(const MaxoutNode& node) const override {
    const auto* firsts = std::get_if<FirstPieces>(&node);
    return firsts != nullptr ? PackFields(*firsts) : "table";
  }

  std::optional<MaxoutNode> Unpack(absl::string_view bytes) const override {
    if (bytes == "table") return Tabulating{};
    if (FirstPieces firsts; UnpackFields(bytes, firsts) && firsts.inside < 2) return firsts;
    return std::nullopt;
  }

  bool IsInside(uint32_t point, uint32_t inside) const {
    return set_.labels[tally_.rows[point]] == inside;
  }

  // Each piece in turn is fitted again to the points that the others leave open, starting from the
  // linear model alone.
  void FitGreedily(Incumbent& best, const StopCheck& stop) const {
    const FitEffort effort{data_.Affordable(kFirstFitWork)};
    const std::vector<uint32_t> linear =
        FitLocally(*data_.whitened, tally_.weights, effort, stop).negatives;
    best = std::min(best, Encode(0, {linear}));
    for (uint32_t inside = 0; inside < 2 && pieces_ > 1; ++inside) {
      WrongPoints wrong = {linear};
      for (uint32_t turn = 1; turn < 2 * pieces_ && best.cost > Floor() && !stop(); ++turn) {
        if (wrong.size() == pieces_) wrong.erase(wrong.begin());
        const std::vector<bool> errs = Errors(inside, wrong);
        std::vector<uint64_t> open = tally_.weights;
        for (uint32_t point = 0; point < open.size(); ++point) {
          open[point] *= IsInside(point, inside) == errs[point] ? 0 : 1;
        }
        wrong.push_back(FitLocally(*data_.whitened, open, effort, stop).negatives);
        best = std::min(best, Encode(inside, wrong));
      }
    }
  }

  // The best single piece prunes the rest. If stopped, `best` still gains what was found.
  absl::StatusOr<Table> Prepare(Incumbent& best, const StopCheck& stop) const {
    const LightestTope& search = *data_.search;
    Tope tope{set_.total_weight + 1, {}};
    search.Search(search.pencils().all(), tope, stop);
    if (tope.loss <= set_.total_weight) best = std::min(best, Encode(0, {tope.negatives}));
    if (stop()) return absl::CancelledError("the pieces were cancelled");
    Table table{Encode(0, {tope.negatives}), {}};
    if (pieces_ == 1 || tope.loss == 0) return table;
    CJ_ASSIGN_OR_RETURN(table.pieces, Pieces::Find(set_, tally_, *data_.oriented, tope.loss,
                                                   pieces_ > 2, memory_, stop));
    return table;
  }

  void Open(const FirstPieces& firsts, uint64_t parts, Step& step) const {
    const auto [inside, first, end] = firsts;
    for (uint64_t part = 0; part < parts && first < end; ++part) {
      const uint32_t from = first + (end - first) * part / parts;
      const uint32_t to = first + (end - first) * (part + 1) / parts;
      if (from < to) step.Open(Floor(), FirstPieces{inside, from, to});
    }
  }

  WrongPoints PointsOf(const Pieces& pieces, uint32_t inside,
                       const std::vector<uint32_t>& chosen) const {
    WrongPoints wrong(chosen.size());
    for (size_t i = 0; i < chosen.size(); ++i) {
      for (uint32_t point = 0; point < tally_.rows.size(); ++point) {
        const BitTable& table = IsInside(point, inside) ? pieces.cut : pieces.missed;
        if (table.Test(chosen[i], pieces.bit_of_point[point])) wrong[i].push_back(point);
      }
    }
    return wrong;
  }

  std::vector<bool> Errors(uint32_t inside, const WrongPoints& wrong) const {
    std::vector<uint32_t> times(tally_.rows.size());
    for (const std::vector<uint32_t>& points : wrong) {
      for (const uint32_t point : points) ++times[point];
    }
    std::vector<bool> errs(times.size());
    for (uint32_t point = 0; point < errs.size(); ++point) {
      errs[point] = IsInside(point, inside) ? times[point] > 0 : times[point] == wrong.size();
    }
    return errs;
  }

  Incumbent Encode(uint32_t inside, const WrongPoints& wrong) const {
    Incumbent unit{Floor(), {inside}};
    for (const std::vector<uint32_t>& points : wrong) {
      unit.choice.push_back(points.size());
      unit.choice.insert(unit.choice.end(), points.begin(), points.end());
    }
    const std::vector<bool> errs = Errors(inside, wrong);
    for (size_t point = 0; point < errs.size(); ++point) {
      unit.cost += errs[point] ? static_cast<double>(tally_.weights[point]) : 0;
    }
    return unit;
  }

  std::optional<WrongPoints> Decode(absl::Span<const uint32_t> choice) const {
    if (choice.empty() || choice[0] > 1) return std::nullopt;
    WrongPoints wrong;
    for (size_t at = 1; at < choice.size(); at += 1 + wrong.back().size()) {
      const absl::Span<const uint32_t> points = choice.subspan(at + 1, choice[at]);
      if (wrong.size() == pieces_ || !AscendsBelow(points, tally_.rows.size())) return std::nullopt;
      wrong.emplace_back(points.begin(), points.end());
    }
    return wrong;
  }

  const TwoClasses data_;
  const TrainingSet& set_ = data_.set;
  const Tally& tally_ = data_.tally;
  const uint32_t pieces_;
  MemoryLease& memory_;
  Lazy<Table> table_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Classifier>> MakeMaxout(TrainingSet set, uint32_t pieces,
                                                       const Resources& resources) {
  return std::make_unique<Maxout>(std::move(set), pieces, resources.memory);
}

}  // namespace crossjoin::classify
