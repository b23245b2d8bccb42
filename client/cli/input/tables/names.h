// What the name of a column says about it.
#pragma once

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace crossjoin::cli {

class ColumnName {
 public:
  // Splits it into words in lower case, without digits: "pickupLat_2 (deg)" is pickup, lat, deg.
  explicit ColumnName(absl::string_view name);

  const std::vector<std::string>& words() const { return words_; }

  // Each takes words with spaces between them.
  bool Has(absl::string_view choices) const;
  bool Is(absl::string_view choices) const { return words_.size() == 1 && Has(choices); }
  bool StartsWith(absl::string_view choices) const;
  bool EndsWith(absl::string_view choices) const;

 private:
  std::vector<std::string> words_;
};

}  // namespace crossjoin::cli
