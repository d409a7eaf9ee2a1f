#include <slotcheck/harness/support/child.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <utility>

#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

Child::Child(const std::function<void(const Send&)>& body) {
  start([&](int pipe) {
    body([pipe](std::string_view bytes) {
      while (!bytes.empty()) {
        const ssize_t written = write(pipe, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) _exit(1);
        if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
      }
    });
    return 0;
  });
}

Child::Child(const std::vector<std::string>& command) {
  start([&](int pipe) {
    dup2(pipe, STDOUT_FILENO);
    replace_process(command);
    return 127;
  });
}

void Child::start(const std::function<int(int)>& body) {
  std::array<int, 2> ends{};
  const pid_t parent = getpid();
  std::fflush(nullptr);
  if (pipe2(ends.data(), O_CLOEXEC) != 0 || (process_ = fork()) < 0)
    throw Error(std::string("cannot start a process: ") + std::strerror(errno));
  if (process_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    // Whatever happens, the child must never return into its parent's work.
    try {
      _exit(getppid() == parent ? body(ends[1]) : 1);
    } catch (...) {
      _exit(1);
    }
  }
  close(ends[1]);
  pipe_ = ends[0];
}

Child::~Child() {
  if (pipe_ < 0) return;
  kill(process_, SIGKILL);
  reap();
}

void Child::receive() {
  std::array<char, 1U << 16U> buffer;
  const ssize_t count = read(pipe_, buffer.data(), buffer.size());
  if (count > 0) {
    output_.append(buffer.data(), static_cast<std::size_t>(count));
  } else if (count == 0 || errno != EINTR) {
    reap();
  }
}

void Child::reap() {
  close(std::exchange(pipe_, -1));
  int status = 0;
  while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
  }
  status_ = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

void Child::wait() {
  while (pipe_ >= 0) receive();
}

void Child::wait_for_all(std::deque<Child>& children) {
  std::vector<pollfd> pipes(children.size());
  for (bool is_any_running = true; is_any_running;) {
    is_any_running = false;
    for (std::size_t at = 0; at < children.size(); ++at) {
      if (pipes[at].revents != 0) children[at].receive();
      pipes[at] = {children[at].pipe_, POLLIN, 0};
      is_any_running |= children[at].pipe_ >= 0;
    }
    if (is_any_running) poll(pipes.data(), pipes.size(), -1);
  }
}

std::string own_executable() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored);
}

void replace_process(const std::vector<std::string>& command) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  execvp(arguments.front(), arguments.data());
}

}  // namespace slotcheck
