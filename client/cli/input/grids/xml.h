// Streams an XML member of a zip archive, through expat. Names come without their prefixes.
#pragma once

#include <functional>
#include <string>

#include "client/cli/input/bytes/archive.h"

namespace crossjoin::cli {

class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}

  // Empty if there is none.
  absl::string_view operator[](absl::string_view name) const;

 private:
  const char** pairs_;
};

// Either may be null. An error ends the reading. A closing element comes with its text since the
// last tag.
struct XmlHandlers {
  std::function<absl::Status(absl::string_view element, XmlAttributes attributes)> open;
  std::function<absl::Status(absl::string_view element, absl::string_view text)> close;
};

// A document type is refused, so no entity is ever expanded.
absl::Status ReadXml(const ZipArchive& archive, const std::string& member,
                     const XmlHandlers& handlers);

}  // namespace crossjoin::cli
