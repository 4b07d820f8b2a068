#include "common/text/suspect_rows.h"

#include <algorithm>
#include <numeric>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure {
namespace {

// "Total", "Grand total:" or "Sum of zones".
bool names_a_summary(const std::string& field) {
  constexpr std::array<std::string_view, 19> kNames = {
      "total", "totals", "subtotal", "sum",    "sums",    "mean",    "average",
      "avg",   "median", "min",      "max",    "minimum", "maximum", "std",
      "stdev", "stddev", "summe",    "gesamt", "overall"};
  if (field.empty() || field.front() < 'A') return false;
  std::string lower = lower_case(field);
  std::erase_if(lower, [](char c) { return c == ':' || c == '.'; });
  const std::vector<std::string_view> all = words(lower);
  if (all.size() == 1) return std::ranges::count(kNames, all.front()) > 0;
  return !all.empty() && (all.front() == "sum" || all.front() == "total" || all.back() == "total");
}

std::size_t unsigned_width(const std::string& field) {
  return field.size() - (field.starts_with('-') || field.starts_with('+') ? 1 : 0);
}

}  // namespace

void SuspectRows::add(std::size_t line, const std::vector<std::string>& fields, std::size_t count,
                      const std::vector<std::size_t>& known, bool may_be_cut) {
  if (count == 0) return;
  if (may_be_cut) judge_end(line, fields, count);
  const std::string& last = fields[count - 1];
  ++rows_;
  ++widths_[std::min(unsigned_width(last), widths_.size() - 1)];
  if (std::ranges::any_of(last, [](char c) { return c == 'e' || c == 'E' || c == 'D'; }))
    ++exponents_;
  if (known.size() == count) return;
  const auto end = fields.begin() + static_cast<std::ptrdiff_t>(count);
  const auto label = std::find_if(fields.begin(), end, names_a_summary);
  if (label != end && summaries_++ == 0) first_summary_ = {line, *label};
}

// The only row can be held only against its own other fields, if those have one format.
void SuspectRows::judge_end(std::size_t line, const std::vector<std::string>& fields,
                            std::size_t count) {
  const std::string& last = fields[count - 1];
  if (!parse_table_number(last)) return;
  const std::size_t width = std::min(unsigned_width(last), widths_.size() - 1);
  const std::size_t longer = std::accumulate(widths_.begin() + width + 1, widths_.end(), 0UL);
  const auto is_longer_alike = [&](const std::string& field) {
    return unsigned_width(field) > width && unsigned_width(field) == unsigned_width(fields[0]) &&
           field.find_first_of("eED") != std::string::npos && parse_table_number(field);
  };
  const auto end = fields.begin() + static_cast<std::ptrdiff_t>(count - 1);
  if (rows_ > 0 ? 2 * longer <= rows_
                : count == 1 || !std::all_of(fields.begin(), end, is_longer_alike)) {
    return;
  }
  cut_ = {line, fmt::format("the last line has no end, and its last field {} is shorter than the "
                            "others, so the file may be cut short",
                            quote(last))};
  is_surely_cut_ = rows_ > 2 && exponents_ == rows_ && std::ranges::max(widths_) == rows_ &&
                   std::ranges::max_element(widths_) - widths_.begin() > std::ssize("1e-10");
}

// If all rows have such a label, it is the name of something else.
std::optional<NumberedLine> SuspectRows::summary() const {
  if (summaries_ == 0 || (summaries_ == rows_ && rows_ > 1)) return std::nullopt;
  return NumberedLine{first_summary_->number,
                      fmt::format("the label {} suggests a summary of other rows ({} in all)",
                                  quote(first_summary_->text), summaries_)};
}

}  // namespace radclosure
