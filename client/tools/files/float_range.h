#pragma once

#include "client/tools/files/table.h"

namespace radclosure::files {

/// Watches for results that single precision cannot hold.
class FloatRange {
 public:
  /// `what` starts each refusal.
  explicit FloatRange(std::string what) : what_(std::move(what)) {}

  /// Refuses a value that is too large. The column must outlive this.
  void add(const Column& column);
  /// Refuses a quantity that is too small in every cell and component, since nothing of it would be
  /// left. Otherwise it returns a note on any values that are too small.
  std::optional<std::string> finish() const;

 private:
  struct Seen {
    const Column* column;
    double largest = 0;
    std::size_t too_small = 0;
  };

  std::string what_;
  std::vector<Seen> seen_;
};

}  // namespace radclosure::files
