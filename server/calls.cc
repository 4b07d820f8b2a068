#include "server/calls.h"

#include <fmt/format.h>

#include "common/wire/protocol.h"
#include "server/call.h"

namespace radclosure::server {

Methods::Methods() {
  using grpc::internal::RpcServiceMethod;
  for (std::size_t i = 0; i < kRpcs.size(); ++i) {
    paths_[i] = fmt::format("/{}/{}", wire::kService, kRpcs[i].name);
    AddMethod(new RpcServiceMethod(paths_[i].c_str(), RpcServiceMethod::BIDI_STREAMING, nullptr));
    MarkMethodRaw(static_cast<int>(i));
  }
}

CallPool::CallPool(Service& service, const Access& access, Methods& methods,
                   grpc::ServerCompletionQueue& queue)
    : service_(service),
      access_(access),
      methods_(methods),
      queue_(queue),
      turns_(service.engine.threads()),
      watch_([this](const std::stop_token& stop) { watch(stop); }) {
  threads_.reserve(service.engine.threads());
  while (threads_.size() < service.engine.threads()) {
    for (const Rpc& rpc : kRpcs) Call::listen(*this, rpc);
    threads_.emplace_back(Call::run_events, std::ref(queue));
  }
}

CallPool::~CallPool() {
  // No operation may start on a queue that has been shut down.
  alive_.wait_for_none();
  queue_.Shutdown();
  for (std::thread& thread : threads_) thread.join();
}

void CallPool::enrol(const std::shared_ptr<Call>& call, const grpc::ServerContext& context) {
  access_.check(context);
  if (is_stopping_) throw Error(ErrorCode::kUnavailable, kStopping);
  const std::scoped_lock lock(mutex_);
  if (open_.size() >= service_.limits.streams) {
    throw OverLimit("max-streams", fmt::format("{} calls are open", open_.size()), true);
  }
  open_.emplace(call.get(), call);
  service_.metrics.streams.Increment();
}

void CallPool::strike_off(const Call* call) {
  const std::scoped_lock lock(mutex_);
  if (open_.erase(call) > 0) service_.metrics.streams.Decrement();
}

// Outside the lock, which a call takes as it is destroyed.
void CallPool::tend_calls() {
  std::vector<std::weak_ptr<Call>> calls;
  std::unique_lock lock(mutex_);
  calls.reserve(open_.size());
  for (const auto& [key, call] : open_) calls.push_back(call);
  lock.unlock();
  for (const std::weak_ptr<Call>& one : calls) {
    if (const std::shared_ptr<Call> call = one.lock()) call->tend();
  }
}

void CallPool::watch(const std::stop_token& stop) {
  std::condition_variable_any never;
  while (!stop.stop_requested()) {
    std::unique_lock lock(mutex_);
    never.wait_for(lock, stop, kTendEvery, [] { return false; });
    lock.unlock();
    tend_calls();
  }
}

}  // namespace radclosure::server
