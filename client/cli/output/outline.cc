#include "client/cli/output/outline.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "client/cli/input/bytes/file.h"
#include "client/cli/output/quoting.h"
#include "wire/model_mapping.h"

namespace crossjoin::cli {
namespace {

std::string Whole(const std::string& text) { return Printable(text, SIZE_MAX); }

std::string Signed(double value) { return (std::signbit(value) ? "" : "+") + AsDecimal(value); }

class Outliner {
 public:
  explicit Outliner(const ModelFile& file) : file_(file) {}

  std::string Below(uint32_t at, const std::string& indent) const {
    const classify::Node& node = model_.nodes.at(at);
    if (node.is_leaf()) return absl::StrCat(indent, Whole(file_.classes.at(node.label)), "\n");
    return absl::StrCat(indent, "if ", Test(node), "\n", Below(node.above, indent + "  "), indent,
                        "else\n", Below(node.below, indent + "  "));
  }

 private:
  std::string Test(const classify::Node& node) const {
    if (node.weights.empty()) {
      return names_.at(node.feature) +
             (inputs_[node.feature].category ? "" : " > " + AsDecimal(node.threshold));
    }
    const std::vector<classify::Term> terms =
        classify::TermsUpTo(model_.features, model_.degree, node.weights.size()).value();
    std::string test;
    for (size_t t = 0; t < terms.size(); ++t) {
      test += Signed(node.weights[t]);
      for (const uint32_t input : terms[t]) {
        test += inputs_[input].category ? "*(" + names_[input] + ")" : "*" + names_[input];
      }
      test += ' ';
    }
    return test + Signed(node.bias) + " > 0";
  }

  const ModelFile& file_;
  const classify::Model model_ = ReadModel(file_.model);
  const std::vector<ModelFile::Input> inputs_ = file_.Inputs();
  const std::vector<std::string> names_ = InputNames(file_);
};

}  // namespace

std::vector<std::string> InputNames(const ModelFile& file) {
  std::vector<std::string> names;
  for (const auto& [feature, category] : file.Inputs()) {
    const std::string& name = file.features[feature];
    names.push_back(
        absl::StrCat(name.empty() ? absl::StrCat("x", feature + 1) : Whole(name),
                     category ? " == " + AsJsonString(file.categories[feature][*category]) : ""));
  }
  return names;
}

std::string Outline(const ModelFile& file) { return Outliner(file).Below(0, ""); }

}  // namespace crossjoin::cli
