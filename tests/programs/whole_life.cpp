// A program whose static constructors and destructors start and stop its threads. It prints the order of events, and
// with -DSTATUS=3 it exits with that.
#include <cassert>
#include <cstdio>
#include <iostream>
#include <string>
#include <thread>

#ifndef STATUS
#define STATUS 0
#endif

namespace {

int runs = 0;

struct Worker {
  Worker() : thread([] { std::printf("worker\n"); }) { assert(++runs == 1); }
  ~Worker() {
    thread.join();
    std::cout << name << std::hex << std::endl;
  }
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  std::string name = "the static destructor, whose name needs the heap";
  std::thread thread;
} worker;

}  // namespace

int main() {
  std::cout << std::to_string(runs) + " main\n";
  std::cerr << 10 << '\n';
  return STATUS;
}
