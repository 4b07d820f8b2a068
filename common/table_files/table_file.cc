#include "common/table_files/table_file.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <utility>

#include "common/core/refuse.h"

namespace radclosure {

struct TableFile::Pipe {
  static constexpr std::size_t kMostBytes = std::size_t{1} << 30U;

  // Reads on until it has that many bytes, or has ended.
  std::string_view at_least(std::size_t count) {
    std::array<char, 1U << 14U> buffer;
    while (bytes.size() < count) {
      const std::size_t more = source->read(buffer);
      if (more == 0) break;
      if (bytes.size() + more > kMostBytes)
        refuse("{}: a pipe may bring at most {} bytes; give a file", source->name(), kMostBytes);
      bytes.append(buffer.data(), more);
    }
    return bytes;
  }

  std::unique_ptr<ByteSource> source;
  std::string bytes;
};

class TableFile::Replay final : public ByteSource {
 public:
  explicit Replay(std::shared_ptr<Pipe> pipe) : pipe_(std::move(pipe)) {}

  const std::string& name() const override { return pipe_->source->name(); }
  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = pipe_->at_least(used_ + 1).copy(buffer.data(), buffer.size(), used_);
    used_ += count;
    return count;
  }
  std::optional<double> fraction_read(std::size_t /*unused*/) const override {
    return std::nullopt;
  }

 private:
  std::shared_ptr<Pipe> pipe_;
  std::size_t used_ = 0;
};

TableFile::TableFile(const std::string& path) : name_(path) {
  std::error_code unknown;
  if (path != "-" && std::filesystem::is_regular_file(path, unknown)) return;
  pipe_ = std::make_shared<Pipe>();
  pipe_->source = open_bytes(path);
  name_ = pipe_->source->name();
}

LineReader TableFile::lines() const {
  return pipe_ ? LineReader(std::make_unique<Replay>(pipe_)) : LineReader(name_);
}

TextTable TableFile::rows(std::vector<std::string> known) const {
  return {lines(), std::move(known), TextOptions()};
}

bool TableFile::has_at(std::size_t place, std::string_view bytes) const {
  if (pipe_) return place == 0 && pipe_->at_least(bytes.size()).starts_with(bytes);
  std::string found(bytes.size(), '\0');
  std::ifstream file(name_, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(place)).read(found.data(), std::ssize(found));
  return found == bytes;
}

// In a file the signature may follow a block of the user's own.
bool TableFile::is_hdf5() const {
  std::error_code unknown;
  const std::size_t size = pipe_ ? 1 : std::filesystem::file_size(name_, unknown);
  for (std::size_t at = 0; !unknown && at < size; at = std::max<std::size_t>(512, 2 * at)) {
    if (has_at(at, "\211HDF\r\n\032\n")) return true;
  }
  return false;
}

bool TableFile::is_classic_netcdf() const {
  return has_at(0, "CDF\001") || has_at(0, "CDF\002") || has_at(0, "CDF\005");
}

std::string_view TableFile::piped_bytes() const {
  return pipe_ ? pipe_->at_least(std::string::npos) : std::string_view();
}

}  // namespace radclosure
