#include "client/cpp/session.h"

#include <algorithm>
#include <system_error>
#include <thread>

namespace radclosure::remote {
namespace {

constexpr int kMomentMilliseconds = 20;
constexpr std::chrono::milliseconds kPatience(250);

auto place_of(const Lane& lane, std::list<Lane>& lanes) {
  return std::ranges::find_if(lanes, [&](const Lane& one) { return &one == &lane; });
}

}  // namespace

void Session::retire(Lane& lane) {
  lane.cancel();
  retired_.splice(retired_.end(), lanes_, place_of(lane, lanes_));
  if (!lane.has_steps_under_way()) retired_.pop_back();
}

Session::Report Session::wait() {
  void* tag = nullptr;
  bool ok = false;
  const gpr_timespec until = gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                                          gpr_time_from_millis(kMomentMilliseconds, GPR_TIMESPAN));
  if (queue_.AsyncNext(&tag, &ok, until) != grpc::CompletionQueue::GOT_EVENT) return {};
  Lane::Step& step = *static_cast<Lane::Step*>(tag);
  Lane& lane = *step.lane;
  const auto retired = place_of(lane, retired_);
  if (retired == retired_.end()) return {&lane, lane.complete(step, ok)};
  step.is_under_way = false;
  if (!lane.has_steps_under_way()) retired_.erase(retired);
  return {};
}

Session::~Session() {
  while (!retired_.empty()) wait();
  queue_.Shutdown();
  void* tag = nullptr;
  bool ok = false;
  while (queue_.Next(&tag, &ok)) {
  }
}

void Session::Closer::operator()(Session* session) const {
  if (grpc_was_left_behind()) return;
  while (!session->lanes_.empty()) session->retire(session->lanes_.front());
  const Clock::time_point end = Clock::now() + kPatience;
  while (!session->retired_.empty() && Clock::now() < end) session->wait();
  if (session->retired_.empty()) {
    delete session;
    return;
  }
  try {
    std::thread([session] { delete session; }).detach();
  } catch (const std::system_error&) {
    // With no thread to be had, a leak is better than a hang.
  }
}

}  // namespace radclosure::remote
