#include "kernels/score/reductions/reduction.h"

#include <bit>

#include "kernels/optimize/state_codec.h"

namespace crossjoin::score {
namespace {

constexpr int kBase = 32;

template <typename Exact>
bool GetExact(StateReader& reader, Exact& value) {
  std::string digits;
  if (!reader.Get(digits).ok() || value.set_str(digits, kBase) != 0) return false;
  if constexpr (std::is_same_v<Exact, Rational>) return value.get_den() > 0;
  return true;
}

}  // namespace

std::string Findings::Pack() const {
  StateWriter writer;
  writer.Put(rows.get_str(kBase)).Put(leaders.size()).Put(counts.size());
  for (const Leader& leader : leaders) {
    writer.Put(leader.items).Put(leader.rank.get_str(kBase)).Put(leader.scores.size());
    for (const Rational& score : leader.scores) writer.Put(score.get_str(kBase));
  }
  for (const auto& [key, count] : counts) writer.Put(key.get_str(kBase)).Put(count.get_str(kBase));
  return writer.Finish();
}

std::optional<Findings> Findings::Unpack(absl::string_view bytes) {
  Findings findings;
  if (bytes.empty()) return findings;
  StateReader reader(bytes);
  size_t leaders = 0;
  size_t counts = 0;
  bool valid = GetExact(reader, findings.rows) && reader.Get(leaders).Get(counts).ok();
  while (valid && leaders-- > 0) {
    Leader& leader = findings.leaders.emplace_back();
    size_t scores = 0;
    valid = GetExact(reader.Get(leader.items), leader.rank) && reader.Get(scores).ok();
    while (valid && scores-- > 0) valid = GetExact(reader, leader.scores.emplace_back());
  }
  for (Rational key; valid && counts-- > 0;) {
    valid = GetExact(reader, key) &&
            GetExact(reader, findings.counts.try_emplace(findings.counts.end(), key)->second);
  }
  return valid && reader.complete() ? std::optional(std::move(findings)) : std::nullopt;
}

void Counting::Merge(Findings findings) {
  found_.rows += findings.rows;
  found_.counts.merge(findings.counts);
  for (const auto& [key, count] : findings.counts) found_.counts[key] += count;
}

Mask Counting::CountRows(Scorer& scorer) {
  scorer.Qualify();
  uint64_t rows = 0;
  for (const uint64_t word : scorer.mask()) rows += std::popcount(word);
  found_.rows += rows;
  return scorer.mask();
}

}  // namespace crossjoin::score
