// What stands above the rows of a table: titles, comments and the header.
#pragma once

#include "client/cli/input/tables/sheet.h"

namespace crossjoin::cli {

// It starts with #, but is no spreadsheet error and no number.
bool IsComment(Fields fields);

// How many records at the top are no part of a table of this width.
size_t TitleRecords(const Records& records, size_t width);

// Whether the record is a header with one name too few: R gives none to its column of row names.
bool IsShortHeader(const Records& records, size_t record, size_t width, bool has_header);

// Whether every record from this one on ends in an empty field.
bool HasTrailingDelimiters(const Records& records, size_t record);

// The first of some cells, if they are whole numbers that go up in ones.
std::optional<double> CountsFrom(Fields cells);

// The rule for tables of points, items and examples.
absl::StatusOr<bool> FirstRowIsHeader(const Sheet& sheet);

// For a first row with a word among numbers.
absl::Status WordAmongNumbers(const Sheet& sheet, size_t column);

// For a first row of numbers that could be names.
absl::Status MayBeHeader(const Sheet& sheet);

}  // namespace crossjoin::cli
