#include "client/cpp/lane.h"

#include <fmt/format.h>

#include <system_error>
#include <utility>

#include "common/wire/fields.h"
#include "common/wire/heartbeat.h"
#include "common/wire/protocol.h"
#include "common/wire/requests.h"

namespace radclosure::remote {
namespace {

// A balancer chooses a server when a stream opens, so streams must not last for ever.
constexpr std::chrono::seconds kStreamLife(5);

}  // namespace

Lane::Lane(std::shared_ptr<Server> to, const Access& access, std::string_view method,
           grpc::CompletionQueue& queue)
    : server(std::move(to)),
      channel(server->channel(access)),
      rpc(method),
      is_stream_(rpc == kShare || rpc.ends_with("Stream")) {
  if (!access.authorization().empty()) {
    context_.AddMetadata(wire::kAuthorization, access.authorization());
  }
  if (is_stream_) {
    context_.AddMetadata(wire::kStanding, "1");
    context_.AddMetadata(wire::kHeartbeatEvery, access.heartbeat_every());
  }
  context_.set_initial_metadata_corked(true);  // it goes with the first request
  stream_ = grpc::GenericStub(channel).PrepareCall(
      &context_, fmt::format("/{}/{}", wire::kService, rpc), &queue);
  stream_->StartCall(nullptr);
}

void Lane::ask_for_region(std::size_t caller_bytes, Chunk held) {
  region_bytes_ = kStagingBytes + caller_bytes;
  send(wire::to_buffer(wire::integer_field(wire::share_request::kRegionBytes, region_bytes_)),
       held);
}

bool Lane::map_region() try {
  const std::vector<grpc::Slice> slices = wire::slices_of(answer_);
  const wire::Message fields((wire::Bytes(slices)));
  region = std::make_shared<wire::Mapping>(fields.text(wire::share_response::kPath),
                                           fields.text(wire::share_response::kName), region_bytes_);
  return true;
} catch (const std::system_error&) {
  return false;  // the server is another user's, or in another container
}

void Lane::send(const grpc::ByteBuffer& request, Chunk chunk) {
  flying_.push_back(chunk);
  grpc::WriteOptions options;
  if (!is_stream_) options.set_last_message();
  writing_.is_under_way = true;
  stream_->Write(request, options, &writing_);
  if (flying_.size() > 1) return;
  heard_at = Clock::now();
  read();
}

void Lane::read() {
  reading_.is_under_way = true;
  stream_->Read(&answer_, &reading_);
}

Lane::Event Lane::complete(Step& step, bool ok) {
  step.is_under_way = false;
  if (&step == &writing_) {
    can_write_ = ok;  // the cause shows in the read, after the answers before it
    return Event::kNone;
  }
  if (is_ending_) return Event::kEnd;
  if (ok && is_stream_ && wire::is_heartbeat(answer_)) {
    heard_at = Clock::now();
    read();
    return Event::kNone;
  }
  if (ok) return Event::kAnswer;
  is_ending_ = reading_.is_under_way = true;
  can_write_ = false;
  stream_->Finish(&status_, &reading_);
  return Event::kNone;
}

void Lane::pop() {
  if (answers_++ == 0) server->note_answer(context_.peer());
  is_stale = false;
  heard_at = Clock::now();
  answer_.Clear();
  flying_.pop_front();
  if (!flying_.empty()) read();
}

bool Lane::was_told_to_wait() const {
  return context_.GetServerTrailingMetadata().count(wire::kPushback) > 0;
}

bool Lane::may_stand(Clock::time_point now) const {
  return is_stream_ && can_write_ && (region || now - opened_at_ < kStreamLife);
}

bool Lane::is_connecting() const {
  if (server->is_local) return needs_region();
  return answers_ == 0 && channel->GetState(false) != GRPC_CHANNEL_READY;
}

void Lane::cancel() {
  context_.TryCancel();
  const std::shared_ptr<wire::Mapping> mapping = std::move(region);
  if (is_shared_with_caller(mapping) && !flying_.empty()) mapping->make_private();
}

}  // namespace radclosure::remote
