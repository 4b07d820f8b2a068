#include "client/cpp/dispatch.h"

#include <algorithm>
#include <system_error>
#include <utility>

#include "common/core/refuse.h"

namespace radclosure::remote {
namespace {

using namespace std::chrono_literals;

constexpr int kStallsAvoided = 6;
// The wait for a connection, if there are other servers. A stale address may be a dead node's.
constexpr Clock::duration kConnectTime = 1s;
// Of tries at addresses that have never answered. One may lead to a server that is just stopping.
constexpr int kFirstRounds = 3;

}  // namespace

Clock::duration on_clock(std::chrono::duration<double> time) {
  return std::chrono::duration_cast<Clock::duration>(
      std::min(time, std::chrono::duration(1e8 * 1s)));
}

Dispatch::Dispatch(Servers& servers, Session& session, const RemoteOptions& options, Cargo& cargo)
    : servers_(servers),
      session_(session),
      options_(options),
      cargo_(cargo),
      end_(now_ + on_clock(options.deadline)),
      suspended_(servers.suspensions.total()),
      stall_(on_clock(options.stall)),
      waiting_({{0, cargo.cells()}}) {}

std::optional<Error> Dispatch::run() {
  const auto take_all_back = [&] {
    for (auto next = session_.lanes().begin(); next != session_.lanes().end();) {
      Lane& lane = *next++;
      if (!lane.flying().empty() || !lane.may_stand(now_)) take_back(lane);
    }
  };
  take_all_back();
  for (Lane& lane : session_.lanes()) lane.is_stale = true;
  std::optional<Error> fault;
  try {
    carry();
  } catch (const Error& error) {
    fault = error;
  } catch (const std::bad_alloc&) {
    fault = Error(ErrorCode::kResourceExhausted, "out of memory");
  }
  take_all_back();
  return fault;
}

void Dispatch::carry() {
  while (!waiting_.empty() || flying() > 0) {
    if (now_ >= end_) throw flying() > 0 || !fault_ ? overdue() : *fault_;
    if (!waiting_.empty()) send();
    const auto [lane, event] = session_.wait();
    if (event == Lane::Event::kAnswer) take_answer(*lane);
    if (event == Lane::Event::kEnd) take_end(*lane);
    read_clock();
    check_stalls();
  }
}

void Dispatch::read_clock() {
  const Clock::time_point before = std::exchange(now_, Clock::now());
  if (now_ - before < kLongestGap) return;
  const Clock::duration earlier = std::exchange(suspended_, servers_.suspensions.total());
  end_ += std::min(now_ - before, suspended_ - earlier);
  // Whatever the cause, the servers are not to blame for a time in which no one listened.
  for (Lane& lane : session_.lanes()) lane.heard_at = now_;
}

std::size_t Dispatch::flying(const Server* server) const {
  std::size_t count = 0;
  for (const Lane& lane : session_.lanes()) {
    if (server == nullptr || lane.server.get() == server) count += lane.flying().size();
  }
  return count;
}

bool Dispatch::has_failed(const std::shared_ptr<Server>& server) const {
  return std::ranges::find(failed_, server) != failed_.end();
}

// Throws if there is no point in going on.
Servers::List Dispatch::usable_servers() {
  for (const Lane& lane : session_.lanes()) {
    if (is_shared_with_caller(lane.region)) return {lane.server};
  }
  Servers::List usable;
  const auto choose = [&](const Servers::List& all, const auto& suits) {
    for (auto one = all.begin(); one != all.end() && usable.size() < kChunksAhead; ++one) {
      if (suits(*one)) usable.push_back(*one);
    }
    return !usable.empty();
  };
  const auto is_sound = [&](const auto& one) { return !one->is_avoided(now_) && !has_failed(one); };
  if (choose(*servers_.current(), is_sound) || flying() > 0) return usable;
  const std::shared_ptr<const Servers::List> all = servers_.current(true);
  if (choose(*all, is_sound)) return usable;

  if (all->empty()) {
    fault_ = Error(ErrorCode::kUnavailable,
                   fmt::format("no radclosure server answers at {}: it has no address files",
                               quote(servers_.address)));
  }
  const bool all_failed = std::ranges::all_of(*all, [&](auto& one) { return has_failed(one); }) &&
                          fault_->code() == ErrorCode::kUnavailable;
  const bool may_be_wrong = all_failed && !servers_.are_worth_waiting_for();
  if (options_.fallback || (may_be_wrong && ++rounds_failed_ == kFirstRounds)) {
    throw fault_.value_or(overdue());
  }
  failed_.clear();
  choose(*all, [&](const auto& one) { return may_be_wrong || one->may_be_retried(now_); });
  return usable;
}

void Dispatch::send() {
  Servers::List usable = usable_servers();
  while (!waiting_.empty() && !usable.empty() && flying() < kChunksAhead) {
    const auto idlest =
        std::ranges::min_element(usable, {}, [&](const auto& one) { return flying(one.get()); });
    if (Lane* const lane = lane_to(*idlest)) {
      send_on(*lane);
    } else {
      usable.erase(idlest);
    }
  }
}

// Null if the server can take nothing just now.
Lane* Dispatch::lane_to(const std::shared_ptr<Server>& server) {
  const std::string_view rpc = cargo_.rpc_for(*server);
  Lane* best = nullptr;
  std::size_t open = 0;
  for (Lane& lane : session_.lanes()) {
    if (lane.server != server || lane.rpc != rpc) continue;
    ++open;
    if (lane.has_room() && (best == nullptr || lane.flying().size() < best->flying().size())) {
      best = &lane;
    }
  }
  if (open >= server->most_streams() || (best != nullptr && best->flying().empty())) return best;
  try {
    return &session_.add(server, servers_.access, rpc);
  } catch (const std::system_error& error) {
    note_unavailable(server, error.what());
    return nullptr;
  }
}

void Dispatch::send_on(Lane& lane) {
  Chunk& rest = waiting_.front();
  const Chunk chunk = {rest.first, std::min({rest.count, cargo_.chunk_cells(lane), most_cells_})};
  if (lane.needs_region()) {
    lane.ask_for_region(0, chunk);
  } else {
    lane.send(cargo_.write(lane, chunk), chunk);
  }
  rest = {rest.first + chunk.count, rest.count - chunk.count};
  if (rest.count == 0) waiting_.pop_front();
}

void Dispatch::take_answer(Lane& lane) {
  servers_.note_answer();
  if (!lane.needs_region()) {
    cargo_.read(lane);
  } else if (lane.map_region()) {
    waiting_.push_front(lane.flying().front());
  } else {
    lane.server->may_share = false;
    return take_back(lane);
  }
  lane.pop();
  if (lane.flying().empty() && !lane.may_stand(now_)) session_.retire(lane);
}

void Dispatch::take_end(Lane& lane) {
  using enum grpc::StatusCode;
  const grpc::StatusCode code = lane.status().error_code();
  if (lane.needs_region() &&
      (code == INVALID_ARGUMENT || code == RESOURCE_EXHAUSTED || code == UNIMPLEMENTED)) {
    lane.server->may_share = false;
  } else if (code == INVALID_ARGUMENT || code == UNAUTHENTICATED) {
    throw Error(static_cast<ErrorCode>(code), lane.status().error_message());
  } else if (code == RESOURCE_EXHAUSTED) {
    take_refusal(lane);
  } else {
    lane.server->drop(lane.channel);
    if (!lane.is_stale) {
      note_unavailable(lane.server,
                       code == OK ? "it ended the stream" : lane.status().error_message());
    }
  }
  take_back(lane);
}

void Dispatch::take_refusal(Lane& lane) {
  servers_.note_answer();
  fault_ = Error(ErrorCode::kResourceExhausted, lane.status().error_message());
  if (lane.was_told_to_wait()) return lane.server->note_fault();
  // gRPC refuses a large message before the server has answered those ahead of it.
  const std::size_t cells = std::ranges::max(lane.flying(), {}, &Chunk::count).count;
  if (cells <= 1) throw Error(*fault_);
  most_cells_ = std::min(most_cells_, cells / 2);
}

void Dispatch::check_stalls() {
  for (Lane& lane : session_.lanes()) {
    const Clock::duration silence = now_ - lane.heard_at;
    if (lane.flying().empty() || silence < std::min(stall_, kConnectTime)) continue;
    if (silence >= stall_) {
      lane.server->drop(lane.channel);
      stall_ = on_clock(2 * stall_);  // an older server sends no heartbeats, and may be busy
    } else if (!lane.is_connecting() || servers_.current()->size() == 1) {
      continue;
    }
    lane.server->note_fault(kStallsAvoided * on_clock(options_.stall));
    failed_.push_back(lane.server);
    fault_ = overdue();
    return take_back(lane);
  }
}

void Dispatch::take_back(Lane& lane) {
  waiting_.insert(waiting_.begin(), lane.flying().begin(), lane.flying().end());
  session_.retire(lane);
}

void Dispatch::note_unavailable(const std::shared_ptr<Server>& server, const std::string& cause) {
  server->note_fault();
  failed_.push_back(server);
  fault_ = Error(ErrorCode::kUnavailable, fmt::format("no radclosure server answers at {}: {}",
                                                      quote(server->address), cause));
}

Error Dispatch::overdue() const {
  return {ErrorCode::kDeadlineExceeded,
          fmt::format("the server at {} did not answer within the deadline of {} s",
                      quote(servers_.address), options_.deadline.count())};
}

}  // namespace radclosure::remote
