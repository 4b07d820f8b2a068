#pragma once

#include <deque>
#include <set>
#include <string>
#include <vector>

#include "common/text/headings.h"
#include "common/text/line_reader.h"

namespace radclosure {

struct NumberedLine {
  std::size_t number = 0;
  std::string text = {};
  bool is_unfinished = false;
};

/// Knows a header by the column names that the reader is looking for.
class KnownNames {
 public:
  explicit KnownNames(const std::vector<std::string>& names);

  /// The places of the headings that have such a name, in any letter case.
  std::vector<std::size_t> places_in(const std::vector<Heading>& headings) const;

 private:
  std::set<std::string> lower_case_;
};

/// The headings in a line, which may be behind a #.
std::vector<Heading> headings_in(std::string_view line, char separator);

struct TableHeader {
  std::size_t line = 0;
  std::vector<Heading> headings;
  char separator = ',';      ///< Between the names.
  char row_separator = ',';  ///< Between the values. NumPy's savetxt lets the two differ.
  /// The lines after the header that were read in finding it.
  std::deque<NumberedLine> read_ahead;
  /// The row of units below the header, if there is one.
  std::vector<std::string> units = {};
  /// A comment below the header that has units, but not one for each column; or 0.
  std::size_t loose_units_line = 0;
};

/// Reads past titles and comments. The header is the line with known names that fits the first row
/// of numbers. Throws Error if there is none, or if two lines could be it.
TableHeader find_header(LineReader& lines, const KnownNames& known);

}  // namespace radclosure
