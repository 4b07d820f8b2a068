#include "common/text/table_header.h"

#include <algorithm>
#include <array>
#include <optional>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/text/table_fields.h"
#include "common/text/table_units.h"

namespace radclosure {
namespace {

constexpr std::array kSeparators = {';', '\t', ',', kAligned};
// The search gives up after this much text, or this many lines that are no comments.
constexpr std::size_t kMostBytes = 4 << 20;
constexpr std::size_t kMostLines = 500;
constexpr std::size_t kMostCandidates = 64;

// A line that may be the header, if it is split in this way.
struct Candidate {
  std::size_t line;
  bool commented;
  char separator;
  std::vector<Heading> headings;
  std::vector<std::size_t> known;

  auto rank() const { return std::tuple(!commented && known.size() > 1, known.size(), line); }
};

bool is_number(const std::string& field) { return parse_table_number(field).has_value(); }

// The separator with which `line` is a row under this header.
std::optional<char> row_separator(const Candidate& header, std::string_view line) {
  std::vector<std::string> fields;
  const auto fits = [&](char separator) {
    return split_fields(line, separator, fields) == Quotes::kClosed &&
           has_fields(fields, header.headings.size()) &&
           std::ranges::any_of(header.known, [&](std::size_t i) { return is_number(fields[i]); });
  };
  if (fits(header.separator)) return header.separator;
  // A row under "E;F" that has no semicolon is broken, and its commas are decimal ones.
  if (!header.commented && header.separator != kAligned && header.separator != '\t') {
    return std::nullopt;
  }
  const auto* const other = std::ranges::find_if(kSeparators, fits);
  return other == kSeparators.end() ? std::nullopt : std::optional(*other);
}

class Search {
 public:
  Search(LineReader& lines, const KnownNames& known) : lines_(lines), known_(known) {}

  TableHeader run() {
    std::size_t bytes = 0;
    std::size_t uncommented_lines = 0;
    while (bytes < kMostBytes && uncommented_lines < kMostLines && lines_.next()) {
      const std::string& line = lines_.line();
      if (is_filler(line)) continue;
      bytes += line.size() + sizeof(NumberedLine);
      seen_.push_back({lines_.line_number(), line, lines_.is_unfinished()});
      if (!is_comment(line)) {
        ++uncommented_lines;
        if (const Candidate* header = header_for(line)) {
          return chosen(*header, *row_separator(*header, line));
        }
      }
      add_candidates(seen_.back());
    }
    return best_guess();
  }

 private:
  Candidate split(const NumberedLine& line, char separator) const {
    Candidate one = {
        line.number, is_comment(line.text), separator, headings_in(line.text, separator), {}};
    one.known = known_.places_in(one.headings);
    return one;
  }

  void add_candidates(const NumberedLine& line) {
    std::optional<Candidate> best;
    for (const char separator : kSeparators) {
      Candidate one = split(line, separator);
      if (one.known.empty()) continue;
      if (!best || std::pair(one.known.size(), one.headings.size() > 1) >
                       std::pair(best->known.size(), best->headings.size() > 1)) {
        best = std::move(one);
      }
    }
    if (!best) return;
    most_known_ = std::max(most_known_, best->known.size());
    candidates_.push_back(*best);
    // Several tabs in a row may be empty fields, or may only line the columns up.
    if (best->separator == '\t' && line.text.find("\t\t") != std::string::npos) {
      candidates_.push_back(split(line, kAligned));
    }
    std::ranges::stable_sort(candidates_, std::greater(), &Candidate::rank);
    while (candidates_.size() > kMostCandidates) candidates_.pop_back();
  }

  const Candidate* header_for(std::string_view row) const {
    const Candidate* found = nullptr;
    for (const Candidate& one : candidates_) {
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
    if (!candidates_.empty()) return chosen(candidates_.front(), candidates_.front().separator);
    const auto first =
        std::ranges::find_if(seen_, [](auto& line) { return !is_comment(line.text); });
    if (first == seen_.end())
      refuse("{}: there is no header line with column names", lines_.name());
    Candidate widest = widest_split(*first);
    const auto is_value = [](const Heading& heading) { return is_number(heading.name); };
    if (std::ranges::any_of(widest.headings, is_value)) {
      if (first == seen_.begin()) {
        refuse("{}:{}: there is no header line with column names above these numbers",
               lines_.name(), first->number);
      }
      widest = widest_split(*(first - 1));
    }
    return chosen(widest, widest.separator);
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

  TableHeader chosen(const Candidate& header, char between_values) {
    std::vector<std::string> fields;
    std::vector<NumberedLine> above;
    for (; !seen_.empty() && seen_.front().number <= header.line; seen_.pop_front()) {
      if (seen_.front().number < header.line && !is_comment(seen_.front().text) &&
          split_fields(seen_.front().text, between_values, fields) == Quotes::kClosed &&
          !header.known.empty() && has_fields(fields, header.headings.size()) &&
          std::ranges::all_of(header.known, [&](std::size_t i) { return is_number(fields[i]); })) {
        refuse("{}:{}: this row of numbers is above the header, which is on line {}", lines_.name(),
               seen_.front().number, header.line);
      }
      if (seen_.front().number < header.line) above.push_back(std::move(seen_.front()));
    }
    TableHeader whole = {header.line, header.headings, header.separator, between_values,
                         std::move(seen_)};
    add_units(whole, above);
    return whole;
  }

  LineReader& lines_;
  const KnownNames& known_;
  std::deque<NumberedLine> seen_;
  std::vector<Candidate> candidates_;  // best first
  std::size_t most_known_ = 0;
};

// Between aligned names, a unit in brackets belongs to the name before it, spaces and all.
std::vector<std::string> join_units(const std::vector<std::string>& words) {
  std::vector<std::string> joined;
  std::ptrdiff_t depth = 0;
  for (const std::string& word : words) {
    const bool continues = depth > 0 || word.starts_with('[') || word.starts_with('(');
    if (continues && !joined.empty()) {
      joined.back().append(" ").append(word);
    } else {
      joined.push_back(word);
    }
    for (const char c : word) depth += c == '[' || c == '(' ? 1 : c == ']' || c == ')' ? -1 : 0;
  }
  return joined;
}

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

std::vector<Heading> headings_in(std::string_view line, char separator) {
  std::vector<std::string> fields;
  if (split_fields(uncommented(line), separator, fields) != Quotes::kClosed) return {};
  if (separator == kAligned) fields = join_units(fields);
  std::vector<Heading> headings;
  headings.reserve(fields.size());
  for (const std::string& field : fields) headings.push_back(parse_heading(field));
  while (!headings.empty() && headings.back().name.empty()) headings.pop_back();
  return headings;
}

TableHeader find_header(LineReader& lines, const KnownNames& known) {
  return Search(lines, known).run();
}

}  // namespace radclosure
