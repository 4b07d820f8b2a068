#include "common/text/table_header.h"

#include <algorithm>
#include <optional>

#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/text/header_line.h"
#include "common/text/table_fields.h"
#include "common/text/table_units.h"

namespace radclosure {
namespace {

// The search gives up after this many lines that are no comments.
constexpr std::size_t kMostLines = 500;
constexpr std::size_t kMostCandidates = 64;
// How far below the first row of a small table the next table's may be.
constexpr std::size_t kSmallTableLines = 30;

// A line that may be the header, if it is split in this way.
struct Candidate {
  std::size_t line;
  bool commented;
  char separator;
  std::vector<Heading> headings;
  std::vector<std::size_t> known;
  bool is_decorated = false;
  bool is_remark = false;
  std::optional<std::size_t> legend_start = std::nullopt;
  /// Where it starts, if a name in quotes runs over lines.
  std::optional<std::size_t> wrapped_from = std::nullopt;

  auto rank() const { return std::tuple(!commented && known.size() > 1, known.size(), line); }
};

bool is_same_heading(const Heading& a, const Heading& b) {
  return a.name == b.name && a.unit == b.unit;
}

// The separator with which `line` is a row under this header.
std::optional<char> row_separator(const Candidate& header, std::string_view line) {
  if (header.is_decorated && is_remark(line)) return std::nullopt;
  std::vector<std::string> fields;
  const auto fits = [&](char separator) {
    return split_row_fields(line, separator, header.headings.size(), fields) == Quotes::kClosed &&
           has_fields(fields, header.headings.size()) &&
           std::ranges::any_of(header.known,
                               [&](std::size_t i) { return is_table_number(fields[i]); });
  };
  if (fits(header.separator)) return header.separator;
  // A row under "E;F" that has no semicolon is broken, and its commas are decimal ones.
  if (!header.commented && !header.is_decorated && header.separator != kAligned &&
      header.separator != '\t') {
    return std::nullopt;
  }
  const auto* const other = std::ranges::find_if(kSeparators, fits);
  return other == kSeparators.end() ? std::nullopt : std::optional(*other);
}

class Search {
 public:
  Search(LineReader& lines, const KnownNames& known, const HeaderTest& is_complete)
      : lines_(lines), known_(known), is_complete_(is_complete) {}

  TableHeader run() {
    const std::optional<Match> first = next_match(kMostLines);
    if (!first) return best_guess();
    if (!is_complete_ || is_complete_(first->header.headings)) return chosen(*first);
    const std::size_t end = seen_.size() + kSmallTableLines;
    while (seen_.size() < end) {
      candidates_.clear();
      const std::optional<Match> next = next_match(end - seen_.size());
      if (!next) break;
      if (!is_complete_(next->header.headings)) continue;
      // One with the same columns is a part of the data, and must not be dropped.
      const auto is_shared = [&](std::size_t i) {
        return std::ranges::count(next->header.headings, first->header.headings[i].name,
                                  &Heading::name) > 0;
      };
      if (std::ranges::count_if(first->header.known, is_shared) > 1) break;
      TableHeader header = chosen(*next);
      header.skipped_line = first->header.line;
      return header;
    }
    return chosen(*first);
  }

 private:
  struct Match {
    Candidate header;
    char between_values;
  };

  // Reads on to a row that fits a line above it.
  std::optional<Match> next_match(std::size_t most_lines) {
    FillerRun fillers;
    while (bytes_ < kMostHeaderBytes && most_lines > 0 && lines_.next()) {
      const std::string& line = lines_.line();
      const bool ends_wrapped_header = extend_wrapped(line);
      if (!ends_wrapped_header && fillers.add(line)) continue;
      bytes_ += line.size() + sizeof(NumberedLine);
      seen_.push_back({lines_.line_number(), line, lines_.is_unfinished(), fillers.end()});
      if (ends_wrapped_header) continue;
      extend_legend(seen_.back());
      if (!is_comment(line)) {
        if (!is_remark(line)) --most_lines;
        if (const std::optional<Candidate> header = header_for(line)) {
          return Match{*header, *row_separator(*header, line)};
        }
      }
      add_candidates(seen_.back(), false);
      add_candidates(seen_.back(), true);
    }
    return std::nullopt;
  }

  // A spreadsheet saves a heading of several lines in quotes. Says if this line ends such a header.
  bool extend_wrapped(const std::string& line) {
    const bool has_odd_quotes = std::ranges::count(line, '"') % 2 == 1;
    if (!wrapped_) {
      std::vector<std::string> fields;
      const auto leaves_open = [&](char separator) {
        return split_fields(line, separator, fields) == Quotes::kStillOpen;
      };
      if (has_odd_quotes && !is_comment(line) && std::ranges::any_of(kSeparators, leaves_open)) {
        wrapped_ = {lines_.line_number(), line};
      }
      return false;
    }
    wrapped_->text.append("\n").append(line);
    if (!has_odd_quotes && wrapped_->text.size() < LineReader::kLongestLine) return false;
    const NumberedLine whole = {lines_.line_number(), std::move(wrapped_->text)};
    const std::size_t first = wrapped_->number;
    wrapped_.reset();
    return add_candidates(whole, false, first);
  }

