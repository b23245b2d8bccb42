// The folder of public data sets with known answers. Tests that need it skip where it is absent.
#pragma once

#include <cstdlib>
#include <filesystem>

namespace crossjoin {

inline std::filesystem::path PublicData() {
  const char* folder = std::getenv("CROSSJOIN_DATA");
  return folder != nullptr ? folder : CROSSJOIN_SOURCE_DIR "/../shared/data";
}

#define SKIP_WITHOUT_PUBLIC_DATA()            \
  if (!std::filesystem::exists(PublicData())) \
  GTEST_SKIP() << "no public data at " << PublicData() << "; set CROSSJOIN_DATA"

}  // namespace crossjoin
