// Which of the compiled kernels this machine runs.
#pragma once

namespace crossjoin {

// Such as "AVX2".
const char* InstructionSet();

}  // namespace crossjoin
