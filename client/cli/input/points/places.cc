#include "client/cli/input/points/places.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/algorithm/container.h"
#include "absl/strings/str_replace.h"
#include "client/cli/input/cells/numerals.h"
#include "client/cli/input/tables/columns.h"
#include "client/cli/input/tables/names.h"

namespace crossjoin::cli {
namespace {

struct Axis {
  const char* words;
  const char* stem;  // which no other word holds
  std::vector<absl::string_view> affixes;
  const char* letter;
};

const std::array<Axis, 2>& Axes() {
  static const std::array<Axis, 2> kAxes = {
      {{"lat lats breite breitengrad 纬度 緯度 위도 широта Широта", "latitud", {"lat"}, "y"},
       {"lon lons lng long länge laenge längengrad 经度 経度 경도 долгота Долгота",
        "longitud",
        {"lon", "lng", "long"},
        "x"}}};
  return kAxes;
}

// How well a name says that it is of this axis.
enum Sign : uint8_t { kNoSign, kLetter, kAffix, kWord, kWholeName };

Sign SignOf(absl::string_view text, const Axis& axis) {
  const ColumnName name(text);
  const auto any_word = [&](const auto& test) { return absl::c_any_of(name.words(), test); };
  if (name.Has(axis.words) ||
      any_word([&](auto& word) { return absl::StrContains(word, axis.stem); })) {
    const bool bare = name.words().size() == 1 && name.words()[0].size() == text.size() &&
                      (name.Has(axis.words) || absl::StartsWith(name.words()[0], axis.stem));
    return bare ? kWholeName : kWord;
  }
  for (const absl::string_view affix : axis.affixes) {
    if (any_word([&](auto& word) {
          return absl::StartsWith(word, affix) || absl::EndsWith(word, affix);
        })) {
      return kAffix;
    }
  }
  return name.Has(axis.letter) ? kLetter : kNoSign;
}

// The columns whose names have the best sign of an axis.
struct Guess {
  Guess(const Sheet& sheet, const std::vector<size_t>& among, const Axis& axis) {
    for (const size_t column : among) {
      const Sign found = SignOf(sheet.name(column), axis);
      if (found > sign) columns.clear();
      sign = std::max(sign, found);
      if (found == sign && found != kNoSign) columns.push_back(column);
    }
  }

