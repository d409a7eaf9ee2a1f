// The calls that reach outside the program, and so cannot be simulated or undone.
#include <unistd.h>

#include <cstdio>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>

namespace slotcheck::hooks {
namespace {

ssize_t write_text(int descriptor, const char* text, std::size_t size, const void* code) {
  if (descriptor != STDOUT_FILENO && descriptor != STDERR_FILENO) Runtime::get().refuse("a file (write)", code);
  with_runtime([&](Runtime& runtime) { runtime.print(descriptor, {text, size}); });
  return static_cast<ssize_t>(size);
}

bool is_in_program() { return in_user_code() && Runtime::get().settings().is_program; }

}  // namespace

// No function here takes more than six arguments, all in integer registers, so one signature can pass any of them on.
#define SLOTCHECK_ANY_PARAMETERS (long first, long second, long third, long fourth, long fifth, long sixth)
#define SLOTCHECK_ANY_ARGUMENTS (first, second, third, fourth, fifth, sixth)
#define SLOTCHECK_REFUSED_HOOK(name, what)                                                                          \
  SLOTCHECK_INTERPOSED_HOOK_IF(in_current_edition(), long, name, SLOTCHECK_ANY_PARAMETERS, SLOTCHECK_ANY_ARGUMENTS, \
                               (Runtime::get().refuse(what " (" #name ")", SLOTCHECK_CALLER), 0))
/// It is wrapped, so that the C++ library's own calls go through.
#define SLOTCHECK_UNHOOKED_STRING_FUNCTION(name)                                                                 \
  long __real_##name SLOTCHECK_ANY_PARAMETERS;                                                                   \
  long __wrap_##name SLOTCHECK_ANY_PARAMETERS {                                                                  \
    if (in_current_edition())                                                                                    \
      Runtime::get().refuse("a string function whose accesses are not simulated (" #name ")", SLOTCHECK_CALLER); \
    return __real_##name SLOTCHECK_ANY_ARGUMENTS;                                                                \
  }
/// The streams of a program are stand-ins, which must stay as they are.
#define SLOTCHECK_STREAM_HOOK(name) \
  SLOTCHECK_INTERPOSED_HOOK_IF(is_in_program(), long, name, SLOTCHECK_ANY_PARAMETERS, SLOTCHECK_ANY_ARGUMENTS, 0)

extern "C" {

SLOTCHECK_INTERPOSED_HOOK_IF(is_in_program(), ssize_t, write, (int descriptor, const char* text, std::size_t size),
                             (descriptor, text, size), write_text(descriptor, text, size, SLOTCHECK_CALLER))
SLOTCHECK_STREAM_HOOK(setvbuf)
SLOTCHECK_STREAM_HOOK(setbuf)
SLOTCHECK_STREAM_HOOK(setlinebuf)
SLOTCHECK_STREAM_HOOK(fclose)
SLOTCHECK_REPLACED_HOOK(bool, _ZNSt8ios_base15sync_with_stdioEb, (bool syncs), (syncs), true)

SLOTCHECK_REFUSED_HOOK(open, "a file")
SLOTCHECK_REFUSED_HOOK(open64, "a file")
SLOTCHECK_REFUSED_HOOK(openat, "a file")
SLOTCHECK_REFUSED_HOOK(openat64, "a file")
SLOTCHECK_REFUSED_HOOK(creat, "a file")
SLOTCHECK_REFUSED_HOOK(creat64, "a file")
SLOTCHECK_REFUSED_HOOK(fopen, "a file")
SLOTCHECK_REFUSED_HOOK(fopen64, "a file")
SLOTCHECK_REFUSED_HOOK(freopen, "a file")
SLOTCHECK_REFUSED_HOOK(freopen64, "a file")
SLOTCHECK_REFUSED_HOOK(fdopen, "a file")
SLOTCHECK_REFUSED_HOOK(tmpfile, "a file")
SLOTCHECK_REFUSED_HOOK(tmpfile64, "a file")
SLOTCHECK_REFUSED_HOOK(mkstemp, "a file")
SLOTCHECK_REFUSED_HOOK(mkstemp64, "a file")
SLOTCHECK_REFUSED_HOOK(opendir, "a file")
SLOTCHECK_REFUSED_HOOK(mkdir, "a file")
SLOTCHECK_REFUSED_HOOK(rmdir, "a file")
SLOTCHECK_REFUSED_HOOK(unlink, "a file")
SLOTCHECK_REFUSED_HOOK(remove, "a file")
SLOTCHECK_REFUSED_HOOK(rename, "a file")
SLOTCHECK_REFUSED_HOOK(read, "a file")
SLOTCHECK_REFUSED_HOOK(pread, "a file")
SLOTCHECK_REFUSED_HOOK(pread64, "a file")
SLOTCHECK_REFUSED_HOOK(pwrite, "a file")
SLOTCHECK_REFUSED_HOOK(pwrite64, "a file")
SLOTCHECK_REFUSED_HOOK(close, "a file")
SLOTCHECK_REFUSED_HOOK(dup2, "a file")
SLOTCHECK_REFUSED_HOOK(pipe, "a file")
SLOTCHECK_REFUSED_HOOK(pipe2, "a file")
SLOTCHECK_REFUSED_HOOK(eventfd, "a file")
SLOTCHECK_REFUSED_HOOK(memfd_create, "a file")
SLOTCHECK_REFUSED_HOOK(shm_open, "a file")
SLOTCHECK_REFUSED_HOOK(sem_open, "a file")
SLOTCHECK_REFUSED_HOOK(dlopen, "a file")

SLOTCHECK_REFUSED_HOOK(socket, "a socket")
SLOTCHECK_REFUSED_HOOK(socketpair, "a socket")

SLOTCHECK_REFUSED_HOOK(poll, "a wait for files or sockets")
SLOTCHECK_REFUSED_HOOK(ppoll, "a wait for files or sockets")
SLOTCHECK_REFUSED_HOOK(select, "a wait for files or sockets")
SLOTCHECK_REFUSED_HOOK(pselect, "a wait for files or sockets")
SLOTCHECK_REFUSED_HOOK(epoll_create, "a wait for files or sockets")
SLOTCHECK_REFUSED_HOOK(epoll_create1, "a wait for files or sockets")

SLOTCHECK_REFUSED_HOOK(signal, "a signal")
SLOTCHECK_REFUSED_HOOK(__sysv_signal, "a signal")
SLOTCHECK_REFUSED_HOOK(sigaction, "a signal")
SLOTCHECK_REFUSED_HOOK(raise, "a signal")
SLOTCHECK_REFUSED_HOOK(kill, "a signal")
SLOTCHECK_REFUSED_HOOK(pthread_kill, "a signal")
SLOTCHECK_REFUSED_HOOK(sigwait, "a signal")
SLOTCHECK_REFUSED_HOOK(sigsuspend, "a signal")
SLOTCHECK_REFUSED_HOOK(pause, "a signal")
SLOTCHECK_REFUSED_HOOK(alarm, "a signal")
SLOTCHECK_REFUSED_HOOK(setitimer, "a signal")
SLOTCHECK_REFUSED_HOOK(timer_create, "a signal")
SLOTCHECK_REFUSED_HOOK(timerfd_create, "a signal")

SLOTCHECK_REFUSED_HOOK(fork, "a child process")
SLOTCHECK_REFUSED_HOOK(system, "a child process")
SLOTCHECK_REFUSED_HOOK(popen, "a child process")
SLOTCHECK_REFUSED_HOOK(posix_spawn, "a child process")
SLOTCHECK_REFUSED_HOOK(posix_spawnp, "a child process")
SLOTCHECK_REFUSED_HOOK(execv, "a child process")
SLOTCHECK_REFUSED_HOOK(execve, "a child process")
SLOTCHECK_REFUSED_HOOK(execvp, "a child process")

SLOTCHECK_REFUSED_HOOK(pthread_cancel, "the cancellation of a thread")

SLOTCHECK_REFUSED_HOOK(pthread_getattr_np, "a property of a real thread")
SLOTCHECK_REFUSED_HOOK(pthread_getname_np, "a property of a real thread")
SLOTCHECK_REFUSED_HOOK(pthread_getaffinity_np, "a property of a real thread")
SLOTCHECK_REFUSED_HOOK(pthread_getschedparam, "a property of a real thread")
SLOTCHECK_REFUSED_HOOK(pthread_getcpuclockid, "a property of a real thread")

SLOTCHECK_REFUSED_HOOK(mprotect, "the protection of pages")

SLOTCHECK_UNHOOKED_STRING_FUNCTION(__mempcpy)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(__stpcpy)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(__stpncpy)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(__strtok_r)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(memfrob)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(strfry)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(strxfrm)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(strcasecmp_l)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(strncasecmp_l)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(strxfrm_l)
SLOTCHECK_UNHOOKED_STRING_FUNCTION(strcoll_l)

SLOTCHECK_REFUSED_HOOK(sem_unlink, "a file")
SLOTCHECK_REFUSED_HOOK(pthread_mutex_setprioceiling, "a property of a real thread")
SLOTCHECK_REFUSED_HOOK(pthread_mutexattr_setrobust, "a robust mutex")
SLOTCHECK_REFUSED_HOOK(__pthread_register_cancel, "pthread_cleanup_push in C that was compiled without -fexceptions")
SLOTCHECK_REFUSED_HOOK(__pthread_register_cancel_defer,
                       "pthread_cleanup_push in C that was compiled without -fexceptions")

/// It returns twice on one stack, which a function cannot pass on. `fork` may always stand in for it.
SLOTCHECK_INTERPOSER(pid_t, vfork, ()) {
  if (in_user_code()) Runtime::get().refuse("a child process (vfork)", SLOTCHECK_CALLER);
  return fork();
}

SLOTCHECK_REPLACED_HOOK(int, swapcontext, (void* from, void* to), (from, to),
                        (Runtime::get().refuse("a stack of its own (swapcontext)", SLOTCHECK_CALLER), 0))

}  // extern "C"

}  // namespace slotcheck::hooks
