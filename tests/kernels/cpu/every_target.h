// Runs a test on each instruction set that both the build and the machine have.
#pragma once

#include "gtest/gtest.h"
#include "hwy/targets.h"

namespace crossjoin {

class OnEveryTarget : public testing::TestWithParam<int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

#define RUN_ON_EVERY_TARGET(Suite)                                                              \
  INSTANTIATE_TEST_SUITE_P(Simd, Suite, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()), \
                           [](const auto& target) { return hwy::TargetName(target.param); })

}  // namespace crossjoin
