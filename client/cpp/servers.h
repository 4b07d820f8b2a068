#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "client/cpp/access.h"
#include "client/cpp/addresses.h"
#include "client/cpp/suspensions.h"

namespace radclosure::remote {

using Clock = std::chrono::steady_clock;

/// One address: its channel, and how it has fared. Thread-safe.
class Server {
 public:
  Server(std::string where, bool may_be_several, unsigned seed);

  /// Opens one if there is none, which may throw std::system_error.
  Channel channel(const Access& access);
  /// The next call connects afresh.
  void drop(const Channel& broken);

  /// Backs off, and asks to be used in the next `avoid_for` only if there is no other.
  void note_fault(Clock::duration avoid_for = {});
  /// `peer` is the machine that answered a stream.
  void note_answer(const std::string& peer);
  bool may_be_retried(Clock::time_point now) const { return now >= retry_at_.load(); }
  bool is_avoided(Clock::time_point now) const { return now < avoid_until_.load(); }

  /// gRPC balances streams, so a name needs at least one for each of its machines.
  std::size_t most_streams() const { return most_streams_; }

  const std::string address;
  const bool is_local;
  /// Until sharing memory fails on this channel.
  std::atomic<bool> may_share;

 private:
  const bool may_be_several_;
  std::atomic<Clock::time_point> retry_at_ = {};
  std::atomic<Clock::time_point> avoid_until_ = {};
  std::atomic<std::size_t> most_streams_ = 1;

  std::mutex mutex_;
  Channel channel_;
  Clock::duration pause_ = {};
  std::minstd_rand random_;
  std::set<std::string> peers_;
};

/// The servers behind a caller's address. Thread-safe.
class Servers {
 public:
  using List = std::vector<std::shared_ptr<Server>>;

  Servers(const std::string& list, const RemoteOptions& options);

  /// In an order of this client's own, so that clients spread. Folders are read again now and then,
  /// and sooner `in_need`.
  std::shared_ptr<const List> current(bool in_need = false);

  void note_answer() { has_answered_ = true; }
  /// An address that has never answered is more likely wrong than late.
  bool are_worth_waiting_for() const { return has_answered_ || !addresses_.folders.empty(); }

  const std::string address;
  const Access access;
  Suspensions suspensions;

 private:
  const Addresses addresses_;
  std::atomic<bool> has_answered_ = false;
  std::mutex mutex_;
  std::shared_ptr<const List> list_;
  Clock::time_point listed_at_;
};

}  // namespace radclosure::remote
