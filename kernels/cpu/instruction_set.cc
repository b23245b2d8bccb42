#include "kernels/cpu/instruction_set.h"

#include "hwy/targets.h"

namespace crossjoin {

const char* InstructionSet() {
  return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front());
}

}  // namespace crossjoin
