#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/text/text_table.h"

namespace radclosure {

/// An opacity table's file, which is read from its start once for each layout that is tried. So
/// what has come through a pipe is kept.
class TableFile {
 public:
  /// "-" is standard input.
  explicit TableFile(const std::string& path);

  /// For messages. It is the path, unless the file is a pipe.
  const std::string& name() const { return name_; }
  LineReader lines() const;
  /// The header is found by the `known` names of columns.
  TextTable rows(std::vector<std::string> known) const;

  /// Each by its signature.
  bool is_hdf5() const;
  bool is_classic_netcdf() const;
  /// All of a pipe's bytes, and none of a file that can be opened again.
  std::string_view piped_bytes() const;

 private:
  struct Pipe;
  class Replay;

  bool has_at(std::size_t place, std::string_view bytes) const;

  std::string name_;
  std::shared_ptr<Pipe> pipe_;
};

}  // namespace radclosure
