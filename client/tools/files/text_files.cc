#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "client/tools/files/gzip.h"
#include "client/tools/files/output_file.h"
#include "client/tools/files/table.h"
#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/text/text_table.h"

namespace radclosure::files {
namespace {

class TextReader final : public TableReader {
 public:
  TextReader(const Source& source, const Wanted& wanted)
      : table_(LineReader(gunzipped(open_bytes(source.path))), wanted.names,
               {source.decimal_mark, source.columns, wanted.is_complete}),
        holds_cells_(wanted.is_complete) {}

  const std::vector<Heading>& headings() const override { return table_.headings(); }
  void select(std::vector<Column*> columns) override {
    columns_.insert(columns_.end(), columns.begin(), columns.end());
  }

  std::size_t read(std::size_t most_rows) override {
    for (Column* column : columns_) {
      column->values.clear();
      column->texts.clear();
    }
    std::size_t rows = 0;
    for (; rows < most_rows && table_.next_row(); ++rows) {
      for (Column* column : columns_) {
        if (column->is_kept) {
          column->texts.push_back(kept_text(*column->place));
        } else {
          column->values.push_back(number(*column->place));
        }
      }
    }
    return rows;
  }

  std::optional<double> fraction_read() const override { return table_.lines().fraction_read(); }

  std::vector<std::string> notes() const override {
    std::vector<std::string> all = table_.notes();
    if (empty_fields_ > 0) {
      all.push_back(fmt::format("{}, which is read as nan and makes its cell invalid ({} in all)",
                                first_empty_, empty_fields_));
    }
    return all;
  }

  std::vector<std::string> warnings() const override { return table_.warnings(); }

  [[noreturn]] void fail(std::string_view cause) const override { table_.fail(cause); }

 private:
  // pandas writes NaN as nothing.
  double number(std::size_t place) {
    if (!holds_cells_ || !table_.text(place).empty()) return table_.number(place);
    if (empty_fields_++ == 0) {
      first_empty_ = fmt::format("{}:{}: column {} holds nothing", table_.lines().name(),
                                 table_.line_number(), quote(headings()[place].name));
    }
    return std::numeric_limits<double>::quiet_NaN();
  }

  // A number keeps its digits, in the spelling of the output. A label such as 3D2 is no number.
  std::string kept_text(std::size_t place) {
    const std::string& text = table_.text(place);
    const bool has_comma = text.find(',') != std::string::npos;
    const bool has_mark = has_comma ? table_.decimal_mark() == ',' ||
                                          (table_.decimal_mark() == 0 && table_.separator() != ',')
                                    : text.find('.') != std::string::npos;
    if (!has_mark || !parse_table_number(text)) return text;
    if (has_comma) table_.number(place);  // which refuses a comma that stays in doubt
    return plain_number_text(text);
  }

  TextTable table_;
  bool holds_cells_;
  std::vector<Column*> columns_;
  std::string first_empty_;
  std::size_t empty_fields_ = 0;
};

// A spreadsheet would run text that starts like a formula, unless an apostrophe leads it.
void append_text(fmt::memory_buffer& line, std::string_view text) {
  const bool is_number = parse_number(text).has_value();
  const bool is_formula = !is_number && text.find_first_of("=+-@\t\r") == 0;
  const bool needs_quotes = text.find_first_of(",;\"#\t\r\n") != std::string_view::npos;
  if (needs_quotes) line.push_back('"');
  if (is_formula) line.push_back('\'');
  for (const char c : text) {
    if (c == '"') line.push_back(c);
    line.push_back(c);
  }
  if (needs_quotes) line.push_back('"');
  line.push_back(',');
}

class TextWriter final : public TableWriter {
 public:
  TextWriter(const std::string& path, std::vector<const Column*> columns)
      : file_(path), columns_(std::move(columns)) {
    for (const Column* column : columns_) append_text(pending_, column->name);
    pending_.append(std::string_view("status\n"));
  }

  // Each number has the fewest digits that read back as the same double.
  void write(std::span<const Status> statuses) override {
    for (std::size_t row = 0; row < statuses.size(); ++row) {
      for (const Column* column : columns_) {
        if (column->is_kept) {
          append_text(pending_, column->texts[row]);
        } else {
          fmt::format_to(fmt::appender(pending_), FMT_COMPILE("{},"), column->values[row]);
        }
      }
      fmt::format_to(fmt::appender(pending_), FMT_COMPILE("{}\n"), status_text(statuses[row]));
      flush();
    }
  }

  void commit() override {
    flush();
    file_.commit();
  }

 private:
  void flush() {
    file_.write({pending_.data(), pending_.size()});
    pending_.clear();
  }

  OutputFile file_;
  std::vector<const Column*> columns_;
  fmt::memory_buffer pending_;
};

}  // namespace

std::unique_ptr<TableReader> read_text(const Source& source, const Wanted& wanted) {
  return std::make_unique<TextReader>(source, wanted);
}

std::unique_ptr<TableWriter> write_text(const Destination& destination,
                                        std::vector<const Column*> columns) {
  return std::make_unique<TextWriter>(destination.path, std::move(columns));
}

}  // namespace radclosure::files
