#include "client/cli/input/grids/workbook.h"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/input/grids/cell_format.h"
#include "client/cli/input/grids/xml.h"

namespace crossjoin::cli {
namespace {

constexpr size_t kMostColumns = 16'384;
constexpr size_t kMostListed = 100'000;  // sheets, relations or formats

uint32_t NumberIn(absl::string_view text, uint32_t otherwise = 0) {
  uint32_t number = 0;
  return absl::SimpleAtoi(text, &number) ? number : otherwise;
}

// Gathers a string from its runs, without their phonetic guides.
class RichText {
 public:
  void Open(absl::string_view element) { phonetic_ |= element == "rPh"; }
  void Close(absl::string_view element, absl::string_view text) {
    if (element == "rPh") phonetic_ = false;
    if (element == "t" && !phonetic_) text_.append(text.data(), text.size());
  }
  absl::string_view Take(Records& keeper) {
    return keeper.Keep(Trim(absl::StrReplaceAll(std::exchange(text_, {}), {{"_x000D_", ""}})));
  }

 private:
  std::string text_;
  bool phonetic_ = false;
};

// What the sheets of a workbook share.
struct Book {
  struct Tab {
    std::string name;
    std::string member;
    bool hidden;
  };

  absl::Status Read(Records& keeper) {
    std::map<std::string, std::string> members;  // by the id of a relation, and by its type
    const auto relate = [&](absl::string_view /*element*/, XmlAttributes at) {
      const absl::string_view target = at["Target"];
      const absl::string_view type = at["Type"].substr(at["Type"].rfind('/') + 1);
      members[std::string(type == "worksheet" ? at["Id"] : type)] =
          absl::StartsWith(target, "/") ? std::string(target.substr(1))
                                        : absl::StrCat("xl/", target);
      return CheckListed(members.size());
    };
    CJ_RETURN_IF_ERROR(ReadXml(archive, "xl/_rels/workbook.xml.rels", {relate}));
    const auto list = [&](absl::string_view element, XmlAttributes at) {
      if (element == "workbookPr") from_1904 |= at["date1904"] == "1" || at["date1904"] == "true";
      if (const auto member = members.find(std::string(at["id"]));
          element == "sheet" && member != members.end()) {
        tabs.push_back(
            {std::string(at["name"]), member->second, absl::EndsWith(at["state"], "idden")});
      }
      return CheckListed(tabs.size());
    };
    CJ_RETURN_IF_ERROR(ReadXml(archive, "xl/workbook.xml", {list}));
    if (archive.Has(members["styles"])) CJ_RETURN_IF_ERROR(ReadFormats(members["styles"]));
    if (!archive.Has(members["sharedStrings"])) return absl::OkStatus();
    return ReadStrings(members["sharedStrings"], keeper);
  }

  absl::Status ReadFormats(const std::string& member) {
    std::map<uint32_t, std::string> codes;
    bool of_cells = false;
    const auto open = [&](absl::string_view element, XmlAttributes at) {
      const uint32_t id = NumberIn(at["numFmtId"]);
      if (element == "numFmt") codes[id] = std::string(at["formatCode"]);
      if (absl::EndsWith(element, "Xfs")) of_cells = element == "cellXfs";
      if (element == "xf" && of_cells) formats.push_back(CellFormat::Of(id, codes[id]));
      return CheckListed(std::max(codes.size(), formats.size()));
    };
    return ReadXml(archive, member, {open});
  }

  absl::Status ReadStrings(const std::string& member, Records& keeper) {
    RichText string;
    const auto open = [&](absl::string_view element, XmlAttributes /*at*/) {
      string.Open(element);
      return absl::OkStatus();
    };
    const auto close = [&](absl::string_view element, absl::string_view text) {
      string.Close(element, text);
      if (element == "si") strings.push_back(string.Take(keeper));
      return absl::OkStatus();
    };
    return ReadXml(archive, member, {open, close});
  }

  absl::Status CheckListed(size_t count) const {
    if (count <= kMostListed) return absl::OkStatus();
    return Invalid(archive.name(), " has more than the limit of ", kMostListed,
                   " parts or formats");
  }

  std::string TabNames() const {
    return Printable(absl::StrJoin(tabs, ", ", [](auto* out, const Tab& tab) { *out += tab.name; }),
                     300);
  }

  const ZipArchive& archive;
  std::vector<Tab> tabs{};
  std::vector<absl::string_view> strings{};
  std::vector<CellFormat> formats{};
  bool from_1904 = false;
};

class SheetReader {
 public:
  SheetReader(const Book& book, const SheetOptions& options, Grid& grid)
      : book_(book), options_(options), grid_(grid) {}

  absl::Status Read(const Book::Tab& tab) {
    return ReadXml(book_.archive, tab.member,
                   {[this](auto element, auto at) { return Open(element, at); },
                    [this](auto element, auto text) { return Close(element, text); }});
  }

  bool empty() const { return cells_.empty(); }

  // Makes records of the smallest rectangle around the cells.
  void Finish() {
    for (size_t at = 0; at < cells_.size();) {
      const uint32_t row = cells_[at].row;
      for (uint32_t column = left_; column <= right_; ++column) {
        const bool here =
            at < cells_.size() && cells_[at].row == row && cells_[at].column == column;
        grid_.records.Add(here ? cells_[at++].text : "");
      }
      grid_.records.EndRecord(row);
    }
  }

 private:
  struct Cell {
    uint32_t row;
    uint32_t column;  // from 1
    absl::string_view text;
  };

