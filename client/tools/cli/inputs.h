#pragma once

#include <deque>
#include <string>
#include <vector>

#include "client/tools/cli/commands.h"
#include "client/tools/cli/symmetry.h"

namespace radclosure::cli {

/// The value of the option "units".
std::string unit_system(const Method& method);
bool is_covariant(const Method& method);

/// Refuses a heading whose unit contradicts the column's, and notes one that it cannot read.
void check_unit(const files::TableReader& reader, const Heading& heading,
                const std::map<std::string, std::string>& units, const std::string& system);

/// Warns if the unit that a file suggests for a column contradicts its own, and says if it did.
bool warn_of_hint(const Heading& heading, const std::map<std::string, std::string>& units,
                  const std::string& system);

/// The names to look for in a file's header.
std::vector<std::string> names_in_file(const std::vector<ColumnInfo>& columns,
                                       const EvalCommand& command);

/// Whether a file with these headings has every column that the command cannot do without.
bool has_required_columns(const std::vector<Heading>& headings,
                          const std::vector<ColumnInfo>& needed, const EvalCommand& command);

/// Decides where each input comes from: the file, a constant, symmetry or its default.
/// Reports every guess, and refuses what is missing.
class Inputs {
 public:
  /// `optional` are further columns to take if they are there.
  Inputs(const std::vector<ColumnInfo>& needed, const std::vector<ColumnInfo>& optional,
         const EvalCommand& command, const files::TableReader& reader);

  /// Those that the reader is to fill.
  std::vector<files::Column*> from_file();
  /// Fills in the others, once the reader has.
  void complete(std::size_t rows);

  /// Null for an input that takes its default.
  const files::Column* find(const std::string& name) const;
  /// A set's own column, or else the shared one.
  const files::Column* find_for_set(const std::string& name) const;
  /// Whether an input comes from the heading at this place.
  bool reads(std::size_t place) const;
  bool uses_symmetry() const { return uses_symmetry_; }
  /// In the evaluator's units. The columns themselves stay in the file's.
  void add_to(Batch& batch);
  /// Takes a result to the file's units.
  void to_file_units(files::Column& result, int power_of_c) const;

 private:
  struct Input {
    files::Column column;
    int power_of_c;
    std::optional<double> constant = std::nullopt;
    SymmetryRule rule = {};
    std::vector<double> times_c = {};
  };

  void take(const ColumnInfo& info, const std::vector<ColumnInfo>& all);
  void check_units(const Heading& heading, const ColumnInfo& info);
  bool is_shared(const std::string& name) const;
  void take_step();
  void refuse_missing(const std::vector<ColumnInfo>& needed) const;
  void note_defaults(const std::vector<ColumnInfo>& needed) const;
  std::string suggestion(const std::string& name) const;

  const EvalCommand& command_;
  const files::TableReader& reader_;
  /// c with --flux-over-c, and else 1.
  double flux_scale_;
  std::vector<std::string> known_;
  std::vector<std::string> matched_by_case_;
  std::deque<Input> inputs_;
  bool uses_symmetry_ = false;
  bool has_warned_of_units_ = false;
};

}  // namespace radclosure::cli
