#include "client/tools/files/gzip.h"

#include <zlib.h>

#include <algorithm>
#include <new>
#include <vector>

#include "common/core/refuse.h"

namespace radclosure::files {
namespace {

// zlib's gzread takes a damaged second part for the end of the file, so this calls inflate.
class Gunzip final : public ByteSource {
 public:
  explicit Gunzip(std::unique_ptr<ByteSource> bytes) : bytes_(std::move(bytes)), held_(1 << 16) {
    std::size_t count = bytes_->read(held_);
    if (count == 1) count += bytes_->read(std::span(held_).subspan(1));
    is_packed_ = count > 1 && held_[0] == '\x1f' && held_[1] == '\x8b';
    constexpr int kOnlyGzip = 16 + MAX_WBITS;
    if (inflateInit2(&stream_, kOnlyGzip) != Z_OK) throw std::bad_alloc();
    hold(count);
  }
  Gunzip(const Gunzip&) = delete;
  Gunzip& operator=(const Gunzip&) = delete;
  ~Gunzip() override { inflateEnd(&stream_); }

  const std::string& name() const override { return bytes_->name(); }

  std::size_t read(std::span<char> buffer) override {
    if (is_packed_) return unpack(buffer);
    if (stream_.avail_in == 0) return bytes_->read(buffer);
    const std::size_t count = std::min<std::size_t>(stream_.avail_in, buffer.size());
    std::copy_n(stream_.next_in, count, buffer.begin());
    skip(count);
    return count;
  }

  std::optional<double> fraction_read(std::size_t unused) const override {
    return bytes_->fraction_read(stream_.avail_in + (is_packed_ ? 0 : unused));
  }

 private:
  void hold(std::size_t count) {
    stream_.next_in = reinterpret_cast<Bytef*>(held_.data());
    stream_.avail_in = count;
  }

  void skip(std::size_t count) {
    stream_.next_in += count;
    stream_.avail_in -= count;
  }

  // Joined files are several parts in a row, and a tape's blocks end in zeros.
  std::size_t unpack(std::span<char> buffer) {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = buffer.size();
    while (stream_.avail_out == buffer.size()) {
      if (stream_.avail_in == 0) hold(bytes_->read(held_));
      if (is_between_parts_ && stream_.avail_in == 0) break;
      if (is_between_parts_ && *stream_.next_in == 0) {
        skip(1);
        continue;
      }
      const int result = inflate(&stream_, Z_NO_FLUSH);
      is_between_parts_ = result == Z_STREAM_END;
      if (is_between_parts_) {
        inflateReset(&stream_);
      } else if (result == Z_BUF_ERROR) {
        refuse("{}: it is compressed with gzip, and is cut short", name());
      } else if (result != Z_OK) {
        refuse("{}: it is compressed with gzip, and is damaged: {}", name(),
               stream_.msg != nullptr ? stream_.msg : zError(result));
      }
    }
    return buffer.size() - stream_.avail_out;
  }

  std::unique_ptr<ByteSource> bytes_;
  std::vector<char> held_;
  z_stream stream_ = {};
  bool is_packed_ = false;
  bool is_between_parts_ = false;
};

}  // namespace

std::unique_ptr<ByteSource> gunzipped(std::unique_ptr<ByteSource> bytes) {
  return std::make_unique<Gunzip>(std::move(bytes));
}

}  // namespace radclosure::files