  Sign sign = kNoSign;
  std::vector<size_t> columns;
};

bool PassesThePoles(const Sheet& sheet, size_t column) {
  for (size_t row = 0; row < sheet.rows(); ++row) {
    const std::optional<double> value = ParseNumber(sheet.cell(row, column), sheet.decimal_mark());
    if (std::abs(value.value_or(0)) > 90) return true;
  }
  return false;
}

// Puts two columns in order.
absl::Status Orient(const Sheet& sheet, const PointOptions& options, std::vector<size_t>& pair) {
  const auto sign = [&](size_t at, size_t axis) {
    return SignOf(sheet.name(pair[at]), Axes()[axis]);
  };
  const Sign as_given = std::max(sign(0, 0), sign(1, 1));
  const Sign swapped = std::max(sign(0, 1), sign(1, 0));
  if (std::min(as_given, swapped) >= kWord && (sign(0, 0) >= kWord) == (sign(1, 0) >= kWord) &&
      (sign(0, 1) >= kWord) == (sign(1, 1) >= kWord)) {
    return Invalid(sheet.file().name, ": the columns ", ListColumns(sheet, pair),
                   " are not one latitude and one longitude; choose those with ",
                   options.columns_flag);
  }
  // Numbers for columns overrule a mere letter, and so do values that no latitude has.
  const bool numbered = !options.columns.empty() && KindOf(options.columns[0]) == CellKind::kWhole;
  const bool by_letters = std::max(as_given, swapped) == kLetter;
  if (swapped > as_given && !(by_letters && (numbered || PassesThePoles(sheet, pair[1])))) {
    std::swap(pair[0], pair[1]);
  } else if (as_given < kAffix && PassesThePoles(sheet, pair[0]) &&
             !PassesThePoles(sheet, pair[1])) {
    return Invalid(sheet.file().name, ": ", sheet.Describe(pair[0]),
                   " passes 90, so this is not a latitude and a longitude in that order; if the "
                   "longitude comes first, pass ",
                   options.columns_flag, " ", pair[1] + 1, ",", pair[0] + 1);
  }
  return absl::OkStatus();
}

// Empty if the names do not tell.
absl::StatusOr<std::vector<size_t>> ByName(const Sheet& sheet, const PointOptions& options,
                                           const std::vector<size_t>& reserved) {
  std::vector<size_t> among;
  for (size_t column = 0; column < sheet.columns(); ++column) {
    const absl::string_view first = sheet.cell(0, column);
    if (!absl::c_linear_search(reserved, column) &&
        (sheet.IsNumericColumn(column) || FromCompass(first, true) || FromCompass(first, false))) {
      among.push_back(column);
    }
  }
  const Guess latitude(sheet, among, Axes()[0]);
  const Guess longitude(sheet, among, Axes()[1]);
  if (latitude.sign == kNoSign || longitude.sign == kNoSign ||
      latitude.columns == longitude.columns ||
      (latitude.sign == kLetter) != (longitude.sign == kLetter)) {
    return std::vector<size_t>();
  }
  if (latitude.columns.size() + longitude.columns.size() == 2) {
    return std::vector{longitude.columns[0], latitude.columns[0]};
  }
  return Invalid(sheet.file().name,
                 " has several places in a row: ", ListColumns(sheet, latitude.columns), " and ",
                 ListColumns(sheet, longitude.columns), "; choose a latitude and a longitude with ",
                 options.columns_flag);
}

}  // namespace

bool NamesPlaces(const std::vector<std::string>& names) {
  return absl::c_all_of(Axes(), [&](const Axis& axis) {
    return absl::c_any_of(names, [&](auto& name) { return SignOf(name, axis) >= kWord; });
  });
}

absl::StatusOr<std::vector<size_t>> PlaceColumns(const Sheet& sheet, const PointOptions& options,
                                                 const std::vector<size_t>& reserved,
                                                 Notes& notes) {
  CJ_RETURN_IF_ERROR(CheckRows(sheet));
  CJ_ASSIGN_OR_RETURN(std::vector<size_t> pair, options.columns.empty()
                                                    ? ByName(sheet, options, reserved)
                                                    : FindColumns(sheet, options.columns));
  std::string aside;
  if (pair.empty()) pair = SuitableColumns(sheet, {.reserved = reserved}, aside);
  if (pair.size() != 2) {
    return Invalid(sheet.file().name, ": haversine needs two columns, latitude and longitude, not ",
                   pair.size(),
                   pair.empty() ? "" : absl::StrCat(" (", ListColumns(sheet, pair), ")"),
                   "; choose them with ", options.columns_flag);
  }
  CJ_RETURN_IF_ERROR(Orient(sheet, options, pair));
  NoteColumns(sheet, pair, " as latitude and longitude" + aside, notes);
  return pair;
}

std::optional<double> FromCompass(absl::string_view cell, bool latitude) {
  const absl::string_view letters = latitude ? "NS" : "EW";
  if (cell.size() < 2) return std::nullopt;
  const bool leads = absl::StrContains(letters, cell.front());
  const char letter = leads ? cell.front() : cell.back();
  if (!absl::StrContains(letters, letter)) return std::nullopt;
  const std::string spaced = absl::StrReplaceAll(
      cell.substr(leads ? 1 : 0, cell.size() - 1),
      {{"°", " "}, {"º", " "}, {"'", " "}, {"′", " "}, {"\"", " "}, {"″", " "}, {",", "."}});
  const std::vector<absl::string_view> parts = WordsOn(spaced);
  if (parts.empty() || parts.size() > 3) return std::nullopt;
  double degrees = 0;
  for (size_t at = 0; at < parts.size(); ++at) {
    const double part = ParseNumber(parts[at], '.').value_or(-1);
    if (part < 0 || (at > 0 && part > 60)) return std::nullopt;
    degrees += part / std::pow(60.0, at);
  }
  return letter == letters[0] ? degrees : -degrees;
}

}  // namespace crossjoin::cli
