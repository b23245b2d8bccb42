// A trained classifier as versioned JSON; docs/solvers.md has the format.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "crossjoin/v1/problem.pb.h"

namespace crossjoin {

struct ModelFile {
  // Also takes the whole output of `crossjoin classify --json`.
  static absl::StatusOr<ModelFile> Parse(const std::string& json);

  std::string ToJson() const;

  // What the model takes: a feature that is a number, or else 1 if the feature is one category and
  // 0 if not.
  struct Input {
    size_t feature;
    std::optional<size_t> category;
  };
  std::vector<Input> Inputs() const;

  v1::Model model;
  std::vector<std::string> features;  // a name for each, which may be empty
  std::vector<std::string> classes;   // for each label, a JSON string, number or boolean

  // Of each feature, and none for a number; or empty, if all are numbers.
  std::vector<std::vector<std::string>> categories{};
};

}  // namespace crossjoin
