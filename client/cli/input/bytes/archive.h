// gzip and zip, through zlib and libzip. What would unpack to more than kMaxFileBytes is refused
// before it takes that memory.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/cli/input/bytes/file.h"

struct zip;

namespace crossjoin::cli {

// Replaces a gzip file, or a zip archive of one file, by its content. Leaves any other as it is.
absl::Status Unpack(InputFile& file);

bool IsZip(const InputFile& file);

// Not thread-safe.
class ZipArchive {
 public:
  // `file` outlives the result.
  static absl::StatusOr<ZipArchive> Open(const InputFile& file);

  const std::string& name() const { return file_->name; }
  bool Has(const std::string& member) const;

  // Without folders, and the twins that macOS adds.
  std::vector<std::string> Members() const;

  // Gives a member's bytes in pieces.
  absl::Status Read(const std::string& member,
                    absl::FunctionRef<absl::Status(absl::string_view)> take) const;

 private:
  ZipArchive(const InputFile& file, zip* archive);

  const InputFile* file_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
};

}  // namespace crossjoin::cli
