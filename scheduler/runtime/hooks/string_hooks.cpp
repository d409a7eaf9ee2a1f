// The C library's functions on strings and bytes have no hooks inside, so their accesses are announced here.
#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>

namespace slotcheck::hooks {
namespace {

constexpr std::size_t unbounded = ~std::size_t{0};

char* rest_of_strtok = nullptr;

/// Accesses strings on behalf of the user's call at `code`.
struct Strings {
  const void* code;

  /// Reads up to and including the first byte for which `is_last` holds. Returns how many come before that.
  template <class IsLast>
  std::size_t scan(const void* start, std::size_t most, IsLast is_last) const {
    const auto* const bytes = static_cast<const char*>(start);
    std::size_t at = 0;
    while (at < most) {
      // The real bytes say how much of this word to read, and reading it may change them.
      const std::size_t word_end =
          std::min(most, at + sizeof(Word) - reinterpret_cast<std::uintptr_t>(bytes + at) % sizeof(Word));
      const std::size_t end =
          std::min(word_end, static_cast<std::size_t>(std::find_if(bytes + at, bytes + word_end, is_last) - bytes) + 1);
      on_read(bytes + at, end - at, code);
      for (; at < end; ++at) {
        if (is_last(bytes[at])) return at;
      }
    }
    return at;
  }
  std::size_t distance_to(const void* start, int byte, std::size_t most) const {
    return scan(start, most, [&](char seen) { return seen == static_cast<char>(byte); });
  }
  std::size_t length(const char* text, std::size_t most = unbounded) const { return distance_to(text, 0, most); }

  void* find_byte(const void* start, int byte, std::size_t size) const {
    const std::size_t at = distance_to(start, byte, size);
    return at == size ? nullptr : ByteRange(start, size).start + at;
  }
  char* find_letter(const char* text, int letter) const {
    const std::size_t at =
        scan(text, unbounded, [&](char seen) { return seen == 0 || seen == static_cast<char>(letter); });
    return text[at] == static_cast<char>(letter) ? const_cast<char*>(text) + at : nullptr;
  }
  int compare(const char* left, const char* right, std::size_t most) const {
    for (std::size_t at = 0; at < most; ++at) {
      on_read(left + at, 1, code);
      const auto first = static_cast<unsigned char>(left[at]);
      on_read(right + at, 1, code);
      if (const int order = first - static_cast<unsigned char>(right[at]); order != 0 || first == 0) return order;
    }
    return 0;
  }

  /// These two return the end of what they have written.
  char* copy(void* to, const void* from, std::size_t size) const {
    return static_cast<char*>(copy_bytes(to, from, size, code)) + size;
  }
  char* copy_text(char* to, const char* from, std::size_t most = unbounded) const {
    return static_cast<char*>(fill_bytes(copy(to, from, length(from, most)), 0, 1, code));
  }
  char* copy_padded(char* to, const char* from, std::size_t size) const {
    char* const end = copy(to, from, length(from, size));
    return static_cast<char*>(fill_bytes(end, 0, size - static_cast<std::size_t>(end - to), code));
  }
  void* copy_through(void* to, const void* from, int byte, std::size_t size) const {
    const std::size_t at = distance_to(from, byte, size);
    char* const end = copy(to, from, std::min(at + 1, size));
    return at == size ? nullptr : end;
  }
  /// Goes on from `*rest` if there is no text.
  char* next_token(char* text, const char* separators, char** rest, bool skips_empty) const {
    if (text == nullptr) on_read(rest, sizeof *rest, code);
    if (text == nullptr && (text = *rest) == nullptr) return nullptr;
    const char* const end_of_separators = separators + length(separators);
    const auto separates = [&](char seen) {
      return std::find(separators, end_of_separators, seen) != end_of_separators;
    };
    if (skips_empty) text += scan(text, unbounded, [&](char seen) { return !separates(seen); });
    char* const end = text + scan(text, unbounded, [&](char seen) { return seen == 0 || separates(seen); });
    const bool is_last = *end == 0;
    if (!is_last) fill_bytes(end, 0, 1, code);
    on_write(rest, sizeof *rest, code);
    *rest = is_last ? nullptr : end + 1;
    return skips_empty && end == text ? nullptr : text;
  }
  char* duplicate(const char* text, std::size_t most) const {
    const std::size_t size = length(text, most);
    auto* const result =
        static_cast<char*>(with_runtime([&](Runtime& runtime) { return runtime.allocate(size + 1, 1, code); }));
    fill_bytes(copy(result, text, size), 0, 1, code);
    return result;
  }
};

}  // namespace

#define SLOTCHECK_STRING_HOOK(Result, symbol, parameters, arguments, simulated) \
  Result __real_##symbol parameters;                                            \
  Result __wrap_##symbol parameters {                                           \
    if (!in_current_edition()) return __real_##symbol arguments;                \
    const Strings strings{SLOTCHECK_CALLER};                                    \
    return simulated;                                                           \
  }

