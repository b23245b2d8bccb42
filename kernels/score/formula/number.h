// The numbers of a formula. They are exact fractions; an absent one is "no value", as of 1 / 0.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_NUMBER_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_NUMBER_H_

#include <optional>
#include <string>

#include "kernels/algebra/decimal.h"

namespace crossjoin::score {

using Rational = mpq_class;
using Number = std::optional<Rational>;

Rational ToRational(const Decimal& decimal);
BigInt Floor(const Rational& value);
inline BigInt Ceiling(const Rational& value) { return -Floor(-value); }

// The greatest unit of which both are whole multiples.
Rational CommonUnit(const Rational& a, const Rational& b);

// To 63 bits or more. The way back keeps 53 of them, and has no value for an infinity or a NaN.
long double Approximate(const Rational& value);
Number Rounded(long double value);
inline double ToDouble(const Rational& value) { return static_cast<double>(Approximate(value)); }

// Every digit, if it is a decimal of up to 40 significant ones, or a whole number. Otherwise, as
// after a division by 3 or a root, the shortest digits that give the nearest double.
std::string ToText(const Rational& value);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_NUMBER_H_
