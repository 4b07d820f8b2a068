#include "client/cpp/shared_region.h"

#include <algorithm>
#include <system_error>
#include <utility>

#include "client/cpp/staging.h"

namespace radclosure::remote {
namespace {

class Loan final : public Region {
 public:
  explicit Loan(std::shared_ptr<SharedRegion> region) : region_(std::move(region)) {}

  std::span<std::byte> bytes() const override { return region_->bytes(); }
  bool is_shared() const override { return region_->is_shared(); }

 private:
  std::shared_ptr<SharedRegion> region_;
};

bool gets_region(Session& session, Lane& lane, std::size_t caller_bytes, Clock::time_point end) {
  lane.ask_for_region(caller_bytes, {0, 0});
  Lane::Event event = Lane::Event::kNone;
  while (event == Lane::Event::kNone && Clock::now() < end) event = session.wait().event;
  if (event != Lane::Event::kAnswer || !lane.map_region()) return false;
  lane.pop();
  return true;
}

}  // namespace

std::shared_ptr<SharedRegion> SharedRegion::open(Servers& servers, std::size_t caller_bytes,
                                                 Clock::duration patience) {
  if (caller_bytes + kStagingBytes < caller_bytes) return nullptr;
  const Clock::time_point end = Clock::now() + patience;
  auto region = std::make_shared<SharedRegion>();
  Session& session = *region->session;
  const std::shared_ptr<const Servers::List> all = servers.current(true);
  for (const std::shared_ptr<Server>& server : *all) {
    // The first try may find the channel of a server that has since been restarted.
    for (int tries = 0; tries < 2 && server->is_local && Clock::now() < end; ++tries) {
      try {
        Lane& lane = session.add(server, servers.access, kShare);
        if (gets_region(session, lane, caller_bytes, end)) {
          servers.note_answer();
          region->mapping = lane.region;
          return region;
        }
        server->drop(lane.channel);
        session.retire(lane);
      } catch (const std::system_error&) {
        break;
      }
    }
  }
  return nullptr;
}

std::unique_ptr<Region> SharedRegion::lend(std::shared_ptr<SharedRegion> region) {
  return std::make_unique<Loan>(std::move(region));
}

bool SharedRegion::holds_part_of(const Batch& batch) const {
  return std::ranges::any_of(batch.outputs(),
                             [&](auto& one) { return lies_in(one.values, bytes()); }) ||
         std::ranges::any_of(batch.inputs(),
                             [&](auto& one) { return lies_in(one.array, bytes()); });
}

}  // namespace radclosure::remote
