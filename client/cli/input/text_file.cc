#include "client/cli/input/text_file.h"

#include <fcntl.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace crossjoin::cli {
namespace {

using Signature = std::pair<absl::string_view, const char*>;

constexpr char kUtf8Mark[] = "\xEF\xBB\xBF";

absl::Status RefuseKnownBinaries(const InputFile& file) {
  constexpr char kWorkbook[] = "a workbook or a zip archive; save the sheet as CSV";
  constexpr char kCompressed[] = "compressed; decompress it, or pipe it in and give - as the file";
  const Signature signatures[] = {{"PK\x03\x04", kWorkbook},
                                  {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
                                  {"\x1F\x8B", kCompressed},
                                  {"\x28\xB5\x2F\xFD", kCompressed},
                                  {"\xFD"
                                   "7zXZ",
                                   kCompressed},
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

absl::StatusOr<InputFile> InputFile::Read(const std::string& path) {
  InputFile file{path == "-" ? "standard input" : Printable(path, 500), {}};
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return Invalid("cannot open ", file.name, ": ", std::strerror(errno));
  ssize_t got = 0;
  for (char chunk[1 << 16];
       file.bytes.size() <= kMaxFileBytes && (got = read(descriptor, chunk, sizeof chunk)) > 0;) {
    file.bytes.append(chunk, got);
  }
  const int error = errno;
  close(descriptor);
  if (got < 0 && error == EINTR) return absl::CancelledError("interrupted");
  if (got < 0) return Invalid("cannot read ", file.name, ": ", std::strerror(error));
  if (got > 0) {
    return Invalid(file.name, " is larger than the limit of ", kMaxFileBytes >> 20, " MiB");
  }
  return file;
}

absl::Status DecodeText(InputFile& file, const std::string& encoding, Notes& notes) {
  CJ_RETURN_IF_ERROR(RefuseKnownBinaries(file));
  const char* const marked = MarkedEncoding(file.bytes);
  if (!encoding.empty() || marked != nullptr) {
    CJ_RETURN_IF_ERROR(Convert(file, encoding.empty() ? marked : encoding));
  }
  if (absl::StrContains(file.bytes, '\0')) return Invalid(file.name, " is a binary file, not text");
  if (encoding.empty() && marked == nullptr &&
      !std::all_of(file.bytes.begin(), file.bytes.end(), absl::ascii_isascii) &&
      !Convert(file, "UTF-8").ok()) {
    CJ_RETURN_IF_ERROR(Convert(file, "WINDOWS-1252"));
    notes.push_back(absl::StrCat(file.name,
                                 " is not UTF-8, so it was read as Windows-1252; if its "
                                 "letters look wrong, pass --text-encoding"));
  }
  NormaliseLineEnds(file.bytes);
  return absl::OkStatus();
}

std::vector<Line> LinesOf(absl::string_view text) {
  std::vector<Line> lines;
  size_t number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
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

std::string Printable(absl::string_view text, size_t most) {
  std::string shown;
  for (const char each : text) {
    const bool continues_letter = (each & 0xC0) == 0x80;
    if (shown.size() >= most && !continues_letter) return shown + "...";
    if (absl::ascii_iscntrl(each)) {
      absl::StrAppend(&shown, "\\x", absl::Hex(each, absl::kZeroPad2));
    } else {
      shown += each;
    }
  }
  return shown;
}

std::string Quoted(absl::string_view text) { return absl::StrCat("\"", Printable(text), "\""); }

}  // namespace crossjoin::cli
