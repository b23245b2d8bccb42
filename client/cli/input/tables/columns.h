// Chooses the columns and the rows of a sheet that hold data.
#pragma once

#include <string>
#include <vector>

#include "client/cli/input/tables/sheet.h"

namespace crossjoin::cli {

// What may become of a column that is not numeric.
enum class TextUse : uint8_t {
  kNone,
  kFlags,       // yes and no are numbers
  kCategories,  // it is used, unless it names the rows
  kAll,
};

struct ColumnChoice {
  std::vector<std::string> named{};  // if empty, every column that suits
  std::vector<size_t> reserved{};    // for other uses
  TextUse text = TextUse::kNone;
  std::vector<size_t> categorical{};  // whatever they hold
};

// Notes which it used and which it set aside.
absl::StatusOr<std::vector<size_t>> ChooseColumns(const Sheet& sheet, const ColumnChoice& choice,
                                                  Notes& notes);

// The columns that suit, with no note. `aside` gains what to say of the others.
std::vector<size_t> SuitableColumns(const Sheet& sheet, const ColumnChoice& choice,
                                    std::string& aside);

void NoteColumns(const Sheet& sheet, const std::vector<size_t>& used, absl::string_view aside,
                 Notes& notes);

absl::StatusOr<std::vector<size_t>> FindColumns(const Sheet& sheet,
                                                const std::vector<std::string>& names);

// Whether a chosen column holds categories, where those are allowed.
bool HoldsCategories(const Sheet& sheet, size_t column, const ColumnChoice& choice);

// By name or number, and cut short.
std::string ListColumns(const Sheet& sheet, const std::vector<size_t>& columns);

// Fails for a table with no rows, or with a last row of totals.
absl::Status CheckRows(const Sheet& sheet);

// The rows that have a value in all of the columns. Any other is an error, unless `drop_missing`.
// Only where `offer_drop` does the error suggest that.
absl::StatusOr<std::vector<size_t>> CompleteRows(const Sheet& sheet,
                                                 const std::vector<size_t>& columns,
                                                 bool drop_missing, Notes& notes,
                                                 bool offer_drop = true);

}  // namespace crossjoin::cli
