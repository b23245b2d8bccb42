// For each item, the number of rows that have it, once or more.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "kernels/score/reductions/reduction.h"

namespace crossjoin::score {
namespace {

class ItemCounts final : public Counting {
 public:
  explicit ItemCounts(uint32_t items) : counts_(items), last_row_(items) {}

  void Add(Scorer& scorer) override {
    constexpr uint64_t kInPath = UINT64_MAX;
    const Batch& batch = scorer.batch();
    const uint64_t before = row_;
    for (const uint32_t item : batch.path) last_row_[item] = kInPath;
    ForEachLane(CountRows(scorer), [&](size_t lane) {
      ++row_;
      for (const uint32_t item : batch.table->row(batch.first + lane)) {
        counts_[item] += last_row_[item] < row_ ? 1 : 0;
        last_row_[item] = std::max(last_row_[item], row_);
      }
    });
    for (const uint32_t item : batch.path) {
      counts_[item] += std::exchange(last_row_[item], 0) == kInPath ? row_ - before : 0;
    }
    scorer.work += static_cast<double>((row_ - before) * batch.table->cells());
  }

  Findings Finish() override {
    for (uint32_t item = 0; item < counts_.size(); ++item) {
      if (counts_[item] > 0) found_.counts[item] += counts_[item];
    }
    return Counting::Finish();
  }

 private:
  std::vector<uint64_t> counts_;
  std::vector<uint64_t> last_row_;  // that counted each item
  uint64_t row_ = 0;
};

}  // namespace

std::unique_ptr<Reduction> MakeItemCounts(uint32_t items) {
  return std::make_unique<ItemCounts>(items);
}

}  // namespace crossjoin::score
