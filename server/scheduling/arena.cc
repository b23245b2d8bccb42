#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <utility>

#include "server/scheduling/threads.h"

namespace crossjoin {
namespace {

class Arena final : public Threads {
 public:
  explicit Arena(int threads) : tasks_(threads + kGuests, kGuests) {
    // By default TBB keeps a core for the main thread, which here only waits. Arenas set the real
    // limits, so lift that one for good.
    [[maybe_unused]] static const auto* const kUnlimited =
        new tbb::global_control(tbb::global_control::max_allowed_parallelism, kMaxThreads + 1);
  }

  void RunHere(absl::FunctionRef<void()> work) override {
    tasks_.execute([&] { tbb::this_task_arena::isolate(work); });
  }
  void Enqueue(std::function<void()> work) override { tasks_.enqueue(std::move(work)); }

 private:
  static constexpr int kGuests = 16;  // slots for the callers of RunHere

  tbb::task_arena tasks_;
};

}  // namespace

std::unique_ptr<Threads> MakeArena(int threads) { return std::make_unique<Arena>(threads); }

}  // namespace crossjoin
