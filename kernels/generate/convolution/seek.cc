#include "kernels/generate/convolution/seek.h"

namespace crossjoin {
namespace {

// Spreads `rank` over the factors from `list` up to `end`, as digits with the head's on top.
void PushDigits(BigInt rank, const Factor* list, const Factor* end, const Census& census,
                std::vector<BigInt>& digits) {
  std::vector<const Factor*> factors;
  for (; list != end; list = list->next) factors.push_back(list);
  for (size_t i = factors.size(); i-- > 1;) {
    mpz_fdiv_qr(rank.get_mpz_t(), digits.emplace_back().get_mpz_t(), rank.get_mpz_t(),
                CountOf(*factors[i], census).get_mpz_t());
  }
  if (!factors.empty()) digits.push_back(std::move(rank));
}

// Moves a fresh frame to the term that holds its factor's row `rank`; returns the rank there.
BigInt SeekTerm(const Recursion& recursion, const TermStack& stack, Frame& frame, BigInt rank) {
  const Census& census = *recursion.census;
  if (frame.factor->is_shuffle()) {
    const Grades grades = frame.factor->shuffle.grades;
    const auto rows_through = [&](uint64_t link) { return Binomial(link + grades.right, link); };
    if (rank < rows_through(frame.core)) return rank;
    frame.link = 1 + LastWhereNearTop(frame.core, grades.left - 1,
                                      [&](uint64_t link) { return rows_through(link) <= rank; });
    return rank - rows_through(frame.link - 1);
  }
  const Draw& draw = frame.factor->draw;
  if (IsChain(draw)) {
    const auto rows_through = [&](uint64_t link) {
      return census.Count(recursion.list.Shorten(draw.from, link), draw.k);
    };
    const bool grows = GrowsFromCore(draw);
    const BigInt from_core = grows ? rank : BigInt(CountOf(*frame.factor, census) - 1 - rank);
    stack.EnterLink(frame,
                    1 + LastWhereNearTop(frame.core, draw.from.links() - 1, [&](uint64_t link) {
                      return rows_through(link) <= from_core;
                    }));
    if (!grows) {
      rank = rows_through(frame.link) - 1 - from_core;
    } else if (frame.link > frame.core + 1) {
      rank -= rows_through(frame.link - 1);
    }
  }
  for (const int64_t last = draw.reversed ? frame.terms.first : frame.terms.last; frame.j != last;
       frame.j += draw.reversed ? -1 : 1) {
    const BigInt rows = census.CountTerm(frame.halves, draw.k, frame.j);
    if (rank < rows) break;
    rank -= rows;
  }
  return rank;
}

}  // namespace

std::optional<ListRow> Seek(const Recursion& recursion, const BigInt& rank, uint32_t most_rows,
                            TermStack& stack, TileOutput& output) {
  const Factor* list = stack.Start();
  if (rank == 0) return ListRow{list, 0};
  std::vector<BigInt> digits;  // the rank within each factor of the list
  PushDigits(rank, list, nullptr, *recursion.census, digits);
  while (RowsOf(list) > most_rows) {
    if (output.Stopped()) return std::nullopt;
    Frame& frame = stack.Open(*list);
    BigInt within = SeekTerm(recursion, stack, frame, std::move(digits.back()));
    digits.pop_back();
    list = stack.Unfold(frame);
    PushDigits(std::move(within), list, frame.factor->next, *recursion.census, digits);
  }
  uint32_t row = 0;
  for (const Factor* factor = list; factor != nullptr; factor = factor->next) {
    row += digits.back().get_ui() * RowsOf(factor->next);
    digits.pop_back();
  }
  return ListRow{list, row};
}

}  // namespace crossjoin
