// Columns that tell which row is which, and measure nothing.
#pragma once

#include <optional>

#include "client/cli/input/tables/sheet.h"

namespace crossjoin::cli {

// The share of the rows that have a value of their own, by the first many thousands.
double DistinctShare(const Sheet& sheet, size_t column);

bool IsAllWhole(const Sheet& sheet, size_t column);

// Its first value, if it goes up in ones.
std::optional<double> CountsFrom(const Sheet& sheet, size_t column);

// Whether numbers are a row index, ids, postcodes or the like: by leading zeros, or by the name and
// the values both, since a column of data may well count 0, 1, 2.
bool IsIdentifier(const Sheet& sheet, size_t column);

// Whether text names the rows, instead of sorting them into categories.
bool HoldsNames(const Sheet& sheet, size_t column);

// The column that tells the rows apart best, if any has text or identifiers. One of `data`
// must tell them all apart.
std::optional<size_t> NameColumn(const Sheet& sheet, const std::vector<size_t>& data = {});

}  // namespace crossjoin::cli
