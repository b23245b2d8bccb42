#include "client/cli/input/grids/delimited.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"

namespace crossjoin::cli {
namespace {

bool Separates(char each, char delimiter) {
  return each == delimiter || (delimiter == ' ' && each == '\t');
}

void SkipBlanks(absl::string_view& rest, char delimiter) {
  while (!rest.empty() && (rest.front() == ' ' || (rest.front() == '\t' && delimiter != '\t'))) {
    rest.remove_prefix(1);
  }
}

// The position of the first separator or line end. It tests eight bytes at once: the lowest bit
// that (x - 0x0101...) & ~x & 0x8080... sets is in the first byte of x that is zero.
size_t FieldEnd(absl::string_view rest, char delimiter) {
  static_assert(std::endian::native == std::endian::little);
  constexpr uint64_t kOnes = 0x0101'0101'0101'0101;
  size_t end = 0;
  for (uint64_t word = 0; end + sizeof word <= rest.size(); end += sizeof word) {
    std::memcpy(&word, &rest[end], sizeof word);
    const auto where = [word](char wanted) {
      const uint64_t differs = word ^ (kOnes * static_cast<uint8_t>(wanted));
      return (differs - kOnes) & ~differs & (kOnes << 7);
    };
    const uint64_t found = where('\n') | where(delimiter) | (delimiter == ' ' ? where('\t') : 0);
    if (found != 0) return end + std::countr_zero(found) / 8;
  }
  while (end < rest.size() && rest[end] != '\n' && !Separates(rest[end], delimiter)) ++end;
  return end;
}

[[gnu::always_inline]] inline absl::string_view TakeBare(absl::string_view& rest, char delimiter) {
  const size_t end = FieldEnd(rest, delimiter);
  const absl::string_view field = rest.substr(0, end);
  rest.remove_prefix(end);
  const auto is_plain = [](char each) { return each > ' ' && each < '\x7F'; };
  return field.empty() || (is_plain(field.front()) && is_plain(field.back())) ? field : Trim(field);
}

// `rest` starts at a quote. Returns false if that never closes.
bool TakeQuoted(absl::string_view& rest, size_t& line, Records& records) {
  size_t end = 1;
  while ((end = rest.find('"', end)) != absl::string_view::npos && rest.substr(end, 2) == "\"\"") {
    end += 2;
  }
  if (end == absl::string_view::npos) return false;
  absl::string_view field = rest.substr(1, end - 1);
  line += std::count(field.begin(), field.end(), '\n');
  if (absl::StrContains(field, '"')) {
    field = records.Keep(absl::StrReplaceAll(field, {{"\"\"", "\""}}));
  }
  records.Add(Trim(field));
  rest.remove_prefix(end + 1);
  return true;
}

// Whole lines of the text.
struct Chunk {
  void Count(char delimiter) {
    // Sums of bytes, which vectorise well.
    constexpr size_t kRun = 240;
    const char other = delimiter == ' ' ? '\t' : delimiter;
    for (size_t at = 0; at < text.size(); at += kRun) {
      uint8_t ends = 0;
      uint8_t separators = 0;
      for (const char each : text.substr(at, kRun)) {
        ends += static_cast<uint8_t>(each == '\n');
        separators += static_cast<uint8_t>((each == delimiter) | (each == other));
      }
      lines += ends;
      most_fields += ends + separators;
    }
    if (delimiter == ' ') most_fields = std::min(most_fields, text.size() / 2);
  }

