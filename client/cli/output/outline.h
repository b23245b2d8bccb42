// A model as text.
#pragma once

#include <string>
#include <vector>

#include "client/model_file.h"

namespace crossjoin::cli {

// The name of each input of the model: a feature, or the test that it is some category.
std::vector<std::string> InputNames(const ModelFile& file);

// Nested conditions. Each number has the digits that give back its double.
std::string Outline(const ModelFile& file);

}  // namespace crossjoin::cli
