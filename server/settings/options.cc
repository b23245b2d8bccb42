#include "server/settings/options.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "kernels/status_macros.h"

namespace crossjoin {

absl::StatusOr<DeviceChoice> ParseDevice(const std::string& name) {
  if (name == "auto") return DeviceChoice::kAuto;
  if (name == "cpu") return DeviceChoice::kCpu;
  if (name == "cuda") return DeviceChoice::kCuda;
  return Invalid("the device must be auto, cpu or cuda");
}

absl::StatusOr<uint64_t> ParseMemory(const std::string& text) {
  constexpr absl::string_view kPrefixes = "kmgt";
  const std::string lower = absl::AsciiStrToLower(text);
  absl::string_view number = absl::StripSuffix(lower, "b");
  const double base = absl::ConsumeSuffix(&number, "i") ? 1024 : 1000;
  const size_t power = number.empty() ? 0 : kPrefixes.find(number.back()) + 1;
  if (power > 0) number.remove_suffix(1);
  double bytes = 0;
  if (absl::SimpleAtod(number, &bytes)) bytes *= std::pow(base, power);
  if (bytes >= 1 << 20 && bytes < 0x1p60) return static_cast<uint64_t>(bytes);
  return Invalid("--memory: \"", absl::CHexEscape(text),
                 "\" is not a size of 1MiB or more, such as 4GiB");
}

}  // namespace crossjoin
