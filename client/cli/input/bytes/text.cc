#include "client/cli/input/bytes/text.h"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cli/input/bytes/archive.h"

namespace crossjoin::cli {
namespace {

using Signature = std::pair<absl::string_view, const char*>;

constexpr char kUtf8Mark[] = "\xEF\xBB\xBF";

absl::Status RefuseKnownBinaries(const InputFile& file) {
  constexpr char kCompressed[] = "compressed; decompress it, or pipe it in and give - as the file";
  const Signature signatures[] = {
      {"\xD0\xCF\x11\xE0", "an old or encrypted Excel workbook; save the sheet as .xlsx or CSV"},
      {"PK\x03\x04", "a workbook or a zip archive, not a text file"},
      {"\x1F\x8B", kCompressed},
      {"\x28\xB5\x2F\xFD", kCompressed},
      {"\3757zXZ", kCompressed},
      {"BZh91AY", kCompressed},
      {"PAR1\x15", "a Parquet file; save it as CSV"},
      {"%PDF-", "a PDF document, not a text file"},
      {"{\\rtf", "a rich text document; save it as plain text"}};
  for (const auto& [start, what] : signatures) {
    if (absl::StartsWith(file.bytes, start)) return Invalid(file.name, " is ", what);
  }
  return absl::OkStatus();
}

// The encoding that the bytes announce, or null.
const char* MarkedEncoding(absl::string_view bytes) {
  const Signature marks[] = {{{"\xFF\xFE\0\0", 4}, "UTF-32LE"},
                             {{"\0\0\xFE\xFF", 4}, "UTF-32BE"},
                             {"\xFF\xFE", "UTF-16LE"},
                             {"\xFE\xFF", "UTF-16BE"},
                             {kUtf8Mark, "UTF-8"}};
  for (const auto& [mark, encoding] : marks) {
    if (absl::StartsWith(bytes, mark)) return encoding;
  }
  // Unmarked UTF-16 has a zero beside every digit, comma and line end.
  size_t zeros[2] = {};
  bytes = bytes.substr(0, 4096);
  for (size_t at = 0; at < bytes.size(); ++at) zeros[at % 2] += bytes[at] == '\0' ? 1 : 0;
  if (std::max(zeros[0], zeros[1]) <=
      std::max(bytes.size() / 32, 4 * std::min(zeros[0], zeros[1]))) {
    return nullptr;
  }
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

// Leaves the file as it was if it fails.
absl::Status Convert(InputFile& file, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return Invalid("unknown text encoding ", Quoted(encoding));
  }
  std::string text;
  char* in = file.bytes.data();
  size_t in_left = file.bytes.size();
  bool valid = true;
  while (in_left > 0 && valid) {
    char chunk[1 << 14];
    char* out = chunk;
    size_t out_left = sizeof chunk;
    valid = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<size_t>(-1) ||
            errno == E2BIG;
    text.append(chunk, out);
  }
  iconv_close(converter);
  if (!valid) {
    return file.ErrorAt(1 + std::count(text.begin(), text.end(), '\n'), "this is not ", encoding,
                        " text; name its encoding with --text-encoding");
  }
  file.bytes = std::move(text);
  return absl::OkStatus();
}

bool IsAscii(absl::string_view bytes) {
  char any = 0;
  for (const char each : bytes) any = static_cast<char>(any | each);
  return absl::ascii_isascii(any);
}

void NormaliseLineEnds(std::string& text) {
  if (absl::StartsWith(text, kUtf8Mark)) text.erase(0, 3);
  if (absl::EndsWith(text, "\x1A")) text.pop_back();  // the end-of-file mark of DOS
  if (!absl::StrContains(text, '\r')) return;
  size_t kept = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    const char next = at + 1 < text.size() ? text[at + 1] : '\0';
    if (text[at] == '\r' && (next == '\n' || next == '\r')) continue;
    text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
}

}  // namespace

absl::Status DecodeText(InputFile& file, const std::string& encoding, Notes& notes) {
  CJ_RETURN_IF_ERROR(RefuseKnownBinaries(file));
  const char* const marked = MarkedEncoding(file.bytes);
  if (!encoding.empty() || marked != nullptr) {
    CJ_RETURN_IF_ERROR(Convert(file, encoding.empty() ? marked : encoding));
  }
  if (absl::StrContains(file.bytes, '\0')) return Invalid(file.name, " is a binary file, not text");
  if (encoding.empty() && marked == nullptr && !IsAscii(file.bytes) &&
      !Convert(file, "UTF-8").ok()) {
    CJ_RETURN_IF_ERROR(Convert(file, "WINDOWS-1252"));
    notes.push_back(absl::StrCat(file.name,
                                 " is not UTF-8, so it was read as Windows-1252; if its "
                                 "letters look wrong, pass --text-encoding"));
  }
  NormaliseLineEnds(file.bytes);
  return absl::OkStatus();
}

bool IsNpy(const InputFile& file) { return absl::StartsWith(file.bytes, "\x93NUMPY"); }

absl::Status Prepare(InputFile& file, const std::string& encoding, Notes& notes) {
  CJ_RETURN_IF_ERROR(Unpack(file));
  return IsZip(file) || IsNpy(file) ? absl::OkStatus() : DecodeText(file, encoding, notes);
}

std::vector<absl::string_view> WordsOn(absl::string_view line) {
  return absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty());
}

std::vector<Line> LinesOf(absl::string_view text, size_t most) {
  std::vector<Line> lines;
  size_t number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    if (lines.size() == most) break;
    ++number;
    if (!Trim(line).empty()) lines.push_back({number, Trim(line)});
  }
  return lines;
}

absl::string_view Trim(absl::string_view text) {
  while (true) {
    text = absl::StripAsciiWhitespace(text);
    if (text.empty() || (absl::ascii_isascii(text.front()) && absl::ascii_isascii(text.back()))) {
      return text;
    }
    const size_t size = text.size();
    for (const char* space : {"\u00A0", "\u202F", "\u200B", "\u3000", kUtf8Mark}) {
      text = absl::StripSuffix(absl::StripPrefix(text, space), space);
    }
    if (text.size() == size) return text;
  }
}

}  // namespace crossjoin::cli
