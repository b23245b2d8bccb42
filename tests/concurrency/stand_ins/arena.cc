// ThreadSanitizer cannot see into TBB, so under it every pool has plain threads.
#include "server/scheduling/threads.h"

namespace crossjoin {

std::unique_ptr<Threads> MakeArena(int threads) { return MakePlainThreads(threads); }

}  // namespace crossjoin
