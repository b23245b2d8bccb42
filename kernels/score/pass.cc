#include "kernels/score/pass.h"

#include <array>
#include <deque>
#include <string>
#include <utility>
#include <variant>

#include "absl/synchronization/mutex.h"
#include "kernels/generate/families/family.h"
#include "kernels/optimize/steps.h"
#include "kernels/score/walk/block_walk.h"
#include "kernels/score/walk/climb.h"
#include "kernels/score/walk/symmetry.h"
#include "kernels/score/walk/tree_walk.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

// The rows of some ranks, less the first few.
struct Stretch {
  RankRange ranks;
  uint64_t skip = 0;
};
using PassNode = std::variant<Branch, Stretch>;

// An incumbent's choice: three strings of bytes. A shard is sent only the first two.
struct Stored {
  static std::optional<Stored> In(const Incumbent& incumbent) {
    absl::Span<const uint32_t> words = incumbent.choice;
    Stored stored;
    if (words.empty()) return stored;
    const auto [bar, hint, all] = std::array{TakeBytes(words), TakeBytes(words), TakeBytes(words)};
    if (!bar || !hint || !all || !words.empty() || !UnpackFields(*bar, stored.bar)) {
      return std::nullopt;
    }
    return Stored{stored.bar, *hint, *all};
  }

  std::vector<uint32_t> Choice() const {
    std::vector<uint32_t> choice;
    AppendBytes(PackFields(bar), choice);
    AppendBytes(hint, choice);
    AppendBytes(all, choice);
    return choice;
  }

  double bar = kInfinity;  // a subtree whose bound is greater is of no use
  absl::string_view hint;
  absl::string_view all;
};

// A measure may ask for its own order of the items, if they form a set whose order means nothing.
std::vector<uint32_t> OrderFor(const Task& task) {
  const SpaceSpec& spec = task.space.spec();
  const std::vector<const Measure*> measures = task.formulas->MeasuresOf(task.Roots());
  if (!task.prune || spec.family != Family::kCombinations || spec.repeat) return {};
  for (const Measure* measure : measures) {
    std::vector<uint32_t> order = measure->Order();
    const auto ignores_order = [&](const Space::Layer& layer) {
      return IgnoresOrder(measures, layer.shape.columns);
    };
    if (!order.empty() && std::ranges::all_of(task.space.layers(), ignores_order)) return order;
  }
  return {};
}

class WalkingPass final : public Stepwise<PassNode, Pass> {
 public:
  WalkingPass(Task task, bool as_tree, std::vector<uint32_t> order, Conjunction constraints,
              ReductionMaker make, MemoryLease& memory, int threads)
      : task_(std::move(task)),
        as_tree_(as_tree),
        order_(std::move(order)),
        constraints_(std::move(constraints)),
        make_(std::move(make)),
        kind_(make_()),
        memory_(memory),
        threads_(threads) {}

  absl::Status Check(const Incumbent& incumbent) const override {
    const std::optional<Stored> stored = Stored::In(incumbent);
    const auto valid = [&](absl::string_view bytes) {
      const std::optional<Findings> findings = Findings::Unpack(bytes);
      return findings.has_value() &&
             std::ranges::all_of(findings->leaders, [&](const Leader& row) { return IsRow(row); });
    };
    return stored && valid(stored->hint) && valid(stored->all) ? absl::OkStatus() : ForeignShard();
  }

  Incumbent Hint(const Incumbent& best) const override {
    Stored stored = *Stored::In(best);
    stored.all = {};
    return {best.cost, stored.Choice()};
  }

  void Absorb(Incumbent found, Incumbent& best) const override {
    if (Stored::In(found)->all.empty()) return;
    const std::unique_ptr<Reduction> reduction = make_();
    reduction->Merge(FindingsOf(best));
    reduction->Merge(FindingsOf(found));
    const Findings all = reduction->Finish();
    const Findings hint = reduction->Hint(all);
    const bool has_bar = task_.scores.size() == 1 && !hint.leaders.empty();
    best = {CostOfAll(all),
            Stored{has_bar ? CostOf(hint.leaders[0].scores[0]) : kInfinity, hint.Pack(), all.Pack()}
                .Choice()};
  }

  bool Closes(double bound, const Incumbent& best) const override {
    return bound > Stored::In(best)->bar;
  }

  // A reduction that has outgrown its limit in the last merge needs one more shard, to say so.
  bool NextRound(Incumbent& best) const override { return !Begin(best)->status().ok(); }

  double TotalWork() const override {
    return as_tree_ && kind_->Seeks() ? 0 : std::min(1e300, ToDouble(AllRanks().size()));
  }

  Findings FindingsOf(const Incumbent& best) const override {
    return *Findings::Unpack(Stored::In(best)->all);
  }

