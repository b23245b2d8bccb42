// A trained classifier as versioned JSON; docs/solvers.md has the format.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "crossjoin/v1/problem.pb.h"

namespace crossjoin {

struct ModelFile {
  // Also takes the whole output of `crossjoin classify --json`.
  static absl::StatusOr<ModelFile> Parse(const std::string& json);

  std::string ToJson() const;

  v1::Model model;
  std::vector<std::string> features;  // a name for each, which may be empty
  std::vector<std::string> classes;   // for each label, a JSON string, number or boolean
};

}  // namespace crossjoin
