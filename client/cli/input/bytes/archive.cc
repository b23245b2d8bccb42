#include "client/cli/input/bytes/archive.h"

#define ZLIB_CONST
#include <zip.h>
#include <zlib.h>

#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"

namespace crossjoin::cli {
namespace {

constexpr size_t kChunkBytes = 1 << 18;

absl::Status TooLarge(const InputFile& file) {
  return Invalid(file.name, " unpacks to more than the limit of ", kMaxFileBytes >> 20, " MiB");
}

bool IsGzip(absl::string_view bytes) { return absl::StartsWith(bytes, "\x1F\x8B"); }

// Appends the first `room` unpacked bytes or so to `out`, and returns how many there are in all.
absl::StatusOr<size_t> Inflate(const InputFile& file, size_t room, std::string& out) {
  z_stream stream{};
  stream.next_in = reinterpret_cast<const Bytef*>(file.bytes.data());
  stream.avail_in = file.bytes.size();
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const absl::Cleanup end = [&stream] { inflateEnd(&stream); };
  std::string chunk(kChunkBytes, '\0');
  for (size_t total = 0; total <= kMaxFileBytes;) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    const int code = inflate(&stream, Z_NO_FLUSH);
    if (code != Z_OK && code != Z_STREAM_END) {
      return Invalid(file.name, " is a damaged gzip file: ",
                     stream.msg != nullptr ? stream.msg : "it is cut short");
    }
    if (total < room) out.append(chunk, 0, chunk.size() - stream.avail_out);
    total += chunk.size() - stream.avail_out;
    if (code == Z_OK || total > kMaxFileBytes) continue;
    // Further members may follow, or padding.
    const absl::string_view rest(reinterpret_cast<const char*>(stream.next_in), stream.avail_in);
    if (rest.find_first_not_of('\0') == absl::string_view::npos) return total;
    inflateReset(&stream);
  }
  return TooLarge(file);
}

// A gzip file does not tell its size truly, so a large one is measured before it is kept.
absl::StatusOr<std::string> Gunzip(const InputFile& file) {
  constexpr size_t kTrustedBytes = 64 << 20;
  std::string bytes;
  CJ_ASSIGN_OR_RETURN(const size_t size, Inflate(file, kTrustedBytes, bytes));
  if (size == bytes.size()) return bytes;
  bytes.clear();
  bytes.reserve(size);
  CJ_RETURN_IF_ERROR(Inflate(file, size, bytes).status());
  return bytes;
}

}  // namespace

bool IsZip(const InputFile& file) { return absl::StartsWith(file.bytes, "PK\x03\x04"); }

absl::Status Unpack(InputFile& file) {
  if (IsGzip(file.bytes)) {
    CJ_ASSIGN_OR_RETURN(file.bytes, Gunzip(file));
  }
  if (!IsZip(file)) return absl::OkStatus();
  std::string bytes;
  {
    CJ_ASSIGN_OR_RETURN(const ZipArchive archive, ZipArchive::Open(file));
    const std::vector<std::string> members = archive.Members();
    if (members.size() != 1) return absl::OkStatus();
    CJ_RETURN_IF_ERROR(archive.Read(members[0], [&](absl::string_view piece) {
      bytes.append(piece.data(), piece.size());
      return absl::OkStatus();
    }));
  }
  file.bytes = std::move(bytes);
  return absl::OkStatus();
}

ZipArchive::ZipArchive(const InputFile& file, zip* archive)
    : file_(&file), archive_(archive, zip_discard) {}

absl::StatusOr<ZipArchive> ZipArchive::Open(const InputFile& file) {
  zip_error_t error;
  zip_error_init(&error);
  const absl::Cleanup finish = [&error] { zip_error_fini(&error); };
  zip_source_t* source = zip_source_buffer_create(file.bytes.data(), file.bytes.size(), 0, &error);
  if (source == nullptr) throw std::bad_alloc();
  if (zip* archive = zip_open_from_source(source, ZIP_RDONLY, &error)) {
    return ZipArchive(file, archive);
  }
  zip_source_free(source);
  return Invalid(file.name, " is a damaged workbook or zip archive (", zip_error_strerror(&error),
                 "); save it again, or save the sheet as CSV");
}

bool ZipArchive::Has(const std::string& member) const {
  return zip_name_locate(archive_.get(), member.c_str(), ZIP_FL_NOCASE) >= 0;
}

std::vector<std::string> ZipArchive::Members() const {
  std::vector<std::string> members;
  for (int64_t at = 0; at < zip_get_num_entries(archive_.get(), 0); ++at) {
    const char* const member = zip_get_name(archive_.get(), at, 0);
    if (member != nullptr && !absl::EndsWith(member, "/") &&
        !absl::StartsWith(member, "__MACOSX/")) {
      members.emplace_back(member);
    }
  }
  return members;
}

absl::Status ZipArchive::Read(const std::string& member,
                              absl::FunctionRef<absl::Status(absl::string_view)> take) const {
  const auto damaged = [&](const char* cause) {
    return Invalid(name(), ": cannot unpack ", Quoted(member), ": ", cause);
  };
  zip_stat_t about;
  if (zip_stat(archive_.get(), member.c_str(), ZIP_FL_NOCASE, &about) != 0) {
    return damaged("it is not there");
  }
  if (about.size > kMaxFileBytes) return TooLarge(*file_);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> stream(
      zip_fopen_index(archive_.get(), about.index, 0), zip_fclose);
  if (stream == nullptr) return damaged(zip_strerror(archive_.get()));
  std::string chunk(kChunkBytes, '\0');
  for (uint64_t total = 0;;) {
    const int64_t got = zip_fread(stream.get(), chunk.data(), chunk.size());
    if (got < 0) return damaged(zip_file_strerror(stream.get()));
    if (got == 0) return absl::OkStatus();
    total += got;
    if (total > about.size) return damaged("it is larger than it says");
    CJ_RETURN_IF_ERROR(take({chunk.data(), static_cast<size_t>(got)}));
  }
}

}  // namespace crossjoin::cli
