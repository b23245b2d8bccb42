#include "client/cli/input/problems/conflicts.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "client/cli/input/bytes/archive.h"

namespace crossjoin::cli {
namespace {

constexpr size_t kMaxConflicts = 2'000'000;

using Bearers = absl::flat_hash_map<std::string, std::vector<uint32_t>>;

Bearers BearersOf(const Items& names) {
  Bearers bearers;
  for (uint32_t item = 0; item < names.size(); ++item) bearers[names[item]].push_back(item);
  return bearers;
}

size_t CountKnown(const Records& records, const Bearers& bearers) {
  size_t known = 0;
  for (size_t record = 0; record < records.size(); ++record) {
    for (const absl::string_view field : records[record]) known += bearers.count(field);
  }
  return known;
}

// Names and numbers may mix, unless a name could be taken for a number.
Bearers ChooseNaming(const Records& records, const ConflictOptions& options) {
  Items numbers;
  for (const uint32_t number : options.numbers) numbers.push_back(absl::StrCat(number));
  Bearers numbered = BearersOf(numbers);
  Bearers named;
  size_t known = 0;
  for (const Items& naming : options.namings) {
    Bearers other = BearersOf(naming);
    if (const size_t count = CountKnown(records, other); count > known) {
      known = count;
      named = std::move(other);
    }
  }
  if (std::none_of(named.begin(), named.end(),
                   [&](const auto& name) { return numbered.contains(name.first); })) {
    named.merge(numbered);
  }
  return named;
}

}  // namespace

absl::StatusOr<std::vector<std::pair<uint32_t, uint32_t>>> ParseConflicts(
    InputFile file, const ConflictOptions& options, Notes& notes) {
  CJ_RETURN_IF_ERROR(Prepare(file, options.sheet.encoding, notes));
  CJ_ASSIGN_OR_RETURN(const Grid grid,
                      Grid::Parse(std::move(file), {.most_rows = kMaxConflicts}, notes));
  const Records& records = grid.records;
  const Bearers bearers = ChooseNaming(records, options);
  std::vector<std::pair<uint32_t, uint32_t>> pairs;
  for (size_t record = 0; record < records.size(); ++record) {
    Fields fields = records[record];
    while (fields.size() > 2 && fields.back().empty()) fields.remove_suffix(1);
    const size_t line = records.line(record);
    if (fields.size() != 2) {
      return grid.file->ErrorAt(line, "expected a pair of items, but found ", fields.size(),
                                " fields");
    }
    if (record == 0 && records.size() > 1 && CountNumeric(fields) == 0 &&
        !bearers.contains(fields[0]) && !bearers.contains(fields[1])) {
      notes.push_back(absl::StrCat(grid.file->name, ": took ", Quoted(fields[0]), " and ",
                                   Quoted(fields[1]), " for a header"));
      continue;
    }
    for (const absl::string_view field : fields) {
      if (bearers.contains(field)) continue;
      return grid.file->ErrorAt(line, Quoted(field),
                                " is not an item; give its name, or its number from 0");
    }
    for (const uint32_t a : bearers.at(fields[0])) {
      for (const uint32_t b : bearers.at(fields[1])) pairs.emplace_back(a, b);
      if (pairs.size() > kMaxConflicts) {
        return grid.file->ErrorAt(line, "there may be at most ", kMaxConflicts, " conflicts");
      }
    }
  }
  if (pairs.empty()) return Invalid(grid.file->name, " has no pairs");
  return pairs;
}

}  // namespace crossjoin::cli
