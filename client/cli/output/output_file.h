// Where results go. A named file appears whole or not at all: it grows as FILE.partial, and takes
// its name when it is committed. Not thread-safe.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace crossjoin::cli {

// The reader of a pipe has had enough, which is no error.
absl::Status PipeClosed();
bool IsPipeClosed(const absl::Status& status);

class OutputFile {
 public:
  // An empty path or "-" is standard output; devices and pipes are written directly. With `resume`,
  // it keeps what an earlier run left: bytes written over those must match them.
  static absl::StatusOr<OutputFile> Open(const std::string& path, bool resume = false);

  OutputFile(OutputFile&& other) noexcept;
  OutputFile& operator=(OutputFile&&) = delete;
  ~OutputFile();

  // Empty unless it is a regular file.
  const std::string& partial_path() const { return partial_; }
  uint64_t position() const { return position_; }
  uint64_t existing_bytes() const { return existing_; }

  // What the disk can still take; none unless it is a regular file.
  std::optional<uint64_t> FreeBytes() const;

  // Trusts the existing bytes before `position`.
  void SkipTo(uint64_t position) { position_ = position; }

  absl::Status Write(absl::string_view bytes);

  // Waits until what was written is on the disk.
  absl::Status Sync();

  absl::Status Commit();

 private:
  OutputFile() = default;

  absl::Status Failure(const char* action) const;
  absl::Status Mismatch() const;

  int descriptor_ = -1;
  std::string path_;
  std::string partial_;
  uint64_t position_ = 0;
  uint64_t existing_ = 0;
};

// Leaves nothing behind if it fails.
absl::Status WriteFile(const std::string& path, absl::string_view bytes);

inline absl::Status Print(absl::string_view text) { return WriteFile("", text); }

}  // namespace crossjoin::cli
