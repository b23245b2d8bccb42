#include "client/cli/output/output_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <utility>

#include "client/cli/input/bytes/text.h"
#include "client/cli/interrupt.h"

namespace crossjoin::cli {

absl::Status PipeClosed() { return absl::AbortedError("the pipe is closed"); }
bool IsPipeClosed(const absl::Status& status) { return status == PipeClosed(); }

absl::StatusOr<OutputFile> OutputFile::Open(const std::string& path, bool resume) {
  namespace fs = std::filesystem;
  OutputFile file;
  std::error_code ignored;
  const bool standard = path.empty() || path == "-" || path == "/dev/stdout";
  file.path_ = standard ? "standard output" : path;
  if (standard || (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored))) {
    if (resume) return Invalid("--resume needs -o with a regular file");
    file.descriptor_ = standard ? dup(STDOUT_FILENO) : open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    if (fs::is_symlink(path, ignored) && fs::exists(path, ignored)) {
      file.path_ = fs::canonical(path, ignored);
    }
    const std::string partial = file.path_ + ".partial";
    // With no partial file, the named one is checked and completed where it is.
    file.partial_ =
        resume && !fs::exists(partial, ignored) && fs::exists(path, ignored) ? file.path_ : partial;
    file.descriptor_ = open(file.partial_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
  }
  if (file.descriptor_ < 0) {
    const absl::Status failure = file.Failure("open");
    return absl::IsResourceExhausted(failure) ? failure : Invalid(failure.message());
  }
  if (file.partial_.empty()) return file;

  if (flock(file.descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    file.partial_.clear();
    return absl::FailedPreconditionError(
        absl::StrCat("another process is writing ", Printable(path, 500)));
  }
  if (struct stat old{}; stat(file.path_.c_str(), &old) == 0) {
    fchmod(file.descriptor_, old.st_mode & 0777);
  }
  if (!resume && ftruncate(file.descriptor_, 0) != 0) return file.Failure("truncate");
  file.existing_ = lseek(file.descriptor_, 0, SEEK_END);
  return file;
}

OutputFile::OutputFile(OutputFile&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)),
      path_(std::move(other.path_)),
      partial_(std::exchange(other.partial_, {})),
      position_(other.position_),
      existing_(other.existing_) {}

OutputFile::~OutputFile() {
  if (descriptor_ < 0) return;
  if (!partial_.empty() && partial_ != path_ && position_ + existing_ == 0) {
    unlink(partial_.c_str());
  }
  close(descriptor_);
}

absl::Status OutputFile::Failure(const char* action) const {
  if (errno == EPIPE) return PipeClosed();
  const int error = errno;
  return {error == ENOSPC || error == EDQUOT ? absl::StatusCode::kResourceExhausted
                                             : absl::StatusCode::kInternal,
          absl::StrCat("cannot ", action, " ", Printable(path_, 500), ": ", std::strerror(error))};
}

absl::Status OutputFile::Mismatch() const {
  return Invalid(Printable(partial_, 500),
                 " was written by another request, so it cannot be resumed; "
                 "it is unchanged");
}

std::optional<uint64_t> OutputFile::FreeBytes() const {
  struct statvfs disk{};
  if (partial_.empty() || fstatvfs(descriptor_, &disk) != 0) return std::nullopt;
  return uint64_t{disk.f_bavail} * disk.f_frsize;
}

absl::Status OutputFile::Write(absl::string_view bytes) {
  if (position_ < existing_) {
    std::string old(std::min<uint64_t>(bytes.size(), existing_ - position_), '\0');
    if (pread(descriptor_, old.data(), old.size(), static_cast<off_t>(position_)) !=
        std::ssize(old)) {
      return Failure("read");
    }
    if (old != bytes.substr(0, old.size())) return Mismatch();
    bytes.remove_prefix(old.size());
    position_ += old.size();
  }
  for (const int interrupts = Interrupts(); !bytes.empty();) {
    if (Interrupts() > interrupts) return absl::CancelledError("interrupted");
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return Failure("write");
    bytes.remove_prefix(written);
    position_ += written;
  }
  return absl::OkStatus();
}

absl::Status OutputFile::Sync() {
  return partial_.empty() || fdatasync(descriptor_) == 0 ? absl::OkStatus() : Failure("write");
}

absl::Status OutputFile::Commit() {
  if (partial_.empty()) return absl::OkStatus();
  if (position_ < existing_) return Mismatch();
  CJ_RETURN_IF_ERROR(Sync());
  if (rename(partial_.c_str(), path_.c_str()) != 0) return Failure("replace");
  partial_.clear();
  return absl::OkStatus();
}

absl::Status WriteFile(const std::string& path, absl::string_view bytes) {
  CJ_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Open(path));
  absl::Status status = file.Write(bytes);
  if (status.ok()) status = file.Commit();
  if (!file.partial_path().empty()) unlink(file.partial_path().c_str());
  return status;
}

}  // namespace crossjoin::cli
