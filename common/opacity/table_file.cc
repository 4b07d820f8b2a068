#include "common/opacity/table_file.h"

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

// In a file the signature may follow a block of the user's own.
bool TableFile::is_hdf5() const {
  constexpr std::string_view kSignature = "\211HDF\r\n\032\n";
  if (pipe_) return pipe_->at_least(kSignature.size()).starts_with(kSignature);
  std::ifstream file(name_, std::ios::binary);
  std::array<char, kSignature.size()> bytes = {};
  for (std::streamoff at = 0; file.seekg(at).read(bytes.data(), bytes.size());
       at = std::max<std::streamoff>(512, 2 * at)) {
    if (std::string_view(bytes.data(), bytes.size()) == kSignature) return true;
  }
  return false;
}

std::string_view TableFile::piped_bytes() const {
  return pipe_ ? pipe_->at_least(std::string::npos) : std::string_view();
}

}  // namespace radclosure