  // A legend is a candidate once a row follows it.
  void extend_legend(const NumberedLine& line) {
    if (const std::optional<LegendLine> entry = legend_line(line.text)) {
      if (entry->number <= 1 &&
          (legend_.legend_start != 0 || legend_.headings.size() != entry->number)) {
        legend_ = {line.number, true, kAligned, {}, {}, true, is_remark(line.text), entry->number};
      }
      if (legend_.legend_start.value_or(0) + legend_.headings.size() != entry->number) return;
      legend_.headings.push_back(entry->heading);
      legend_.line = line.number;
    } else if (!is_comment(line.text) && !is_remark(line.text) && legend_.legend_start) {
      legend_.known = known_.places_in(legend_.headings);
      if (legend_.headings.size() > 1 && !legend_.known.empty()) add(legend_);
      legend_ = {};
    }
  }

  void add(const Candidate& one) {
    most_known_ = std::max(most_known_, one.known.size());
    candidates_.push_back(one);
    std::ranges::stable_sort(candidates_, std::greater(), &Candidate::rank);
    while (candidates_.size() > kMostCandidates) candidates_.pop_back();
  }

  Candidate split(const NumberedLine& line, char separator, bool is_decorated) const {
    const bool is_behind_mark = is_decorated && is_remark(line.text);
    Candidate one = {line.number,
                     is_comment(line.text) || is_behind_mark,
                     separator,
                     (is_decorated ? undecorated_headings_in : headings_in)(line.text, separator),
                     {},
                     is_decorated,
                     is_behind_mark};
    one.known = known_.places_in(one.headings);
    return one;
  }

  // Says if there were any.
  bool add_candidates(const NumberedLine& line, bool is_decorated,
                      std::optional<std::size_t> wrapped_from = std::nullopt) {
    std::optional<Candidate> best;
    for (const char separator : kSeparators) {
      Candidate one = split(line, separator, is_decorated);
      if (one.known.empty()) continue;
      // Numbered names part in the same way with any separator, so the rows may have any.
      if (best && is_decorated &&
          std::ranges::equal(one.headings, best->headings, is_same_heading)) {
        best->separator = separator;
      } else if (!best || std::pair(one.known.size(), one.headings.size() > 1) >
                              std::pair(best->known.size(), best->headings.size() > 1)) {
        best = std::move(one);
      }
    }
    if (!best ||
        (is_decorated && std::ranges::equal(best->headings, headings_in(line.text, best->separator),
                                            is_same_heading)))
      return false;
    best->wrapped_from = wrapped_from;
    add(*best);
    // Several tabs in a row may be empty fields, or may only line the columns up.
    if (best->separator == '\t' && line.text.find("\t\t") != std::string::npos) {
      Candidate aligned = split(line, kAligned, is_decorated);
      aligned.wrapped_from = wrapped_from;
      add(aligned);
    }
    return true;
  }

  // A line that fits as it stands wins over another that fits only without its decoration.
  std::optional<Candidate> header_for(std::string_view row) const {
    const Candidate* const plain = best_fit(row, false, 0);
    const Candidate* const decorated = best_fit(row, true, plain != nullptr ? plain->line : 0);
    if (decorated == nullptr) return plain != nullptr ? std::optional(*plain) : std::nullopt;
    if (plain == nullptr || decorated->known.size() > plain->known.size()) return *decorated;
    const bool has_same_names = std::ranges::equal(plain->headings, decorated->headings, {},
                                                   &Heading::name, &Heading::name);
    if (decorated->known != plain->known || !(decorated->commented || has_same_names))
      return *plain;
    // The first column answers to both "time" and "%time".
    Candidate both = *decorated;
    both.headings.front().label = plain->headings.front().label;
    return both;
  }

  // `line` is the only one to try, or 0.
  const Candidate* best_fit(std::string_view row, bool is_decorated, std::size_t line) const {
    const Candidate* found = nullptr;
    for (const Candidate& one : candidates_) {
      if (one.is_decorated != is_decorated || (line != 0 && one.line != line)) continue;
      // A title or comment that mentions a column or two is no rival to a line full of them.
      const bool is_serious = 2 * one.known.size() > most_known_ || std::get<0>(one.rank());
      if (!is_serious || !row_separator(one, row)) continue;
      if (found == nullptr) {
        found = &one;
      } else if (found->commented && one.line != found->line &&
                 one.known.size() == found->known.size() &&
                 std::ranges::any_of(one.known, [&](std::size_t i) {
                   return i >= found->headings.size() ||
                          one.headings[i].name != found->headings[i].name;
                 })) {
        refuse("{}:{}: both this line and line {} could be the header; remove one", lines_.name(),
               found->line, one.line);
      }
    }
    return found;
  }

