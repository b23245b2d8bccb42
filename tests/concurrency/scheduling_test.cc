#include <atomic>
#include <random>
#include <thread>
#include <vector>

#include "absl/time/clock.h"
#include "gtest/gtest.h"
#include "server/scheduling/ordered_queue.h"
#include "server/scheduling/thread_pool.h"

namespace crossjoin {
namespace {

bool Eventually(const std::function<bool()>& condition) {
  const absl::Time deadline = absl::Now() + absl::Seconds(60);
  while (!condition() && absl::Now() < deadline) std::this_thread::yield();
  return condition();
}

TEST(Lane, LosesNoWakeAndKeepsToItsThreads) {
  ThreadPool pool(3);
  std::atomic<int> waiting = 0;
  std::atomic<int> done = 0;
  std::atomic<int> inside = 0;
  Lane lane(pool, [&] {
    EXPECT_LE(++inside, pool.threads());
    int seen = waiting;
    while (seen > 0 && !waiting.compare_exchange_weak(seen, seen - 1)) {
    }
    done += seen > 0 ? 1 : 0;
    --inside;
    return seen > 0;
  });
  for (int added = 1; added <= 2000; ++added) {
    ++waiting;
    lane.Wake();
    if (added % 7 == 0 || added == 2000) {
      ASSERT_TRUE(Eventually([&] { return done == added; }));
    }
  }
}

TEST(Lane, AnEndlessJobLeavesTurnsForAnother) {
  ThreadPool pool(1);
  Lane endless(pool, [] { return true; });
  endless.Wake();
  std::atomic<int> steps = 0;
  Lane other(pool, [&] { return ++steps < 100; });
  other.Wake();
  EXPECT_TRUE(Eventually([&] { return steps >= 100; }));
}

TEST(Lane, NoStepOutlivesIt) {
  ThreadPool pool(4);
  for (int round = 0; round < 200; ++round) {
    std::atomic<int> begun = 0;
    std::atomic<int> ended = 0;
    {
      Lane lane(pool, [&] {
        ++begun;
        std::this_thread::yield();
        return ++ended > 0;
      });
      for (int wake = 0; wake < 4; ++wake) lane.Wake();
      ASSERT_TRUE(Eventually([&] { return begun >= round % 5; }));
    }
    const int steps = ended;
    std::this_thread::yield();
    ASSERT_EQ(begun, steps);
  }
}

TEST(OrderedQueue, ResultsComeInOrderWhateverConsumersDo) {
  constexpr int kTasks = 3000;
  Metrics metrics;
  OrderedQueue<int, int> queue(metrics);
  std::vector<std::jthread> consumers(4);
  for (size_t seed = 0; seed < consumers.size(); ++seed) {
    consumers[seed] = std::jthread([&queue, seed](const std::stop_token& stop) {
      std::mt19937 random(seed);
      while (!stop.stop_requested()) {
        const auto claim = queue.Take(absl::Milliseconds(1));
        if (!claim.has_value()) continue;
        if (random() % 3 == 0) std::this_thread::yield();
        if (random() % 4 == 0) {
          queue.HandBack(claim->id);
        } else {
          queue.Finish(claim->id, *claim->task * 3);
        }
      }
    });
  }
  for (int pushed = 0, collected = 0; collected < kTasks; ++collected) {
    while (pushed < kTasks && queue.size() < 16) queue.Push(pushed++);
    std::optional<int> result;
    ASSERT_TRUE(Eventually([&] {
      if (!result.has_value()) result = queue.Collect(absl::Milliseconds(1));
      return result.has_value();
    }));
    ASSERT_EQ(result, collected * 3);
  }
}

TEST(OrderedQueue, DropsWhatComesAfterAClear) {
  Metrics metrics;
  OrderedQueue<int, int> queue(metrics);
  queue.Push(1);
  queue.Push(2);
  const uint64_t first = queue.Take().value().id;
  const uint64_t second = queue.Take().value().id;
  queue.Clear();
  queue.Push(3);
  queue.Finish(first, 10);
  queue.HandBack(second);
  EXPECT_EQ(queue.Collect(absl::ZeroDuration()), std::nullopt);
  EXPECT_EQ(queue.unclaimed(), 1);
  EXPECT_EQ(*queue.Take().value().task, 3);
}

}  // namespace
}  // namespace crossjoin
