#include "client/cpp/servers.h"

#include <algorithm>
#include <map>
#include <utility>

namespace radclosure::remote {
namespace {

using namespace std::chrono_literals;

constexpr Clock::duration kFirstPause = 20ms;
constexpr Clock::duration kLongestPause = 2s;
// Thousands of ranks may be reading the folder from one file server.
constexpr Clock::duration kFolderLife = 10s;
constexpr Clock::duration kFolderLifeInNeed = 250ms;
constexpr std::size_t kMostPeers = 16;

}  // namespace

Server::Server(std::string where, bool may_be_several, unsigned seed)
    : address(std::move(where)),
      is_local(address.starts_with("unix:")),
      may_share(is_local),
      may_be_several_(may_be_several),
      random_(seed) {}

Channel Server::channel(const Access& access) {
  const std::scoped_lock lock(mutex_);
  if (!channel_) channel_ = access.open_channel(address);
  return channel_;
}

void Server::drop(const Channel& broken) {
  const std::scoped_lock lock(mutex_);
  if (channel_ != broken) return;
  channel_.reset();
  may_share = is_local;
}

void Server::note_fault(Clock::duration avoid_for) {
  const Clock::time_point now = Clock::now();
  const std::scoped_lock lock(mutex_);
  if (may_be_retried(now)) {
    pause_ = std::clamp(2 * pause_, kFirstPause, kLongestPause);
    // The jitter keeps ranks from all coming back at once.
    retry_at_ = now + pause_ * std::uniform_int_distribution(50, 100)(random_) / 100;
  }
  avoid_until_ = std::max(retry_at_.load(), now + avoid_for);
}

void Server::note_answer(const std::string& peer) {
  const std::scoped_lock lock(mutex_);
  pause_ = {};
  retry_at_ = avoid_until_ = Clock::time_point();
  if (!may_be_several_ || peers_.size() >= kMostPeers) return;
  peers_.insert(peer);
  most_streams_ = peers_.size() + 2;  // two in a row reach another machine, if there is one
}

Servers::Servers(const std::string& list, const RemoteOptions& options)
    : address(list), access(options), addresses_(list) {}

std::shared_ptr<const Servers::List> Servers::current(bool in_need) {
  const std::scoped_lock lock(mutex_);
  if (list_ && (addresses_.folders.empty() ||
                Clock::now() - listed_at_ < (in_need ? kFolderLifeInNeed : kFolderLife))) {
    return list_;
  }
  std::map<std::string, bool> may_be_several;
  for (const std::string& one : addresses_.in_folders()) may_be_several[one] = false;
  for (const std::string& one : addresses_.fixed) may_be_several[one] = names_a_host(one);

  List list = list_ ? *list_ : List();
  std::erase_if(list, [&](const auto& known) { return may_be_several.erase(known->address) == 0; });
  std::random_device random;
  for (const auto& [one, is_name] : may_be_several) {
    const auto place = static_cast<std::ptrdiff_t>(random() % (list.size() + 1));
    list.insert(list.begin() + place, std::make_shared<Server>(one, is_name, random()));
  }
  listed_at_ = Clock::now();
  return list_ = std::make_shared<const List>(std::move(list));
}

}  // namespace radclosure::remote
