#pragma once

#include <string>

namespace radclosure::files {

/// A file of this process's own, which is removed when it is no longer needed.
class Leftover {
 public:
  explicit Leftover(std::string path);
  Leftover(const Leftover&) = delete;
  Leftover& operator=(const Leftover&) = delete;
  ~Leftover();

  const std::string& path() const { return path_; }

  /// From now on, a signal that ends the process removes them first.
  static void remove_on_signals();

 private:
  std::string path_;
};

}  // namespace radclosure::files