 private:
  absl::Status Root(Step& step) const override {
    const std::unique_ptr<Reduction> reduction = Begin(step.best);
    CJ_RETURN_IF_ERROR(reduction->status());
    if (reduction->AddUnseen(0) && task_.prune) {
      if (const std::optional<BigInt> rows = CountWithoutWalk(task_, memory_, step.stop)) {
        reduction->AddUnseen(*rows);
        return End(*reduction, step);
      }
    }
    if (!as_tree_ && AllRanks().size() > 0) {
      CJ_RETURN_IF_ERROR(Walk(Stretch{AllRanks()}, *reduction, step));
    }

    double budget = static_cast<double>(step.budget);
    for (const auto& [shape, ranks] : task_.space.layers()) {
      const uint32_t k = shape.columns;
      if (!as_tree_ || task_.size.value_or(k) != k) continue;
      if (k == 0) {
        CJ_RETURN_IF_ERROR(Walk(Stretch{{0, 1}}, *reduction, step));
      } else if (budget <= 0) {
        step.Open(-kInfinity, Branch{k});
      } else {
        CJ_ASSIGN_OR_RETURN(const double spent, Walk(Branch{k}, budget, *reduction, step));
        budget = step.stop() ? 0 : budget - spent;
      }
    }
    return End(*reduction, step);
  }

  absl::Status Expand(PassNode node, Step& step) const override {
    const std::unique_ptr<Reduction> reduction = Begin(step.best);
    const auto* branch = std::get_if<Branch>(&node);
    CJ_RETURN_IF_ERROR(
        branch != nullptr
            ? Walk(*branch, static_cast<double>(step.budget), *reduction, step).status()
            : Walk(std::get<Stretch>(node), *reduction, step));
    return End(*reduction, step);
  }

  std::unique_ptr<Reduction> Begin(const Incumbent& best) const {
    std::unique_ptr<Reduction> reduction = make_();
    reduction->Heed(*Findings::Unpack(Stored::In(best)->hint));
    return reduction;
  }

  absl::Status End(Reduction& reduction, Step& step) const {
    CJ_RETURN_IF_ERROR(reduction.status());
    const Findings own = reduction.Finish();
    const bool news = !kind_->Seeks() || !own.leaders.empty();
    step.best = news ? Incumbent{CostOfAll(own), Stored{.all = own.Pack()}.Choice()} : Incumbent{};
    return absl::OkStatus();
  }

  // A branch that ends at 0 stands for its whole size. Returns the work.
  absl::StatusOr<double> Walk(Branch branch, double budget, Reduction& reduction,
                              Step& step) const {
    std::unique_ptr<TreeWalk> walk = TakeWalk(branch.k);
    Scorer& scorer = walk->scorer();
    scorer.work = 0;
    if (branch.end == 0) {
      branch = walk->Whole();
      const double climbing = std::min(budget, walk->rows() * scorer.lane_work / 200);
      if (task_.prune && kind_->Seeks() && task_.scores.size() == 1 && climbing > 1e4) {
        Climb(scorer, reduction, climbing, step.stop);
      }
    }
    if (!walk->Has(branch)) return ForeignShard();
    for (const Branch& rest : walk->Search(branch, reduction, budget, step.stop, step.work)) {
      step.Open(kind_->Seeks() && task_.scores.size() == 1 ? std::max(step.bound, -rest.highest)
                                                           : -kInfinity,
                rest);
    }
    const double work = scorer.work;
    const absl::MutexLock lock(&mutex_);
    idle_.push_back(std::move(walk));
    if (std::ssize(idle_) > threads_) idle_.pop_front();
    return work;
  }

  // Walks are kept between shards, for their tables.
  std::unique_ptr<TreeWalk> TakeWalk(uint32_t k) const {
    std::unique_ptr<TreeWalk> walk;
    {
      const absl::MutexLock lock(&mutex_);
      const auto idle =
          std::ranges::find(idle_, k, [](const auto& each) { return each->Whole().k; });
      if (idle != idle_.end()) walk = std::move(*idle);
      std::erase(idle_, nullptr);
    }
    return walk != nullptr ? std::move(walk)
                           : std::make_unique<TreeWalk>(task_, k, order_, constraints_, *kind_);
  }

  // A filter's rest can be split only at a rank that it has reported, so a shard tries to end at
  // one.
  absl::Status Walk(const Stretch& stretch, Reduction& reduction, Step& step) const {
    constexpr double kWorkPerReach = 2e5;
    const bool filtered = task_.rows->filtered();
    Stretch rest = stretch;
    double budget = static_cast<double>(step.budget);
    BlockWalk walk(
        task_, constraints_, stretch.skip,
        [&](Scorer& scorer, const RowBlock& block) {
          if (!task_.size || *task_.size == SizeOf(block)) reduction.Add(scorer);
          filtered ? static_cast<void>(rest.skip += block.rows)
                   : static_cast<void>(rest.ranks.begin += block.rows);
          budget -= std::exchange(scorer.work, 0);
          return (budget > 0 || filtered) && !step.stop() && reduction.status().ok();
        },
        [&](const BigInt& rank, uint64_t skip) {
          rest = {{rank, stretch.ranks.end}, skip};
          return (budget -= kWorkPerReach) > 0 || skip > 0;
        });
    const absl::Status status = task_.rows->Cut(stretch.ranks, walk, step.stop);
    if (!absl::IsCancelled(status)) CJ_RETURN_IF_ERROR(status);
    if (status.ok() && walk.Flush()) rest.ranks.begin = rest.ranks.end;

    const BigInt done = rest.ranks.begin - stretch.ranks.begin;
    step.work += std::min(1e300, ToDouble(done));
    for (const RankRange& piece :
         rest.ranks.Split(Clamp(done, UINT64_MAX), rest.skip > 0 ? 1 : 8)) {
      step.Open(-kInfinity, Stretch{piece, rest.skip});
    }
    return absl::OkStatus();
  }

