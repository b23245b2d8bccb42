// See task_arena.h, which has no limit to lift.
#pragma once

namespace tbb {

struct global_control {
  static constexpr int max_allowed_parallelism = 0;
  global_control(int /*parameter*/, int /*value*/) {}
};

}  // namespace tbb
