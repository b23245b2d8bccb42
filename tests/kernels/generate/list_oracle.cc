#include "tests/kernels/generate/list_oracle.h"

#include <algorithm>
#include <functional>
#include <numeric>

namespace crossjoin::oracle {
namespace {

using Graded = std::vector<Rows>;  // element k holds the rows of size k
using Join = std::function<Rows(const Row&, const Row&)>;

template <typename List>
List Concat(List xs, const List& ys) {
  xs.insert(xs.end(), ys.begin(), ys.end());
  return xs;
}

Rows Append(const Row& x, const Row& y) { return {Concat(x, y)}; }

Rows Merge(const Row& x, const Row& y) {
  if (x.empty() || y.empty()) return Append(x, y);
  Rows rows;
  for (const Row& rest : Merge({x.begin() + 1, x.end()}, y)) rows.push_back(Concat({x[0]}, rest));
  for (const Row& rest : Merge(x, {y.begin() + 1, y.end()})) rows.push_back(Concat({y[0]}, rest));
  return rows;
}

Graded Convol(const Join& join, const Graded& xss, const Graded& yss, bool reflect = false) {
  Graded result(xss.size());
  for (size_t k = 0; k < xss.size(); ++k) {
    for (size_t j = 0; j <= k; ++j) {
      Rows xs = xss[k - j];
      if (reflect && j % 2 == 1) std::reverse(xs.begin(), xs.end());
      for (const Row& x : xs) {
        for (const Row& y : yss[j]) result[k] = Concat(std::move(result[k]), join(x, y));
      }
    }
  }
  return result;
}

// How to draw up to `k` items, item x at most copies(x) times.
struct Drawing {
  size_t k;
  Join join;
  std::function<size_t(uint64_t)> copies = [](uint64_t) { return 1; };

  Graded Empty() const { return Concat(Graded{{{}}}, Graded(k)); }

  Graded Single(uint64_t x) const {
    Graded result = Empty();
    for (size_t i = 1; i <= std::min(k, copies(x)); ++i) result[i] = {Row(i, x)};
    return result;
  }

  Graded In(Order order, uint64_t first, uint64_t end) const {
    if (end - first <= 1) return first == end ? Empty() : Single(first);
    const uint64_t cut = order == Order::kSplit ? first + (end - first) / 2
                         : order == Order::kLex ? first + 1
                                                : end - 1;
    return Convol(join, In(order, first, cut), In(order, cut, end), order == Order::kRevolvingDoor);
  }
};

Join JoinOf(Family family) { return family == Family::kPermutations ? Merge : Append; }

// The fused nested generators. Outer rows hold positions in `objects`.
struct Nested {
  const SpaceSpec& spec;
  Drawing outer{spec.max_k, JoinOf(spec.family)};
  Rows objects{};

  Graded WithNew(const Graded& old, const Rows& created) {
    const uint64_t first = objects.size();
    objects = Concat(objects, created);
    const Order order = spec.family == Family::kPermutations ? Order::kSplit : Order::kLex;
    return Convol(outer.join, old, outer.In(order, first, objects.size()));
  }

  Graded Staged() {
    Graded rows = outer.Empty();
    for (uint64_t x = 0; x < spec.n; ++x) {
      const Graded all =
          Drawing{spec.nesting.sizes.back(), Append}.In(Order::kRevolvingDoor, 0, x + 1);
      Rows created;
      for (const uint32_t d : spec.nesting.sizes) {
        for (Row object : all[d]) {
          if (object.back() != x) continue;
          do {
            created.push_back(object);
          } while (spec.nesting.family == Family::kPermutations &&
                   std::next_permutation(object.begin(), object.end()));
        }
      }
      rows = WithNew(rows, created);
    }
    return rows;
  }

  Graded Split(uint64_t first, uint64_t end) {
    Graded old = outer.Empty();
    if (end - first > 1) {
      const uint64_t cut = first + (end - first) / 2;
      const Graded left = Split(first, cut);
      old = Convol(outer.join, left, Split(cut, end));
    }
    const Graded all = Drawing{spec.nesting.sizes.back(), JoinOf(spec.nesting.family)}.In(
        Order::kSplit, first, end);
    Rows created;
    for (const uint32_t d : spec.nesting.sizes) {
      for (const Row& object : all[d]) {
        if (std::count(objects.begin(), objects.end(), object) == 0) created.push_back(object);
      }
    }
    return WithNew(old, created);
  }
};

Graded ListNested(const SpaceSpec& spec) {
  Nested staged{spec};
  Nested split{spec};
  Graded graded = staged.Staged();
  if (spec.order == Order::kSplit) graded = split.Split(0, spec.n);
  for (Rows& rows : graded) {
    for (Row& row : rows) {
      Row cells;
      for (const uint64_t position : row) {
        Row object = (spec.order == Order::kSplit ? split : staged).objects[position];
        if (spec.nesting.as_numbers) {
          cells.push_back(std::find(staged.objects.begin(), staged.objects.end(), object) -
                          staged.objects.begin());
        } else {
          object.resize(spec.nesting.sizes.back(), object.back());
          cells = Concat(cells, object);
        }
      }
      row = cells;
    }
  }
  return graded;
}

Rows ListFactors(const SpaceSpec& spec) {
  std::vector<Rows> factors;
  for (const SpaceSpec& factor : spec.factors) factors.push_back(List(factor));
  for (const uint64_t length : spec.lengths) {
    Rows& items = factors.emplace_back();
    for (uint64_t x = 0; x < length; ++x) items.push_back({x});
  }
  return ListCrossJoin(factors);
}

}  // namespace

Rows List(const SpaceSpec& spec) {
  if (spec.family == Family::kProduct || spec.family == Family::kCrossJoin) {
    return ListFactors(spec);
  }
  if (spec.family > Family::kProduct) return ListByDefinition(spec);
  if (spec.order == Order::kTrotterJohnson) return ListPlainChanges(spec.n);
  const Drawing drawing{
      spec.max_k, JoinOf(spec.family), [&](uint64_t x) -> size_t {
        return spec.repeat ? spec.max_k : spec.copies.empty() ? 1 : spec.copies[x];
      }};
  Graded graded = spec.nesting.sizes.empty() ? drawing.In(spec.order, 0, spec.n) : ListNested(spec);
  Rows rows;
  for (size_t k = spec.min_k; k <= spec.max_k; ++k) {
    if (spec.order == Order::kLex) std::sort(graded[k].begin(), graded[k].end());
    rows = Concat(std::move(rows), graded[k]);
  }
  return rows;
}

}  // namespace crossjoin::oracle
