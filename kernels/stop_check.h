// How long computations learn that their result is no longer wanted.
#pragma once

#include <functional>

namespace crossjoin {

// Polled every few milliseconds, possibly from several threads. Once true, it stays true.
using StopCheck = std::function<bool()>;

inline bool NeverStop() { return false; }

}  // namespace crossjoin
