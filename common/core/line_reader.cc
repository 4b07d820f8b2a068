#include "common/core/line_reader.h"

#include <cerrno>
#include <system_error>

#include "common/core/refuse.h"

namespace radclosure {
namespace {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

int leave_open(std::FILE* /*file*/) { return 0; }

}  // namespace

LineReader::LineReader(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-" ? stdin : std::fopen(path.c_str(), "rb"),
            path == "-" ? leave_open : std::fclose) {
  if (!file_) refuse("{}: cannot open it: {}", name_, std::generic_category().message(errno));
}

bool LineReader::next() {
  line_.clear();
  ++line_number_;
  int c = getc_unlocked(file_.get());
  if (after_carriage_return_ && c == '\n') c = getc_unlocked(file_.get());
  for (; c != EOF && c != '\n' && c != '\r'; c = getc_unlocked(file_.get())) {
    if (c == 0)
      fail("there is a zero byte, as in UTF-16 or binary data; save the table as UTF-8 text");
    if (line_.size() == kLongestLine) fail(fmt::format("the line is over {} bytes", kLongestLine));
    line_ += static_cast<char>(c);
  }
  after_carriage_return_ = c == '\r';
  if (c == EOF && std::ferror(file_.get()) != 0) {
    fail("cannot read it: " + std::generic_category().message(errno));
  }
  if (line_number_ == 1 && line_.starts_with(kByteOrderMark)) line_.erase(0, kByteOrderMark.size());
  return c != EOF || !line_.empty();
}

void LineReader::fail(std::string_view cause) const {
  refuse("{}:{}: {}", name_, line_number_, cause);
}

}  // namespace radclosure
