// What reaches outside the program. The name of a test ends with what its refusal must say.
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <thread>

#include "cases.hpp"

namespace {

CASE("refused-fopen") { std::fopen("missing", "r"); }
CASE("refused-a file") { const std::ifstream file("missing"); }
CASE("refused-a socket") { socket(AF_UNIX, SOCK_STREAM, 0); }
CASE("refused-a signal") { std::signal(SIGUSR1, SIG_IGN); }
CASE("refused-a child process") { fork(); }
CASE("refused-standard input") { std::cin.get(); }
CASE("refused-1,000 threads") {
  while (true) std::thread([] {}).join();
}

}  // namespace
