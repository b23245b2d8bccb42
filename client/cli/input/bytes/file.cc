#include "client/cli/input/bytes/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "kernels/huge_pages.h"

namespace crossjoin::cli {

absl::StatusOr<InputFile> InputFile::Read(const std::string& path) {
  InputFile file{path == "-" ? "standard input" : Printable(path, 500), {}};
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return Invalid("cannot open ", file.name, ": ", std::strerror(errno));
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  struct stat about{};
  const size_t announced = fstat(descriptor, &about) == 0 ? about.st_size : 0;
  if (announced <= kMaxFileBytes) ReserveHuge(file.bytes, announced);
  for (char chunk[1 << 16];;) {
    const ssize_t got = read(descriptor, chunk, sizeof chunk);
    if (got == 0) return file;
    if (got < 0 && errno == EINTR) return absl::CancelledError("interrupted");
    if (got < 0) return Invalid("cannot read ", file.name, ": ", std::strerror(errno));
    if (std::max(announced, file.bytes.size() + got) > kMaxFileBytes) {
      return Invalid(file.name, " is larger than the limit of ", kMaxFileBytes >> 20, " MiB");
    }
    file.bytes.append(chunk, got);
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
