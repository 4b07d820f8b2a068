#pragma once

#include <deque>
#include <limits>
#include <optional>
#include <vector>

#include "client/cpp/cargo.h"
#include "client/cpp/session.h"

namespace radclosure::remote {

/// Spreads one call's chunks over the servers, and sends again what is not answered.
class Dispatch {
 public:
  Dispatch(Servers& servers, Session& session, const RemoteOptions& options, Cargo& cargo);

  /// Returns the error that ended it early, if one did. By then no server can write to the cargo.
  std::optional<Error> run();
  const std::deque<Chunk>& unanswered() const { return waiting_; }

 private:
  void carry();
  void read_clock();
  std::size_t flying(const Server* server = nullptr) const;
  bool has_failed(const std::shared_ptr<Server>& server) const;
  Servers::List usable_servers();
  void send();
  Lane* lane_to(const std::shared_ptr<Server>& server);
  void send_on(Lane& lane);
  void take_answer(Lane& lane);
  void take_end(Lane& lane);
  void take_refusal(Lane& lane);
  void check_stalls();
  void take_back(Lane& lane);
  void note_unavailable(const std::shared_ptr<Server>& server, const std::string& cause);
  Error overdue() const;

  Servers& servers_;
  Session& session_;
  const RemoteOptions& options_;
  Cargo& cargo_;
  Clock::time_point now_ = Clock::now();
  Clock::time_point end_;
  Clock::duration suspended_;
  Clock::duration stall_;
  int rounds_failed_ = 0;
  std::size_t most_cells_ = std::numeric_limits<std::size_t>::max();
  std::deque<Chunk> waiting_;
  /// Those that have failed since all were last tried.
  Servers::List failed_;
  std::optional<Error> fault_;
};

/// Without overflow.
Clock::duration on_clock(std::chrono::duration<double> time);

}  // namespace radclosure::remote
