#include "kernels/optimize/search.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

// A search starts narrow, with short shards, so that a small one wastes little on stale incumbents
// and still reaches every thread. It widens as it proves large, until it can feed a cluster.
constexpr size_t kWidestWindow = 4096;
size_t WindowAfter(uint64_t merged) { return std::clamp<uint64_t>(merged / 4, 16, kWidestWindow); }

// The last doublings come late, when a shard of seconds is small beside the work already done.
uint64_t BudgetAfter(uint64_t merged) {
  const uint64_t doublings =
      std::min<uint64_t>(4, merged / 12) + std::min<uint64_t>(3, merged / 512);
  return Search::kMaxBudget >> (7 - doublings);
}

size_t BytesOf(const Subtree& subtree) {
  size_t bytes = 2 * sizeof subtree + subtree.state.size();
  for (const std::string& answer : subtree.answers) bytes += sizeof(std::string) + answer.size();
  return bytes;
}

}  // namespace

Search::Search(const Problem& problem, Checkpoint checkpoint)
    : problem_(problem),
      best_(std::move(checkpoint.best)),
      running_(std::make_move_iterator(checkpoint.running.begin()),
               std::make_move_iterator(checkpoint.running.end())),
      closed_bound_(checkpoint.closed_bound),
      work_(checkpoint.work),
      merged_(checkpoint.merged) {
  for (const Shard& shard : running_) bytes_ += BytesOf(shard.subtree);
  for (size_t i = checkpoint.open.size(); i-- > 0;) Open(std::move(checkpoint.open[i]));
}

void Search::Open(Subtree subtree) {
  const double bound = subtree.bound;
  bytes_ += BytesOf(subtree);
  open_.emplace_hint(open_.lower_bound(bound), bound, std::move(subtree));
}

Subtree Search::Take(std::multimap<double, Subtree>::iterator entry) {
  bytes_ -= BytesOf(entry->second);
  return std::move(open_.extract(entry).mapped());
}

const Shard* Search::Next() {
  if (issued_ == running_.size()) {
    const bool crowded = bytes_ > open_bytes_;
    if (open_.empty() || running_.size() >= WindowAfter(crowded ? 0 : merged_)) return nullptr;
    const auto next = crowded ? open_.lower_bound(open_.rbegin()->first) : open_.begin();
    running_.push_back({Take(next), problem_.Hint(best_), BudgetAfter(merged_)});
    bytes_ += BytesOf(running_.back().subtree);
  }
  if (!parts_.empty() || running_[issued_].subtree.awaits_parts()) return NextPart();
  fork_state_ = nullptr;
  return &running_[issued_++];
}

const Shard* Search::NextPart() {
  const Shard& fork = running_[issued_];
  const std::vector<std::string>& answers = fork.subtree.answers;
  if (parts_.empty()) next_part_ = 0;  // a part that was stopped goes out again
  while (next_part_ < answers.size() && !answers[next_part_].empty()) ++next_part_;
  if (next_part_ == answers.size() || parts_.size() == kWidestWindow) return nullptr;
  if (fork_state_ == nullptr) fork_state_ = std::make_shared<std::string>(fork.subtree.state);
  const Part part{static_cast<uint32_t>(next_part_++), fork_state_};
  return &parts_.emplace_back(Shard{{fork.subtree.bound, ""}, fork.incumbent, fork.budget, part});
}

void Search::MergePart(std::string answer) {
  Shard& fork = running_.front();
  bytes_ += answer.size();
  fork.subtree.answers[parts_.front().part->index] = std::move(answer);
  parts_.pop_front();
  if (!fork.subtree.awaits_parts()) fork.incumbent = problem_.Hint(best_);
}

void Search::Merge(ShardResult result) {
  problem_.Absorb(std::move(result.best), best_);
  if (issued_ == 0) {
    MergePart(std::move(result.answer));
    result.open.clear();
  } else {
    bytes_ -= BytesOf(running_.front().subtree);
    running_.pop_front();
    --issued_;
    if (!result.answer.empty()) answer_ = std::move(result.answer);
  }
  ++merged_;
  work_ += result.work;
  closed_bound_ = std::min(closed_bound_, result.closed_bound);
  for (size_t i = result.open.size(); i-- > 0;) Open(std::move(result.open[i]));
  while (!open_.empty() && problem_.Closes(open_.rbegin()->first, best_)) {
    closed_bound_ = std::min(closed_bound_, Take(std::prev(open_.end())).bound);
  }
  if (round_gap_ > 0) DropWithinGap();
  if (done() && problem_.NextRound(best_)) Open({});
}

// The lower bound then stays below the best cost, which is how the problem knows that it has no
// proof.
void Search::DropWithinGap() {
  const std::optional<Problem::Round> round = problem_.RoundOf(best_);
  if (!round.has_value() || round->cost == kInfinity) return;
  while (!open_.empty() &&
         round->cost - open_.rbegin()->first <= round_gap_ * std::abs(round->cost)) {
    closed_bound_ = std::min({closed_bound_, Take(std::prev(open_.end())).bound,
                              std::nextafter(best_.cost, -kInfinity)});
  }
}

double Search::LowerBound() const {
  double bound = std::min(best_.cost, closed_bound_);
  if (const auto round = problem_.RoundOf(best_)) bound = std::min(bound, round->later_bound);
  if (!open_.empty()) bound = std::min(bound, open_.begin()->first);
  for (const Shard& shard : running_) bound = std::min(bound, shard.subtree.bound);
  return bound;
}

Checkpoint Search::Save() const {
  Checkpoint checkpoint{best_,  {running_.begin(), running_.end()}, {}, closed_bound_, work_,
                        merged_};
  for (const auto& [bound, subtree] : open_) checkpoint.open.push_back(subtree);
  return checkpoint;
}

absl::StatusOr<Search> SolveHere(const Problem& problem, const RunContext& context) {
  Search search(problem);
  std::deque<const Shard*> running;
  do {
    while (const Shard* shard = search.Next()) running.push_back(shard);
    CJ_ASSIGN_OR_RETURN(ShardResult result, problem.Run(*running.front(), context));
    running.pop_front();
    search.Merge(std::move(result));
  } while (!search.done() && !context.stop());
  return search;
}

}  // namespace crossjoin
