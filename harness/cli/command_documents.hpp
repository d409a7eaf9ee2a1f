#pragma once

#include <string>

namespace slotcheck::cli {

std::string man_page();
std::string bash_completion();

}  // namespace slotcheck::cli
