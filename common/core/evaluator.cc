#include "radclosure/evaluator.h"

#include <cstdlib>
#include <new>

namespace radclosure {
namespace {

class PlainRegion final : public Region {
 public:
  explicit PlainRegion(std::size_t bytes)
      : block_(std::calloc(bytes / kAlignment + 2, kAlignment), std::free) {
    if (!block_) throw std::bad_alloc();
    void* start = block_.get();
    std::size_t room = bytes + kAlignment;
    bytes_ = {static_cast<std::byte*>(std::align(kAlignment, bytes, start, room)), bytes};
  }

  std::span<std::byte> bytes() const override { return bytes_; }
  bool is_shared() const override { return false; }

 private:
  static constexpr std::size_t kAlignment = 64;

  std::unique_ptr<void, void (*)(void*)> block_;
  std::span<std::byte> bytes_;
};

}  // namespace

std::unique_ptr<Region> Evaluator::allocate(std::size_t bytes) const {
  return std::make_unique<PlainRegion>(bytes);
}

std::future<Summary> Evaluator::start(Operation operation, Method method, Batch batch) const {
  return std::async(std::launch::async, &Evaluator::run, this, operation, std::move(method),
                    std::move(batch));
}

const char* version() { return RADCLOSURE_VERSION; }

}  // namespace radclosure
