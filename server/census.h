#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

namespace radclosure::server {

/// Counts things that are alive, so that another thread can wait until there are none.
class Census {
 public:
  class Entry {
   public:
    explicit Entry(Census& census) : census_(census) { census_.add(1); }
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() { census_.add(-1); }

   private:
    Census& census_;
  };

  void wait_for_none();
  /// False if some are left at the deadline.
  bool wait_for_none(std::chrono::system_clock::time_point deadline);

 private:
  void add(int change);

  std::mutex mutex_;
  std::condition_variable none_;
  int count_ = 0;
};

}  // namespace radclosure::server
