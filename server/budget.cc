#include "server/budget.h"

#include <fmt/format.h>

#include "server/limits.h"

namespace radclosure::server {

void Budget::Loan::grow(std::size_t more) {
  Budget& b = budget_;
  if (more == 0) return;
  if (more > b.total_ - bytes_) {
    throw OverLimit(b.flag_, fmt::format("the request needs over {}", size_text(b.total_)));
  }
  const std::scoped_lock lock(b.mutex_);
  const auto held = b.held_.find(peer_);
  if (held != b.held_.end() && held->second - bytes_ >= b.share_) {
    throw OverLimit(b.flag_, "this connection holds its share of the memory", true);
  }
  if (more > b.total_ - b.lent_) {
    throw OverLimit(b.flag_, fmt::format("other work fills the {}", size_text(b.total_)), true);
  }
  b.held_[peer_] += more;
  bytes_ += more;
  b.gauge_.Set(static_cast<double>(b.lent_ += more));
}

Budget::Loan::~Loan() {
  if (bytes_ == 0) return;
  const std::scoped_lock lock(budget_.mutex_);
  const auto held = budget_.held_.find(peer_);
  if ((held->second -= bytes_) == 0) budget_.held_.erase(held);
  budget_.gauge_.Set(static_cast<double>(budget_.lent_ -= bytes_));
}

}  // namespace radclosure::server