extern "C" {

using Size = std::size_t;
using Text = const char*;

SLOTCHECK_STRING_HOOK(Size, strlen, (Text text), (text), strings.length(text))
SLOTCHECK_STRING_HOOK(Size, strnlen, (Text text, Size most), (text, most), strings.length(text, most))
SLOTCHECK_STRING_HOOK(void*, memchr, (const void* start, int byte, Size size), (start, byte, size),
                      strings.find_byte(start, byte, size))
SLOTCHECK_STRING_HOOK(char*, strchr, (Text text, int letter), (text, letter), strings.find_letter(text, letter))
SLOTCHECK_STRING_HOOK(char*, strrchr, (Text text, int letter), (text, letter),
                      (strings.length(text), __real_strrchr(text, letter)))
SLOTCHECK_STRING_HOOK(char*, strstr, (Text text, Text part), (text, part),
                      (strings.length(part), strings.length(text), __real_strstr(text, part)))
SLOTCHECK_STRING_HOOK(int, strcmp, (Text left, Text right), (left, right), strings.compare(left, right, unbounded))
SLOTCHECK_STRING_HOOK(int, strncmp, (Text left, Text right, Size most), (left, right, most),
                      strings.compare(left, right, most))
SLOTCHECK_STRING_HOOK(Size, strspn, (Text left, Text right), (left, right),
                      (strings.length(right), strings.length(left), __real_strspn(left, right)))
SLOTCHECK_STRING_HOOK(Size, strcspn, (Text left, Text right), (left, right),
                      (strings.length(right), strings.length(left), __real_strcspn(left, right)))
SLOTCHECK_STRING_HOOK(char*, strpbrk, (Text left, Text right), (left, right),
                      (strings.length(right), strings.length(left), __real_strpbrk(left, right)))
SLOTCHECK_STRING_HOOK(char*, strcasestr, (Text left, Text right), (left, right),
                      (strings.length(right), strings.length(left), __real_strcasestr(left, right)))
SLOTCHECK_STRING_HOOK(int, strcasecmp, (Text left, Text right), (left, right),
                      (strings.length(right), strings.length(left), __real_strcasecmp(left, right)))
SLOTCHECK_STRING_HOOK(int, strcoll, (Text left, Text right), (left, right),
                      (strings.length(right), strings.length(left), __real_strcoll(left, right)))
SLOTCHECK_STRING_HOOK(int, strverscmp, (Text left, Text right), (left, right),
                      (strings.length(right), strings.length(left), __real_strverscmp(left, right)))
SLOTCHECK_STRING_HOOK(int, strncasecmp, (Text left, Text right, Size most), (left, right, most),
                      (strings.length(right, most), strings.length(left, most), __real_strncasecmp(left, right, most)))
SLOTCHECK_STRING_HOOK(char*, index, (Text text, int letter), (text, letter), strings.find_letter(text, letter))
SLOTCHECK_STRING_HOOK(char*, rindex, (Text text, int letter), (text, letter),
                      (strings.length(text), __real_rindex(text, letter)))
SLOTCHECK_STRING_HOOK(char*, strchrnul, (Text text, int letter), (text, letter),
                      (strings.find_letter(text, letter), __real_strchrnul(text, letter)))
SLOTCHECK_STRING_HOOK(char*, basename, (Text path), (path), (strings.length(path), __real_basename(path)))
SLOTCHECK_STRING_HOOK(void*, rawmemchr, (const void* start, int byte), (start, byte),
                      strings.find_byte(start, byte, unbounded))
SLOTCHECK_STRING_HOOK(void*, memrchr, (const void* start, int byte, Size size), (start, byte, size),
                      (on_read(start, size, strings.code), __real_memrchr(start, byte, size)))
SLOTCHECK_STRING_HOOK(void*, memmem, (const void* start, Size size, const void* part, Size length),
                      (start, size, part, length),
                      (on_read(part, length, strings.code), on_read(start, size, strings.code),
                       __real_memmem(start, size, part, length)))
SLOTCHECK_STRING_HOOK(int, bcmp, (const void* left, const void* right, Size size), (left, right, size),
                      compare_bytes(left, right, size, strings.code))
SLOTCHECK_STRING_HOOK(int, __memcmpeq, (const void* left, const void* right, Size size), (left, right, size),
                      compare_bytes(left, right, size, strings.code))
SLOTCHECK_STRING_HOOK(char*, strtok_r, (char* text, Text separators, char** rest), (text, separators, rest),
                      strings.next_token(text, separators, rest, true))
SLOTCHECK_STRING_HOOK(char*, strsep, (char** rest, Text separators), (rest, separators),
                      strings.next_token(nullptr, separators, rest, false))
SLOTCHECK_STRING_HOOK(char*, strtok, (char* text, Text separators), (text, separators),
                      strings.next_token(text, separators, &rest_of_strtok, true))

SLOTCHECK_STRING_HOOK(void*, mempcpy, (void* to, const void* from, Size size), (to, from, size),
                      strings.copy(to, from, size))
SLOTCHECK_STRING_HOOK(void*, memccpy, (void* to, const void* from, int byte, Size size), (to, from, byte, size),
                      strings.copy_through(to, from, byte, size))
SLOTCHECK_STRING_HOOK(void, bcopy, (const void* from, void* to, Size size), (from, to, size),
                      void(strings.copy(to, from, size)))
SLOTCHECK_STRING_HOOK(void, bzero, (void* to, Size size), (to, size), void(fill_bytes(to, 0, size, strings.code)))
SLOTCHECK_STRING_HOOK(void, explicit_bzero, (void* to, Size size), (to, size),
                      void(fill_bytes(to, 0, size, strings.code)))
SLOTCHECK_STRING_HOOK(wchar_t*, wmemcpy, (wchar_t * to, const wchar_t* from, Size size), (to, from, size),
                      (strings.copy(to, from, size * sizeof *to), to))
SLOTCHECK_STRING_HOOK(wchar_t*, wmemmove, (wchar_t * to, const wchar_t* from, Size size), (to, from, size),
                      (strings.copy(to, from, size * sizeof *to), to))
SLOTCHECK_STRING_HOOK(char*, strcpy, (char* to, Text from), (to, from), (strings.copy_text(to, from), to))
SLOTCHECK_STRING_HOOK(char*, stpcpy, (char* to, Text from), (to, from), strings.copy_text(to, from))
SLOTCHECK_STRING_HOOK(char*, strncpy, (char* to, Text from, Size size), (to, from, size),
                      (strings.copy_padded(to, from, size), to))
SLOTCHECK_STRING_HOOK(char*, stpncpy, (char* to, Text from, Size size), (to, from, size),
                      strings.copy_padded(to, from, size))
SLOTCHECK_STRING_HOOK(char*, strcat, (char* to, Text from), (to, from),
                      (strings.copy_text(to + strings.length(to), from), to))
SLOTCHECK_STRING_HOOK(char*, strncat, (char* to, Text from, Size most), (to, from, most),
                      (strings.copy_text(to + strings.length(to), from, most), to))
SLOTCHECK_STRING_HOOK(char*, strdup, (Text text), (text), strings.duplicate(text, unbounded))
SLOTCHECK_STRING_HOOK(char*, strndup, (Text text, Size most), (text, most), strings.duplicate(text, most))

int __real_vsnprintf(char* to, Size room, Text format, va_list values);

}  // extern "C"

namespace {

int format_into(char* to, Size room, Text format, va_list values, const void* code) {
  if (in_current_edition() && room != 0) {
    va_list copy;
    va_copy(copy, values);
    const int length = __real_vsnprintf(nullptr, 0, format, copy);
    va_end(copy);
    if (length >= 0) on_write(to, std::min(room, static_cast<Size>(length) + 1), code);
  }
  return __real_vsnprintf(to, room, format, values);
}

}  // namespace

extern "C" {

int __wrap_vsnprintf(char* to, Size room, Text format, va_list values) {
  return format_into(to, room, format, values, SLOTCHECK_CALLER);
}

int __wrap_snprintf(char* to, Size room, Text format, ...) {
  va_list values;
  va_start(values, format);
  const int length = format_into(to, room, format, values, SLOTCHECK_CALLER);
  va_end(values);
  return length;
}

int __wrap_sprintf(char* to, Text format, ...) {
  va_list values;
  va_start(values, format);
  const int length = format_into(to, std::numeric_limits<int>::max(), format, values, SLOTCHECK_CALLER);
  va_end(values);
  return length;
}

}  // extern "C"

}  // namespace slotcheck::hooks
