#include "client/cli/commands/class_weights.h"

#include <algorithm>
#include <numeric>

#include "client/cli/output/quoting.h"

namespace crossjoin::cli {
namespace {

// Every class then has the same total, and the totals of all together stay as they were.
std::vector<Decimal> Balanced(const ExactTable& table, const std::vector<Decimal>& weights) {
  std::vector<double> totals(table.classes.size());
  for (size_t row = 0; row < weights.size(); ++row) {
    totals[table.labels[row]] += weights[row].ToDouble();
  }
  const double share =
      std::accumulate(totals.begin(), totals.end(), 0.0) / static_cast<double>(totals.size());
  std::vector<Decimal> factors;
  factors.reserve(totals.size());
  for (const double total : totals) {
    factors.push_back(Decimal::Parse(AsDecimal(share / total)).value_or(Decimal{1}));
  }
  return factors;
}

absl::StatusOr<std::vector<Decimal>> Listed(const ExactTable& table,
                                            const std::vector<std::string>& flags) {
  std::vector<Decimal> factors(table.classes.size(), Decimal{1});
  for (const std::string& flag : flags) {
    const size_t equals = flag.rfind('=');
    const absl::StatusOr<Decimal> factor = Decimal::Parse(flag.substr(equals + 1));
    if (equals == std::string::npos || !factor.ok() || factor->digits < 0) {
      return Invalid("--class-weight ", Quoted(flag),
                     ": expected balanced alone, or CLASS=WEIGHT with a weight from 0");
    }
    std::string name = flag.substr(0, equals);
    if (const absl::StatusOr<Decimal> number = Decimal::Parse(name);
        number.ok() && table.numeric_classes) {
      name = number->ToString();
    }
    const auto label = std::find(table.classes.begin(), table.classes.end(), name);
    if (label == table.classes.end()) {
      return Invalid("--class-weight: there is no class ", Quoted(name));
    }
    factors[label - table.classes.begin()] = *factor;
  }
  return factors;
}

}  // namespace

absl::StatusOr<std::vector<std::string>> WeightsOfRows(
    const ExactTable& table, const std::vector<std::string>& class_weights) {
  if (class_weights.empty()) return table.weights;
  std::vector<Decimal> weights(table.labels.size(), Decimal{1});
  for (size_t row = 0; row < table.weights.size(); ++row) {
    CJ_ASSIGN_OR_RETURN(weights[row], Decimal::Parse(table.weights[row]));
  }
  const bool balanced = class_weights == std::vector<std::string>{"balanced"};
  CJ_ASSIGN_OR_RETURN(const std::vector<Decimal> factors,
                      balanced ? Balanced(table, weights) : Listed(table, class_weights));
  std::vector<std::string> products;
  for (size_t row = 0; row < weights.size(); ++row) {
    const Decimal& factor = factors[table.labels[row]];
    products.push_back(
        Decimal{weights[row].digits * factor.digits, weights[row].exponent + factor.exponent}
            .ToString());
  }
  return products;
}

}  // namespace crossjoin::cli
