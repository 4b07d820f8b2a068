#pragma once

#include <cstddef>
#include <string>

namespace radclosure::wire {

/// A region of shared memory, mapped. It is a file with no name in any folder, so it is gone when
/// the last process lets go of it, and it is sealed, so that none can shrink it under another.
/// Faults are std::system_error.
class Mapping {
 public:
  /// Makes a region of zeros, with a name that no other has.
  explicit Mapping(std::size_t bytes);
  /// Maps the region that another process has made.
  Mapping(const std::string& path, std::string name, std::size_t bytes);
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping();

  std::byte* data() const { return data_; }
  std::size_t size() const { return size_; }
  const std::string& name() const { return name_; }
  /// Where another process of this user can open it.
  std::string path() const;

  /// Keeps the address and the content, but no other process can change it any more.
  void make_private() const;

 private:
  struct File {
    int descriptor;
    ~File();
  };

  std::string name_;
  File file_;
  std::size_t size_;
  std::byte* data_ = nullptr;
};

}  // namespace radclosure::wire