  uint32_t SizeOf(const RowBlock& block) const {
    return task_.items.blocks ? *task_.size : block.shape.size;
  }

  RankRange AllRanks() const {
    const auto* family = dynamic_cast<const SizedFamily*>(&task_.space.family());
    if (family == nullptr || !task_.size.has_value() || task_.sampled) {
      return task_.rows->space().all();
    }
    return std::ranges::find(family->sizes(), *task_.size, &SizedFamily::Size::k)->ranks;
  }

  double CostOfAll(const Findings& findings) const {
    if (!kind_->Seeks()) return CostOf(findings.rows);
    return findings.leaders.empty() ? kInfinity : CostOf(findings.leaders[0].scores[0]);
  }

  bool IsRow(const Leader& row) const {
    const Items& items = task_.items;
    bool valid = row.scores.size() == task_.scores.size() && row.items.size() <= items.max_k;
    for (size_t place = 0; valid && place < row.items.size(); ++place) {
      valid = row.items[place] >= items.FirstAt(place) && row.items[place] < items.EndAt(place);
    }
    return valid;
  }

  std::string Pack(const PassNode& node) const override {
    if (const auto* branch = std::get_if<Branch>(&node)) {
      return PackFields('b', branch->k, branch->positions, branch->next, branch->end);
    }
    return PackFields('s', std::get<Stretch>(node).ranks.ToString(), std::get<Stretch>(node).skip);
  }

  std::optional<PassNode> Unpack(absl::string_view bytes) const override {
    char kind = 0;
    if (Branch branch;
        UnpackFields(bytes, kind, branch.k, branch.positions, branch.next, branch.end) &&
        kind == 'b') {
      const auto has_it = [&](const Space::Layer& layer) {
        return layer.shape.columns == branch.k;
      };
      return as_tree_ && branch.k > 0 && std::ranges::any_of(task_.space.layers(), has_it)
                 ? std::optional(branch)
                 : std::nullopt;
    }
    std::string text;
    uint64_t skip = 0;
    if (as_tree_ || !UnpackFields(bytes, kind, text, skip) || kind != 's' ||
        (skip > 0 && !task_.rows->filtered())) {
      return std::nullopt;
    }
    const std::optional<RankRange> ranks = RankRange::Parse(text, task_.rows->space().count());
    return ranks ? std::optional(Stretch{*ranks, skip}) : std::nullopt;
  }

  const Task task_;
  const bool as_tree_;
  const std::vector<uint32_t> order_;  // of the items in the tree and the constraints; or none
  const Conjunction constraints_;
  const ReductionMaker make_;
  const std::unique_ptr<const Reduction> kind_;  // to ask, and not to fill
  MemoryLease& memory_;
  const int threads_;

  mutable absl::Mutex mutex_;
  mutable std::deque<std::unique_ptr<TreeWalk>> idle_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

absl::StatusOr<std::unique_ptr<Pass>> MakeWalkingPass(Task task, ReductionMaker make,
                                                      MemoryLease& memory, int threads) {
  const bool as_tree = !task.rows->filtered() && Slots::Describes(task.space);
  const std::vector<uint32_t> order =
      as_tree && make()->Seeks() ? OrderFor(task) : std::vector<uint32_t>();
  if (!as_tree) {
    CJ_ASSIGN_OR_RETURN(task, task.Fused(memory));
  }
  const uint64_t tables = as_tree ? Clamp(task.space.count() * 64, TreeWalk::kTableBytes) : 0;
  CJ_RETURN_IF_ERROR(memory.Require("the walk", threads * (task.WalkBytes() + tables)));
  Rules rules = order.empty() ? task.rules : task.rules.Reordered(order);
  rules.drawing.split = Split::kHeadFirst;
  CJ_ASSIGN_OR_RETURN(Conjunction constraints, Conjunction::Of(rules, memory));
  return std::make_unique<WalkingPass>(std::move(task), as_tree, order, std::move(constraints),
                                       std::move(make), memory, threads);
}

void AppendBytes(absl::string_view bytes, std::vector<uint32_t>& words) {
  const size_t first = words.size() + 1;
  words.push_back(bytes.size());
  words.resize(first + (bytes.size() + 3) / 4);
  std::ranges::copy(bytes, reinterpret_cast<char*>(words.data() + first));
}

std::optional<absl::string_view> TakeBytes(absl::Span<const uint32_t>& words) {
  if (words.empty() || words[0] > 4 * (words.size() - 1)) return std::nullopt;
  const absl::string_view bytes(reinterpret_cast<const char*>(words.data() + 1), words[0]);
  words.remove_prefix(1 + (bytes.size() + 3) / 4);
  return bytes;
}

}  // namespace crossjoin::score
