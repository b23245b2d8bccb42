// The number of rows.

#include <memory>

#include "kernels/score/reductions/reduction.h"

namespace crossjoin::score {
namespace {

class RowCount final : public Counting {
 public:
  void Add(Scorer& scorer) override { CountRows(scorer); }

  bool AddUnseen(const BigInt& rows) override {
    found_.rows += rows;
    return true;
  }
};

}  // namespace

std::unique_ptr<Reduction> MakeCount() { return std::make_unique<RowCount>(); }

}  // namespace crossjoin::score
