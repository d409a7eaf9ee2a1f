#pragma once

#include <sys/types.h>

#include <deque>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace slotcheck {

/// A forked process and a pipe from it. It dies with this object, and with its parent.
class Child {
 public:
  using Send = std::function<void(std::string_view)>;

  explicit Child(const std::function<void(const Send&)>& body);
  struct WithPipe {};
  /// `body` is given the descriptor to write to, and returns the exit status.
  Child(WithPipe /*tag*/, const std::function<int(int pipe)>& body) { start(body); }
  /// Runs a program, found on `PATH`, and captures its standard output. The status is 127 if it cannot start.
  explicit Child(const std::vector<std::string>& command);
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// Takes in what they send until they have all ended.
  static void wait_for_all(std::deque<Child>& children);
  void wait();

  [[nodiscard]] const std::string& output() const { return output_; }
  /// The exit status, or 128 plus the signal that killed it.
  [[nodiscard]] int status() const { return status_; }

 private:
  void start(const std::function<int(int pipe)>& body);
  void receive();
  void reap();

  pid_t process_ = 0;
  int pipe_ = -1;
  std::string output_;
  int status_ = 0;
};

/// The path of the running program.
std::string own_executable();
/// Makes this process that program. Returns only if that cannot be done.
void replace_process(const std::vector<std::string>& command);

}  // namespace slotcheck