  absl::Status Open(absl::string_view element, XmlAttributes at) {
    if (element == "row") {
      cell_ = {NumberIn(at["r"], cell_.row + 1), 0, {}};
    } else if (element == "c") {
      size_t column = 0;
      for (const char letter : at["r"].substr(0, 4)) {
        if (absl::ascii_isupper(letter)) column = column * 26 + (letter - 'A' + 1);
      }
      cell_ = {cell_.row, static_cast<uint32_t>(column > 0 ? column : cell_.column + 1), {}};
      type_ = std::string(at["t"]);
      style_ = NumberIn(at["s"]);
      formula_ = false;
    }
    formula_ |= element == "f";
    inline_.Open(element);
    return absl::OkStatus();
  }

  absl::Status Close(absl::string_view element, absl::string_view text) {
    inline_.Close(element, text);
    if (element == "is") cell_.text = inline_.Take(grid_.records);
    if (element == "v") return ReadValue(Trim(text));
    if (element != "c" || cell_.row <= options_.skip_lines) return absl::OkStatus();
    if (formula_ && cell_.text.empty() && type_ != "str") {
      return Error("a formula has no saved value; open the workbook in a spreadsheet and save it");
    }
    return cell_.text.empty() ? absl::OkStatus() : AddCell();
  }

  absl::Status ReadValue(absl::string_view stored) {
    if (type_ == "s") {
      const uint32_t index = NumberIn(stored, UINT32_MAX);
      if (index >= book_.strings.size()) return Error("the workbook lacks this cell's text");
      cell_.text = book_.strings[index];
    } else if (type_ == "b") {
      cell_.text = stored == "1" || stored == "true" ? "TRUE" : "FALSE";
    } else if (type_.empty() || type_ == "n") {
      const CellFormat format =
          style_ < book_.formats.size() ? book_.formats[style_] : CellFormat();
      cell_.text = grid_.records.Keep(format.Show(stored, book_.from_1904));
    } else {
      cell_.text = grid_.records.Keep(stored);
    }
    return absl::OkStatus();
  }

  absl::Status AddCell() {
    const auto place = [](const Cell& cell) { return std::pair(cell.row, cell.column); };
    if (cell_.column == 0 || cell_.column > kMostColumns ||
        (!empty() && place(cell_) <= place(cells_.back()))) {
      return Error("the cells are out of order");
    }
    rows_ += empty() || cells_.back().row != cell_.row ? 1 : 0;
    left_ = std::min(left_, cell_.column);
    right_ = std::max(right_, cell_.column);
    cells_.push_back(cell_);
    if (rows_ > MostRecords(options_.most_rows)) {
      return TooManyRows(*grid_.file, options_.most_rows);
    }
    return rows_ * (right_ - left_ + 1) > kMaxCells ? TooManyCells(*grid_.file) : absl::OkStatus();
  }

  absl::Status Error(const char* cause) const {
    return Invalid(grid_.file->name, " line ", cell_.row, ", column ", cell_.column, ": ", cause);
  }

  const Book& book_;
  const SheetOptions& options_;
  Grid& grid_;

  Cell cell_{};  // the one being read
  std::string type_;
  uint32_t style_ = 0;
  bool formula_ = false;
  RichText inline_;

  std::vector<Cell> cells_;
  size_t rows_ = 0;
  uint32_t left_ = UINT32_MAX;
  uint32_t right_ = 0;
};

absl::StatusOr<std::vector<Book::Tab>> WantedTabs(const Book& book, const SheetOptions& options) {
  std::vector<Book::Tab> tabs;
  std::copy_if(book.tabs.begin(), book.tabs.end(), std::back_inserter(tabs), [&](const auto& tab) {
    return options.sheet.empty() ? !tab.hidden : absl::EqualsIgnoreCase(tab.name, options.sheet);
  });
  if (!tabs.empty() || options.sheet.empty()) return tabs;
  if (const uint32_t number = NumberIn(options.sheet); number >= 1 && number <= book.tabs.size()) {
    return std::vector{book.tabs[number - 1]};
  }
  return Invalid(book.archive.name(), " has no sheet ", Quoted(options.sheet), "; it has ",
                 book.TabNames());
}

}  // namespace

absl::Status ReadWorkbook(const SheetOptions& options, Grid& grid, Notes& notes) {
  const std::string& name = grid.file->name;
  CJ_ASSIGN_OR_RETURN(const ZipArchive archive, ZipArchive::Open(*grid.file));
  if (!archive.Has("xl/workbook.xml")) {
    return Invalid(name,
                   " is a zip archive of several files, and not an .xlsx workbook; "
                   "unpack it, or save the sheet as .xlsx or CSV");
  }
  Book book{archive};
  CJ_RETURN_IF_ERROR(book.Read(grid.records));
  CJ_ASSIGN_OR_RETURN(const std::vector<Book::Tab> tabs, WantedTabs(book, options));
  std::optional<std::string> chosen;
  for (const Book::Tab& tab : tabs) {
    SheetReader reader(book, options, grid);
    const absl::Status status = reader.Read(tab);
    if (tabs.size() > 1 && (!status.ok() || (chosen.has_value() && !reader.empty()))) {
      return Invalid(name, " has the sheets ", book.TabNames(), "; choose one with ",
                     options.sheet_flag);
    }
    CJ_RETURN_IF_ERROR(status);
    if (!reader.empty()) chosen = tab.name;
    reader.Finish();
  }
  if (chosen.has_value() && options.sheet.empty() && book.tabs.size() > 1) {
    notes.push_back(absl::StrCat(name, ": read the sheet ", Quoted(*chosen)));
  }
  return absl::OkStatus();
}

}  // namespace crossjoin::cli