  absl::string_view text;
  size_t first_line = 0;
  size_t lines = 0;
  size_t most_fields = 0;
};

absl::StatusOr<Records> SplitChunk(const InputFile& file, const Chunk& chunk, char delimiter,
                                   size_t most_records) {
  Records records;
  if (chunk.lines > 0) records.Reserve(chunk.lines + 1, chunk.most_fields + 1);
  absl::string_view text = chunk.text;
  for (size_t line = chunk.first_line; !text.empty() && records.size() < most_records; ++line) {
    const size_t record_line = line;
    for (bool more = true; more;) {
      SkipBlanks(text, delimiter);
      if (text.empty() || text.front() != '"') {
        records.Add(TakeBare(text, delimiter));
      } else if (!TakeQuoted(text, line, records)) {
        return file.ErrorAt(line, "a quote opens here and never closes");
      } else if (!TakeBare(text, delimiter).empty()) {
        return file.ErrorAt(line,
                            "a field goes on after its closing quote; double the quotes inside it");
      }
      if (delimiter == ' ') SkipBlanks(text, delimiter);
      more = !text.empty() && text.front() != '\n';
      if (!text.empty() && (!more || delimiter != ' ')) text.remove_prefix(1);
    }
    records.EndRecord(record_line);
  }
  return records;
}

std::vector<Chunk> ChunksOf(absl::string_view text, size_t line, char delimiter) {
  constexpr size_t kChunkBytes = 4 << 20;
  std::vector<Chunk> chunks;
  while (!text.empty()) {
    chunks.push_back({text.substr(0, std::min(text.size() - 1, text.find('\n', kChunkBytes)) + 1)});
    text.remove_prefix(chunks.back().text.size());
  }
  tbb::parallel_for(size_t{0}, chunks.size(), [&](size_t at) { chunks[at].Count(delimiter); });
  for (Chunk& chunk : chunks) chunk.first_line = std::exchange(line, line + chunk.lines);
  return chunks;
}

}  // namespace

// Threads take chunks on the guess that none starts within quotes. If one does, the chunk before it
// fails, and the text is split in one go.
absl::StatusOr<Records> Split(const InputFile& file, absl::string_view text, size_t first_line,
                              char delimiter, size_t most_records) {
  const std::vector<Chunk> chunks = ChunksOf(text, first_line, delimiter);
  size_t lines = 1;
  size_t fields = 0;
  for (const Chunk& chunk : chunks) {
    lines += chunk.lines;
    fields += chunk.most_fields;
  }
  if (fields > (delimiter == ' ' ? 2 : 1) * kMaxCells) return TooManyCells(file);
  const auto in_one_go = [&] {
    return SplitChunk(file, {text, first_line}, delimiter, most_records);
  };
  if (lines > most_records || chunks.size() < 2) return in_one_go();
  std::vector<absl::StatusOr<Records>> parts(chunks.size());
  tbb::parallel_for(size_t{0}, chunks.size(), [&](size_t at) {
    parts[at] = SplitChunk(file, chunks[at], delimiter, most_records);
  });
  if (!std::all_of(parts.begin(), parts.end(), [](const auto& part) { return part.ok(); })) {
    parts.clear();
    return in_one_go();
  }
  Records records;
  records.Reserve(lines, 0);
  for (absl::StatusOr<Records>& part : parts) records.Append(*std::move(part));
  return records;
}

char SniffDelimiter(const InputFile& file, absl::string_view text) {
  constexpr size_t kSample = 200;
  // A comma may be a decimal mark and a space part of a name, so they come last.
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    const absl::StatusOr<Records> sample =
        SplitChunk(file, {text.substr(0, 1 << 22), 1}, delimiter, kSample);
    if (!sample.ok()) continue;
    size_t cut = 0;
    size_t with_comma = 0;
    for (size_t record = 0; record < sample->size(); ++record) {
      cut += (*sample)[record].size() > 1 ? 1 : 0;
      with_comma += absl::StrContains((*sample)[record][0], ',') ? 1 : 0;
    }
    // Spaces after commas, with a tab among them, are still commas.
    const bool after_commas =
        sample->size() > 0 && absl::EndsWith((*sample)[sample->size() - 1][0], ",");
    const bool last_is_cut = sample->size() > 0 && (*sample)[sample->size() - 1].size() > 1;
    if ((2 * cut > sample->size() ||
         (last_is_cut && 3 * cut > sample->size() && with_comma == 0)) &&
        !after_commas) {
      return delimiter;
    }
  }
  return ',';
}

}  // namespace crossjoin::cli
