// Tables in files, read and written a block of rows at a time. Every fault is an Error.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/text/headings.h"
#include "radclosure/status.h"

namespace radclosure::files {

using Shape = std::vector<std::uint64_t>;

namespace hdf5 {
struct Grid;
}

/// One column's part of a block.
struct Column {
  std::string name;
  std::string unit = {};
  /// Its place among the input's headings, if it comes from there.
  std::optional<std::size_t> place = std::nullopt;
  /// It is only copied, whatever it holds, as `texts` and not as `values`.
  bool is_kept = false;
  std::vector<double> values = {};
  std::vector<std::string> texts = {};
  /// The label of its heading, if it is copied or repeated from the input.
  std::string label = {};
  /// For a column of radclosure's, its unit in each system.
  std::map<std::string, std::string> units = {};
  /// It is kept, and goes from HDF5 to HDF5 as a dataset, without being read.
  bool is_copy = false;
};

struct Source {
  std::string path;
  /// For HDF5.
  std::string group = "/";
  std::vector<std::string> other_groups = {};
  /// The cells to leave out at each end: one number, or one for each axis.
  Shape ghost_zones = {};
  /// For text: '.' or ',', or 0 to learn it from the numbers.
  char decimal_mark = 0;
  /// The names of the columns, if it has no header.
  std::vector<std::string> columns = {};
};

/// What a reader is to look for.
struct Wanted {
  /// The inputs, by which a header is found.
  std::vector<std::string> names;
  std::vector<std::string> kept = {};
  /// For a table of cells: whether the command can run with these columns. Only such a table may
  /// have empty fields, since a cell can be invalid.
  std::function<bool(const std::vector<Heading>&)> is_complete = {};
};

struct Destination {
  std::string path = "-";
  // The rest is for HDF5.
  std::string group = "/";
  bool float32 = false;
  std::map<std::string, std::string> attributes = {};
};

class TableReader {
 public:
  virtual ~TableReader() = default;

  virtual const std::vector<Heading>& headings() const = 0;
  /// Where the format has arrays, turns one whose last axis has `count` places into as many
  /// columns, name_0, name_1 and so on.
  virtual void split_last_axis(const std::string& /*name*/, std::size_t /*count*/) {}
  /// Adds columns that read() fills. They must outlive the reader's use.
  virtual void select(std::vector<Column*> columns) = 0;
  /// Whether a column is a whole dataset, whose copy fits the results of those selected so far.
  virtual bool copies_whole(std::size_t /*place*/) { return false; }
  /// Refuses to let these columns overwrite or hide what was only read in part.
  virtual void check_destination(const Destination& /*destination*/,
                                 const std::vector<const Column*>& /*written*/) const {}
  /// Reads the next rows, and returns how many. Fewer than `most_rows` means the end.
  virtual std::size_t read(std::size_t most_rows) = 0;

  /// The selected columns' axes, if they are known before the columns are read.
  virtual const hdf5::Grid* grid() const { return nullptr; }
  virtual std::optional<double> fraction_read() const = 0;
  /// What the user should know of the rows that were read.
  virtual std::vector<std::string> notes() const { return {}; }
  /// The signs that they are not what the user meant.
  virtual std::vector<std::string> warnings() const { return {}; }
  /// Throws an Error that says where the reader is.
  [[noreturn]] virtual void fail(std::string_view cause) const = 0;
};

class TableWriter {
 public:
  virtual ~TableWriter() = default;

  /// Adds the rows that the writer's columns hold now. It is called at least once.
  virtual void write(std::span<const Status> statuses) = 0;
  /// Without this, an existing file stays as it was.
  virtual void commit() = 0;
  /// What the user should know of the file, after the commit.
  virtual std::vector<std::string> notes() const { return {}; }
};

std::unique_ptr<TableReader> read_text(const Source& source, const Wanted& wanted);
std::unique_ptr<TableWriter> write_text(const Destination& destination,
                                        std::vector<const Column*> columns);

class UpdateLock;

std::unique_ptr<TableReader> read_hdf5(const Source& source, const Wanted& wanted);
/// Without a grid, the datasets grow with the rows. If `original` is given, the copies come
/// from that HDF5 file. The grid and the lock on the destination must outlive the writer.
std::unique_ptr<TableWriter> write_hdf5(const Destination& destination,
                                        std::vector<const Column*> columns, const hdf5::Grid* grid,
                                        const Source* original, const UpdateLock& lock);

}  // namespace radclosure::files