  // No row fits. The rows are then read under the likeliest header, which shows their fault.
  TableHeader best_guess() {
    if (!candidates_.empty()) {
      const Candidate& best = *std::ranges::max_element(candidates_, {}, [](const Candidate& one) {
        return std::pair(one.rank(), one.is_decorated);
      });
      return chosen({best, best.separator});
    }
    const auto first = std::ranges::find_if(
        seen_, [](auto& line) { return !is_comment(line.text) && !is_remark(line.text); });
    if (first == seen_.end())
      refuse("{}: there is no header line with column names", lines_.name());
    Candidate widest = widest_split(*first);
    const auto is_value = [](const Heading& heading) { return is_table_number(heading.name); };
    if (std::ranges::any_of(widest.headings, is_value)) {
      if (first == seen_.begin()) {
        refuse("{}:{}: there is no header line with column names above these numbers{}",
               lines_.name(), first->number, is_complete_ ? "; name them with --columns" : "");
      }
      widest = widest_split(*(first - 1));
    }
    return chosen({widest, widest.separator});
  }

  static Candidate widest_split(const NumberedLine& line) {
    Candidate widest = {line.number, false, ',', {}, {}};
    for (const char separator : kSeparators) {
      if (widest.headings.size() > 1) break;
      widest.separator = separator;
      widest.headings = headings_in(line.text, separator);
    }
    return widest;
  }

  // Rows above the header would be lost, unless they count its columns or have their own header.
  void check_rows_above(const std::vector<NumberedLine>& above, TableHeader& header) const {
    std::vector<std::string> fields;
    std::size_t other_header = 0;
    for (const NumberedLine& line : above) {
      const bool fits =
          split_fields(uncommented(line.text), header.row_separator, fields) == Quotes::kClosed &&
          has_fields(fields, header.headings.size());
      const auto is_value = [&](std::size_t i) { return is_table_number(fields[i]); };
      if (fits && std::ranges::none_of(fields, is_table_number)) other_header = line.number;
      if (!fits || is_comment(line.text) || header.known.empty() ||
          !std::ranges::all_of(header.known, is_value) ||
          (is_complete_ && counts_columns(fields))) {
        continue;
      }
      if (!is_complete_ || other_header == 0 || line.number > other_header + kSmallTableLines) {
        refuse("{}:{}: this row of numbers is above the header, which is on line {}", lines_.name(),
               line.number, header.line);
      }
      header.skipped_line = other_header;
    }
  }

  TableHeader chosen(const Match& match) {
    const Candidate& found = match.header;
    std::vector<NumberedLine> above;
    for (; !seen_.empty() && seen_.front().number <= found.line; seen_.pop_front()) {
      if (seen_.front().number < found.wrapped_from.value_or(found.line))
        above.push_back(std::move(seen_.front()));
    }
    TableHeader header = {.line = found.line,
                          .headings = found.headings,
                          .separator = found.separator,
                          .row_separator = match.between_values,
                          .read_ahead = std::move(seen_),
                          .as_written = found.headings,
                          .known = found.known,
                          .is_decorated = found.is_decorated,
                          .is_remark = found.is_remark,
                          .legend_start = found.legend_start};
    for (NumberedLine& line : above) header.mark_comment(line.text);
    for (NumberedLine& line : header.read_ahead) header.mark_comment(line.text);
    check_rows_above(above, header);
    for (const NumberedLine& line : above) {
      if (!is_comment(line.text)) header.titles.push_back(line.text);
    }
    add_units(header, above);
    return header;
  }

  LineReader& lines_;
  const KnownNames& known_;
  const HeaderTest& is_complete_;
  std::deque<NumberedLine> seen_;
  std::size_t bytes_ = 0;
  std::vector<Candidate> candidates_;  // best first
  std::size_t most_known_ = 0;
  Candidate legend_ = {};
  std::optional<NumberedLine> wrapped_;  // from a line whose quote is still open
};

}  // namespace

KnownNames::KnownNames(const std::vector<std::string>& names) {
  for (const std::string& name : names) lower_case_.insert(lower_case(parse_heading(name).name));
}

std::vector<std::size_t> KnownNames::places_in(const std::vector<Heading>& headings) const {
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < headings.size(); ++i) {
    if (lower_case_.contains(lower_case(headings[i].name))) places.push_back(i);
  }
  return places;
}

bool TableHeader::is_row(std::string_view text) const {
  std::vector<std::string> fields;
  return split_row_fields(text, row_separator, headings.size(), fields) == Quotes::kClosed &&
         has_fields(fields, headings.size()) && std::ranges::all_of(known, [&](std::size_t i) {
           return fields[i].empty() || is_table_number(fields[i]);
         });
}

void TableHeader::mark_comment(std::string& text) const {
  if (radclosure::is_remark(text) && (is_remark || !is_row(text))) {
    text.replace(0, text.find_first_not_of("!% \t"), "# ");
  }
}

TableHeader find_header(LineReader& lines, const KnownNames& known, const HeaderTest& is_complete) {
  return Search(lines, known, is_complete).run();
}

}  // namespace radclosure
