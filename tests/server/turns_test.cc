#include "server/turns.h"

#include <gtest/gtest.h>

#include <deque>

namespace radclosure::test {
namespace {

// One thread's work, in turns of 5 ms on a clock of its own.
class TurnOrder : public testing::Test {
 protected:
  struct Task {
    int left = 0;
    double estimate = 0;
    std::atomic<bool> is_abandoned = false;
    int ended_at = 0;
  };

  Task& add(int turns, double error = 1) {
    Task& task = tasks_.emplace_back();
    task.left = turns;
    task.estimate = 0.005 * turns * error;
    wait(task, server::TurnQueue::Clock::time_point(std::chrono::seconds(tasks_.size())));
    return task;
  }
  void run(int turns) {
    for (; turns > 0 && !queue_.empty(); --turns, ++now_) queue_.pop().run();
  }

 private:
  void wait(Task& task, server::TurnQueue::Clock::time_point place) {
    const auto turn = [this, &task, place] {
      if (--task.left > 0 && !task.is_abandoned) return wait(task, place);
      task.ended_at = now_;
    };
    queue_.push({turn, place, std::chrono::duration<double>(task.estimate), &task.is_abandoned});
  }

  server::TurnQueue queue_;
  std::deque<Task> tasks_;
  int now_ = 1;
};

TEST_F(TurnOrder, EndsLikeWorkOneAfterAnother) {
  std::vector<Task*> chunks(24);
  for (Task*& chunk : chunks) chunk = &add(300);
  run(24 * 300);
  for (int i = 0; i < 24; ++i) {
    EXPECT_GT(chunks[i]->ended_at, 300 * i);
    EXPECT_LT(chunks[i]->ended_at, 340 * (i + 1));
  }
}

TEST_F(TurnOrder, LetsShortWorkPassABacklog) {
  for (int i = 0; i < 24; ++i) add(300);
  add(100'000);
  const Task& small = add(10);
  run(40);
  EXPECT_GT(small.ended_at, 0);
}

TEST_F(TurnOrder, GivesLongWorkItsShareUnderAFloodOfShort) {
  for (int i = 0; i < 1000; ++i) add(5);
  const Task& large = add(300);
  run(700);
  EXPECT_GT(large.ended_at, 0);
}

TEST_F(TurnOrder, DoesNotLeaveMisjudgedWorkBehindLongWork) {
  add(100'000);
  const Task& misjudged = add(4, 25'000);
  run(40);
  EXPECT_GT(misjudged.ended_at, 0);
}

TEST_F(TurnOrder, DropsAbandonedWorkFirst) {
  for (int i = 0; i < 24; ++i) add(300);
  Task& last = add(300);
  last.is_abandoned = true;
  run(1);
  EXPECT_EQ(last.ended_at, 1);
}

}  // namespace
}  // namespace radclosure::test
