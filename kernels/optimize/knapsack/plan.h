// Where the search starts and in what order it decides the items, from the linear relaxation.
//
// Give weight a price and each item a fee. A subset's value is then at most the base's, plus what
// its spare capacity and count are worth, less the loss of each item on which it differs from the
// base. Items of little loss are in doubt, so they are decided first; the rest seldom need to be.
// Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/algebra/decimal.h"

namespace crossjoin::knapsack {

struct Totals {
  Wide weight = 0;
  Wide value = 0;
  int64_t count = 0;

  Totals operator+(const Totals& other) const {
    return {weight + other.weight, value + other.value, count + other.count};
  }
  Totals operator-() const { return {-weight, -value, -count}; }
};

// In whole units.
struct Instance {
  std::vector<Totals> items;
  Wide capacity = 0;
  int64_t min_items = 0;
  int64_t max_items = 0;

  bool Allows(const Totals& subset) const {
    return subset.weight <= capacity && subset.count >= min_items && subset.count <= max_items;
  }
  bool limits_count() const { return min_items > 0 || max_items < std::ssize(items); }
};

class Plan {
 public:
  struct Flip {
    uint32_t item;
    Totals change;
    long double loss;  // never more than the truth
  };

  // None if no subset is feasible.
  static std::optional<Plan> For(const Instance& instance);

  // A feasible subset, as a flag for each item.
  const std::vector<bool>& base() const { return base_; }
  const Totals& base_totals() const { return base_totals_; }
  const std::vector<Flip>& flips() const { return flips_; }

  // A few flips of no loss: those nearest in weight to such a flip the other way. Together they
  // make small changes of weight.
  std::vector<uint32_t> Trades() const;

  size_t doubtful() const { return doubtful_; }
  long double price() const { return price_; }
  long double fee() const { return fee_; }
  int64_t paid_count() const {
    return paid_count_;
  }  // the limit on the count that the fee enforces

 private:
  void Order(const Instance& instance);

  std::vector<bool> base_;
  Totals base_totals_;
  std::vector<Flip> flips_;
  size_t doubtful_ = 0;  // the first flips, which lose nothing
  long double price_ = 0;
  long double fee_ = 0;
  int64_t paid_count_ = 0;
};

}  // namespace crossjoin::knapsack
