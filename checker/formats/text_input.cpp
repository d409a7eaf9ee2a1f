#include <slotcheck/checker/formats/text_input.hpp>

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <utility>

namespace slotcheck {
namespace {

constexpr std::size_t chunk_bytes = std::size_t{1} << 16U;

}  // namespace

ByteSource bytes_of_file(const std::string& path) {
  const auto close = [](std::FILE* file) {
    if (file != nullptr && file != stdin) std::fclose(file);
  };
  const std::shared_ptr<std::FILE> file(path == "-" ? stdin : std::fopen(path.c_str(), "rb"), close);
  if (!file) throw HistoryError(0, std::string("cannot open the file: ") + std::strerror(errno));
  return [file](char* buffer, std::size_t size) {
    const std::size_t count = std::fread(buffer, 1, size, file.get());
    if (std::ferror(file.get()) != 0)
      throw HistoryError(0, std::string("cannot read the file: ") + std::strerror(errno));
    return count;
  };
}

ByteSource bytes_of_text(std::string_view text) {
  return [text](char* buffer, std::size_t size) mutable {
    const std::size_t count = text.copy(buffer, size);
    text.remove_prefix(count);
    return count;
  };
}

TextInput::TextInput(ByteSource source) : source_(std::move(source)) {
  read_bytes();
  detect_encoding();
  has_bare_returns_ = window().find('\n') == std::string_view::npos && window().find('\r') + 1 < window().size();
  if (has_bare_returns_) std::replace(buffer_.begin(), buffer_.end(), '\r', '\n');
}

/// Without a byte-order mark, wide text shows in the zero bytes of its first character, which is always ASCII here.
void TextInput::detect_encoding() {
  using namespace std::string_view_literals;
  const std::string_view start = window();
  const auto is_zero = [&](std::size_t at) { return at < start.size() && start[at] == '\0'; };
  if (start.starts_with("\xff\xfe\0\0"sv) || start.starts_with("\0\0\xfe\xff"sv)) {
    unit_size_ = 4;
  } else if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff") ||
             (start.size() > 1 && is_zero(0) != is_zero(1))) {
    unit_size_ = 2;
  }
  if (unit_size_ > 1) {
    is_big_endian_ = is_zero(0) || start.front() == '\xfe';
    undecoded_ = start;
    end_ = 0;
    decode_units();
  }
  if (window().starts_with("\xef\xbb\xbf")) begin_ = 3;
}

std::size_t TextInput::read_bytes() {
  if (buffer_.size() < end_ + 2 * chunk_bytes + padding) buffer_.resize(end_ + 2 * chunk_bytes + padding);
  const std::size_t count = source_(buffer_.data() + end_, chunk_bytes);
  if (unit_size_ == 1) {
    end_ += count;
    return count;
  }
  undecoded_.append(buffer_, end_, count);
  decode_units();
  if (count == 0 && !undecoded_.empty()) throw HistoryError(line_, "the file ends in the middle of a character");
  return count;
}

void TextInput::decode_units() {
  const std::string encoding = std::string(unit_size_ == 2 ? "UTF-16" : "UTF-32") + (is_big_endian_ ? "BE" : "LE");
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) throw HistoryError(0, "this system cannot decode " + encoding);
  char* from = undecoded_.data();
  std::size_t from_left = undecoded_.size();
  char* to = buffer_.data() + end_;
  std::size_t to_left = 2 * chunk_bytes;
  const bool is_invalid =
      iconv(converter, &from, &from_left, &to, &to_left) == static_cast<std::size_t>(-1) && errno == EILSEQ;
  iconv_close(converter);
  end_ = static_cast<std::size_t>(to - buffer_.data());
  undecoded_.erase(0, undecoded_.size() - from_left);
  if (!is_invalid) return;
  consume(window().size());
  throw HistoryError(line_, "the text is not valid " + encoding);
}

bool TextInput::extend() {
  if (end_ - begin_ > longest_record) throw HistoryError(line_, "the line or record is longer than the limit of 1 MiB");
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= begin_;
  begin_ = 0;
  const bool has_more = read_bytes() != 0;
  if (has_bare_returns_) std::replace(buffer_.begin(), buffer_.end(), '\r', '\n');
  return has_more;
}

std::optional<TextInput::Line> TextInput::next_line() {
  std::size_t end = window().find('\n');
  while (end == std::string_view::npos && extend()) end = window().find('\n');
  if (window().empty()) return std::nullopt;
  Line line{window().substr(0, end), line_, end != std::string_view::npos};
  begin_ += line.text.size() + (line.is_terminated ? 1 : 0);
  ++line_;
  while (line.text.ends_with('\r')) line.text.remove_suffix(1);
  return line;
}

std::string TextInput::rest() {
  while (extend()) {
  }
  std::string text(window());
  consume(text.size());
  return text;
}

}  // namespace slotcheck
