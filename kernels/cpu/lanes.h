// The kernels of a formula's lanes: a double for each of many rows. Arrays may have any alignment,
// and are read and written up to the next multiple of 64 lanes. A NaN stands for a lane in doubt,
// and every operation passes it on.
#ifndef CROSSJOIN_KERNELS_CPU_LANES_H_
#define CROSSJOIN_KERNELS_CPU_LANES_H_

#include <cstddef>
#include <cstdint>

#include "kernels/score/formula/op.h"

namespace crossjoin::score {

// Lane i stands for (lanes[i] + offset) * scale, so that most constants take no pass of their own.
struct Operand {
  const double* lanes = nullptr;
  double offset = 0;
  double scale = 1;

  double operator[](size_t i) const { return (lanes[i] + offset) * scale; }
};

// How near a lane may come to a point at which its operation jumps or has no value.
struct Margin {
  double relative = 0;
  double absolute = -1;  // negative for none, where the operands are exact
};

// `condition` is for kIf. There is no kPower.
void ApplyToLanes(Op op, const Operand& a, const Operand& b, const Operand& condition,
                  Margin margin, size_t count, double* out);

// Clears the bit of each lane that is below `least`. Returns whether any bit is left.
bool KeepAtLeast(const Operand& lanes, double least, size_t words, uint64_t* mask);

// The sum of max(a[i], b[i]); and the number of bits in a | b. `count` is a multiple of 8.
double SumOfGreater(const double* a, const double* b, size_t count);
uint64_t CountUnion(const uint64_t* a, const uint64_t* b, size_t words);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_CPU_LANES_H_
