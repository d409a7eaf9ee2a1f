#include <slotcheck/slotcheck.hpp>

int main(int argc, char** argv) { return slotcheck::run_command_line(argc, argv); }
