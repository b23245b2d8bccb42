// Seeded mixtures of constraints on small spaces, and the rows that meet them by their definition.
#pragma once

#include <algorithm>
#include <array>
#include <random>

#include "absl/strings/str_cat.h"
#include "kernels/generate/constraints.h"
#include "tests/kernels/generate/listing.h"

namespace crossjoin {

class RandomConstraints {
 public:
  // Every twentieth has enough rows for tables.
  RandomConstraints(uint32_t seed, bool lex_only) : random_(seed) {
    MakeSpec(seed % 20 == 0, lex_only);
    const int64_t range = std::array<int64_t, 4>{1, 12, 300, 4'000'000'000}[Below(4)];
    for (const char* name : {"a", "b"}) {
      Constraints::Column& column = constraints.columns.emplace_back(Constraints::Column{name, {}});
      std::vector<int64_t>& tenths = tenths_.emplace_back(items_);
      const int64_t shift = Below(2) * range;
      for (int64_t& weight : tenths) {
        column.values.push_back(absl::StrCat(weight = 3 * (Below(2 * range) - shift), "e-1"));
      }
    }
    for (const char* name : {"role", "club"}) {
      Constraints::Column& column = constraints.columns.emplace_back(Constraints::Column{name, {}});
      for (int64_t values = 2 + Below(4); column.values.size() < items_;) {
        column.values.emplace_back(Below(values), 'x');
      }
    }
    const oracle::Rows all = Listing(spec);
    const oracle::Row typical = all.empty() ? oracle::Row() : all[Below(all.size())];
    for (int64_t count = Below(3); count > 0; --count) AddSum(typical, range);
    for (int64_t count = Below(4) - 1; count > 0; --count) AddQuota();
    for (int64_t count = items_ == 0 ? 0 : Below(8) - 4; count > 0; --count) {
      constraints.conflicts.emplace_back(Below(items_), Below(items_));
    }
    std::copy_if(all.begin(), all.end(), std::back_inserter(rows),
                 [&](const oracle::Row& row) { return Meets(row); });
  }

  int64_t Below(uint64_t bound) { return static_cast<int64_t>(random_() % bound); }

  int64_t TenthsOf(const oracle::Row& row, size_t column) const {
    int64_t sum = 0;
    for (const uint64_t item : ItemsOf(row)) sum += tenths_[column][item];
    return sum;
  }

  SpaceSpec spec;
  Constraints constraints;
  oracle::Rows rows;

 private:
  void MakeSpec(bool large, bool lex_only) {
    const int64_t kind = Below(lex_only ? 6 : 8);
    const bool ordered = kind >= 4;
    spec.family = kind == 3   ? Family::kProduct
                  : kind == 6 ? Family::kDerangements
                  : ordered   ? Family::kPermutations
                              : Family::kCombinations;
    items_ = spec.n = large ? (ordered ? 9 : 17) : Below(ordered ? 7 : 11);
    spec.max_k = large ? (ordered ? 4 : 6) : Below(ordered ? 5 : 7);
    spec.min_k = Below(2) == 0 ? spec.max_k : Below(spec.max_k + 1);
    if (kind == 3) {
      items_ = 0;
      for (uint32_t list = 0; list < spec.max_k; ++list) {
        items_ += spec.lengths.emplace_back(Below(30) == 0 ? 0 : (large ? 4 : 1) + Below(4));
      }
    } else if (kind == 7) {
      spec = Permutations(items_ = Below(6), 0, Order::kTrotterJohnson);
      spec.min_k = spec.max_k = spec.n;
    } else if (kind != 6) {
      if (!lex_only) spec.order = static_cast<Order>(ordered ? 3 * Below(2) : Below(4));
      spec.repeat = (!large || ordered) && Below(4) == 0;
      for (bool multiset = !large && Below(4) == 0; multiset && spec.copies.size() < spec.n;) {
        spec.copies.push_back(1 + Below(3));
      }
    }
  }

  void AddSum(const oracle::Row& typical, int64_t range) {
    const size_t column = Below(2);
    const int64_t least = TenthsOf(typical, column) - Below(2) * Below(3 * range);
    const int64_t most = TenthsOf(typical, column) + Below(2) * Below(3 * range);
    Constraints::Sum& sum =
        constraints.sums.emplace_back(Constraints::Sum{constraints.columns[column].name});
    windows_.push_back({static_cast<int64_t>(column), INT64_MIN, INT64_MAX});
    if (Below(3) > 0) {
      sum.least = absl::StrCat(10 * (windows_.back()[1] = least) - Below(10), "e-2");
    }
    if (Below(3) > 0) sum.most = absl::StrCat(10 * (windows_.back()[2] = most) + Below(10), "e-2");
  }

  void AddQuota() {
    Constraints::Quota& quota =
        constraints.quotas.emplace_back(Constraints::Quota{Below(2) == 0 ? "role" : "club"});
    if (Below(2) == 0) quota.value = std::string(1 + Below(2), 'x');
    quota.least = Below(quota.value ? 3 : 5) == 0 ? 1 + Below(2) : 0;
    if (Below(4) > 0) quota.most = quota.least + Below(4);
  }

  oracle::Row ItemsOf(oracle::Row row) const {
    for (size_t slot = 0, start = 0; slot < std::min(row.size(), spec.lengths.size());
         start += spec.lengths[slot++]) {
      row[slot] += start;
    }
    return row;
  }

  bool Meets(const oracle::Row& row) const {
    for (const auto& [column, least, most] : windows_) {
      if (TenthsOf(row, column) < least || TenthsOf(row, column) > most) return false;
    }
    const oracle::Row items = ItemsOf(row);
    for (const Constraints::Quota& quota : constraints.quotas) {
      const std::vector<std::string>& values =
          constraints.columns[quota.column == "role" ? 2 : 3].values;
      for (const std::string& value : quota.value ? std::vector{*quota.value} : values) {
        const auto count = std::count_if(items.begin(), items.end(),
                                         [&](uint64_t item) { return values[item] == value; });
        if (!value.empty() && (count < quota.least || count > quota.most.value_or(count))) {
          return false;
        }
      }
    }
    return std::none_of(constraints.conflicts.begin(), constraints.conflicts.end(),
                        [&](const auto& pair) {
                          return std::count(items.begin(), items.end(), pair.first) > 0 &&
                                 std::count(items.begin(), items.end(), pair.second) >
                                     (pair.first == pair.second ? 1 : 0);
                        });
  }

  std::mt19937_64 random_;
  uint64_t items_ = 0;
  std::vector<std::vector<int64_t>> tenths_;
  std::vector<std::array<int64_t, 3>> windows_;  // column, least, most
};

}  // namespace crossjoin
