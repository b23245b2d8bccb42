// Facts and settings of the whole process.
#pragma once

namespace crossjoin {

const char* Version();

// Stops the allocator from returning freed blocks to the kernel, which makes streams several times
// faster, and quiets gRPC's own log. For `main` alone: a library must not choose this for its host.
void TuneProcess();

}  // namespace crossjoin
