// The formats that results are written in, and what the name of a file promises.
#ifndef CROSSJOIN_CLIENT_CLI_OUTPUT_FORMAT_H_
#define CROSSJOIN_CLIENT_CLI_OUTPUT_FORMAT_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"

namespace crossjoin::cli {

enum class Format : uint8_t { kText, kCsv, kJsonLines, kBinary, kNpy, kJson, kSvg };

// As --format has them.
const char* NameOf(Format format);
Format FormatNamed(const std::string& name);

inline bool IsBinary(Format format) { return format == Format::kBinary || format == Format::kNpy; }

// Refuses a file whose extension promises another format than `flag` writes. Where both are plain
// text, and `flag` is -o, it only leaves a note.
absl::Status CheckExtension(const std::string& flag, const std::string& path, Format format);

}  // namespace crossjoin::cli

#endif  // CROSSJOIN_CLIENT_CLI_OUTPUT_FORMAT_H_
