#include "client/tools/bench/socket_exchange.h"

#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <future>
#include <span>
#include <system_error>

namespace radclosure::bench {

class SocketPair {
 public:
  SocketPair() {
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends_.data()) != 0) {
      throw std::system_error(errno, std::generic_category(), "socketpair");
    }
  }
  SocketPair(const SocketPair&) = delete;
  SocketPair& operator=(const SocketPair&) = delete;
  ~SocketPair() {
    for (const int end : ends_) close(end);
  }

  void hang_up() const { shutdown(ends_[0], SHUT_RDWR); }

  enum class Way { kSend, kReceive };

  // Moves all the pieces through one end. A fault wakes every other thread that uses the pair.
  void transfer(int end, Way way, std::vector<iovec> pieces) const {
    std::span<iovec> left = pieces;
    while (!left.empty()) {
      msghdr message = {};
      message.msg_iov = left.data();
      message.msg_iovlen = left.size();
      const ssize_t moved = way == Way::kSend ? sendmsg(ends_[end], &message, MSG_NOSIGNAL)
                                              : recvmsg(ends_[end], &message, MSG_WAITALL);
      if (moved <= 0) {
        const int cause = moved == 0 ? EPIPE : errno;
        shutdown(ends_[end], SHUT_RDWR);
        throw std::system_error(cause, std::generic_category(), "raw socket exchange");
      }
      auto done = static_cast<std::size_t>(moved);
      for (; !left.empty() && done >= left[0].iov_len; left = left.subspan(1))
        done -= left[0].iov_len;
      if (done > 0) left[0] = {static_cast<char*>(left[0].iov_base) + done, left[0].iov_len - done};
    }
  }

 private:
  std::array<int, 2> ends_ = {};
};

namespace {

constexpr std::size_t kChunkCells = 4096;

std::vector<iovec> pieces_of(Table& table, std::size_t first, std::size_t count) {
  std::vector<iovec> pieces;
  for (NamedColumn& column : table)
    pieces.push_back({&column.values[first], count * sizeof(double)});
  return pieces;
}

template <class Step>
void for_each_chunk(std::size_t cells, const Step& step) {
  for (std::size_t first = 0; first < cells; first += kChunkCells) {
    step(first, std::min(kChunkCells, cells - first));
  }
}

}  // namespace

void exchange_over_socket(Workload& workload) {
  using Way = SocketPair::Way;
  const SocketPair pair;
  auto peer = std::async(std::launch::async, [&] {
    const std::size_t in = workload.inputs.size() * sizeof(double);
    const std::size_t out = workload.outputs.size() * sizeof(double) + sizeof(Status);
    std::vector<char> buffer(kChunkCells * std::max(in, out));
    for_each_chunk(workload.cells, [&](std::size_t /*first*/, std::size_t count) {
      pair.transfer(1, Way::kReceive, {{buffer.data(), count * in}});
      pair.transfer(1, Way::kSend, {{buffer.data(), count * out}});
    });
  });
  auto sender = std::async(std::launch::async, [&] {
    for_each_chunk(workload.cells, [&](std::size_t first, std::size_t count) {
      pair.transfer(0, Way::kSend, pieces_of(workload.inputs, first, count));
    });
  });
  for_each_chunk(workload.cells, [&](std::size_t first, std::size_t count) {
    std::vector<iovec> pieces = pieces_of(workload.outputs, first, count);
    pieces.push_back({&workload.statuses[first], count * sizeof(Status)});
    pair.transfer(0, Way::kReceive, pieces);
  });
  sender.get();
  peer.get();
}

RoundTrips::RoundTrips(const Workload& workload)
    : pair_(std::make_unique<SocketPair>()),
      request_(workload.cells * workload.inputs.size() * sizeof(double)),
      answer_(workload.cells * (workload.outputs.size() * sizeof(double) + sizeof(Status))),
      peer_(std::async(std::launch::async, [this, request = request_, answer = answer_]() mutable {
        while (true) {  // until the other end hangs up
          pair_->transfer(1, SocketPair::Way::kReceive, {{request.data(), request.size()}});
          pair_->transfer(1, SocketPair::Way::kSend, {{answer.data(), answer.size()}});
        }
      })) {}

RoundTrips::~RoundTrips() { pair_->hang_up(); }

void RoundTrips::make_one() {
  pair_->transfer(0, SocketPair::Way::kSend, {{request_.data(), request_.size()}});
  pair_->transfer(0, SocketPair::Way::kReceive, {{answer_.data(), answer_.size()}});
}

}  // namespace radclosure::bench
