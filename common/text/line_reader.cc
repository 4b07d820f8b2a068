#include "common/text/line_reader.h"

#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "common/core/refuse.h"

namespace radclosure {
namespace {

constexpr char kDosEndOfFile = '\x1a';

int leave_open(std::FILE* /*file*/) { return 0; }

int pop(std::string& bytes) {
  const auto byte = static_cast<unsigned char>(bytes.back());
  bytes.pop_back();
  return byte;
}

void make_plain(std::string& line) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kPlain = {
      {{"\ufeff", ""},
       {"\u200b", ""},
       {"\u00a0", " "},
       {"\u2009", " "},
       {"\u202f", " "},
       {"\u2212", "-"}}};
  for (const auto& [typeset, plain] : kPlain) {
    std::string changed;
    std::size_t done = 0;
    for (std::size_t at = 0; (at = line.find(typeset, done)) != std::string::npos;) {
      changed.append(line, done, at - done).append(plain);
      done = at + typeset.size();
    }
    if (done > 0) line = changed.append(line, done);
  }
}

}  // namespace

LineReader::LineReader(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-" ? stdin : std::fopen(path.c_str(), "rb"),
            path == "-" ? leave_open : std::fclose) {
  if (!file_) refuse("{}: cannot open it: {}", name_, std::generic_category().message(errno));
  detect_encoding();
}

// Without a byte-order mark, UTF-16 shows in the zero byte of its first character.
void LineReader::detect_encoding() {
  const int first = std::getc(file_.get());
  const int second = std::getc(file_.get());
  if ((first == 0xff && second == 0xfe) || (first > 0 && second == 0)) {
    encoding_ = Encoding::kUtf16Little;
  } else if ((first == 0xfe && second == 0xff) || (first == 0 && second > 0)) {
    encoding_ = Encoding::kUtf16Big;
  } else if (first == 0x1f && second == 0x8b) {
    refuse("{}: it is compressed; pipe it through gunzip, and give - as the file", name_);
  }
  for (const int byte : {second, first}) {
    if (byte != EOF) unread_ += static_cast<char>(byte);
  }
}

int LineReader::next_raw_byte() {
  return unread_.empty() ? getc_unlocked(file_.get()) : pop(unread_);
}

int LineReader::next_utf16_unit() {
  const int first = next_raw_byte();
  if (first == EOF) return EOF;
  const int second = next_raw_byte();
  if (second == EOF) fail("the file ends in the middle of a UTF-16 character");
  return encoding_ == Encoding::kUtf16Little ? first + 256 * second : 256 * first + second;
}

int LineReader::next_byte() {
  if (encoding_ == Encoding::kUtf8) return next_raw_byte();
  if (!decoded_.empty()) return pop(decoded_);
  int code = next_utf16_unit();
  if (code < 0x80) return code;
  if (code >= 0xd800 && code < 0xe000) {
    const int low = next_utf16_unit();
    if (code >= 0xdc00 || low < 0xdc00 || low >= 0xe000) fail("this is not valid UTF-16");
    code = 0x10000 + (code - 0xd800) * 0x400 + (low - 0xdc00);
  }
  // Six bits in each byte after the first, whose leading ones count them all.
  int room = 0x40;
  for (; code >= room; code /= 0x40, room /= 2) decoded_ += static_cast<char>(0x80 + code % 0x40);
  return 0x100 - 2 * room + code;
}

bool LineReader::next() {
  line_.clear();
  ++line_number_;
  int c = next_byte();
  if (after_carriage_return_ && c == '\n') c = next_byte();
  bool is_ascii = true;
  for (; c != EOF && c != '\n' && c != '\r'; c = next_byte()) {
    if (c == 0) fail("there is a zero byte, as in binary data; save the table as UTF-8 text");
    if (line_.size() == kLongestLine) fail(fmt::format("the line is over {} bytes", kLongestLine));
    is_ascii = is_ascii && c < 0x80;
    line_ += static_cast<char>(c);
  }
  after_carriage_return_ = c == '\r';
  if (c == EOF && std::ferror(file_.get()) != 0) {
    fail("cannot read it: " + std::generic_category().message(errno));
  }
  is_unfinished_ = c == EOF && !line_.ends_with(kDosEndOfFile);
  if (c == EOF && line_.ends_with(kDosEndOfFile)) line_.pop_back();
  if (!is_ascii) make_plain(line_);
  return c != EOF || !line_.empty();
}

std::optional<double> LineReader::fraction_read() const {
  struct stat info = {};
  if (fstat(fileno(file_.get()), &info) != 0 || !S_ISREG(info.st_mode) || info.st_size == 0) {
    return std::nullopt;
  }
  return static_cast<double>(ftello(file_.get())) / static_cast<double>(info.st_size);
}

void LineReader::fail(std::string_view cause) const {
  refuse("{}:{}: {}", name_, line_number_, cause);
}

}  // namespace radclosure
