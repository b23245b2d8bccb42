#include "kernels/cpu/expand.h"

#include "tests/kernels/cpu/every_target.h"
#include "tests/kernels/cpu/random_tile.h"

namespace crossjoin {
namespace {

using ExpandKernel = OnEveryTarget;

TEST_P(ExpandKernel, FollowsTheFormula) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const RandomTile sample(random);
    const std::vector<uint8_t> expected = sample.Rows();
    const size_t misalign = random() % 8;
    std::vector<uint8_t> out(misalign + expected.size() + kPadding);
    Expand(sample.tile, out.data() + misalign);
    ASSERT_TRUE(std::equal(expected.begin(), expected.end(), out.begin() + misalign)) << trial;
  }
}

RUN_ON_EVERY_TARGET(ExpandKernel);

}  // namespace
}  // namespace crossjoin
