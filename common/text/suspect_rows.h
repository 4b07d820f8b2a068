#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "common/text/table_header.h"

namespace radclosure {

/// Watches for rows that read well, and yet are not what they seem.
class SuspectRows {
 public:
  /// `known` are the places of the columns that hold numbers. The first `count` fields are the
  /// row's, and `may_be_cut` says that the file ends with the last of them.
  void add(std::size_t line, const std::vector<std::string>& fields, std::size_t count,
           const std::vector<std::size_t>& known, bool may_be_cut);

  /// What is wrong with a row that has a label such as "Total".
  std::optional<NumberedLine> summary() const;
  /// What is wrong with a last row that seems to end in the middle of a number.
  const std::optional<NumberedLine>& cut() const { return cut_; }
  /// Whether the other rows' format leaves no doubt of that.
  bool is_surely_cut() const { return is_surely_cut_; }

 private:
  void judge_end(std::size_t line, const std::vector<std::string>& fields, std::size_t count);

  std::size_t rows_ = 0;
  /// How many rows have a last field of each width, and how many an exponent in it.
  std::array<std::size_t, 40> widths_ = {};
  std::size_t exponents_ = 0;
  std::optional<NumberedLine> first_summary_;
  std::size_t summaries_ = 0;
  std::optional<NumberedLine> cut_;
  bool is_surely_cut_ = false;
};

}  // namespace radclosure
