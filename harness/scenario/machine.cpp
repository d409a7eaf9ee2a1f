#include <slotcheck/harness/scenario/machine.hpp>

#include <sys/utsname.h>

#include <fstream>
#include <map>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/slotcheck.hpp>

namespace slotcheck {
namespace {

/// Ends the name of a processor that has only exclusive pairs for a read-modify-write.
constexpr std::string_view without_single_atomics = ", without LSE";

std::map<std::string, std::string> first_processor_facts() {
  std::map<std::string, std::string> facts;
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line) && !line.empty();) {
    const std::string_view text = line;
    if (const std::size_t colon = text.find(':'); colon != std::string_view::npos)
      facts.emplace(trim(text.substr(0, colon)), trim(text.substr(colon + 1)));
  }
  return facts;
}

}  // namespace

Machine Machine::here() {
  utsname system{};
  uname(&system);
  std::map<std::string, std::string> facts = first_processor_facts();
  Machine machine{system.machine, facts["model name"], std::string(trim(SLOTCHECK_COMPILER)), SLOTCHECK_COMPILE_FLAGS,
                  false};
  const std::string implementer = facts["CPU implementer"];
  if (!implementer.empty()) machine.processor = "ARM implementer " + implementer + ", part " + facts["CPU part"];
  if (!implementer.empty() && facts["Features"].find("atomics") == std::string::npos)
    machine.processor += without_single_atomics;
  // qemu-user shows the host's processor or, in later versions, an ARM one from implementer 0.
  const bool is_foreign =
      machine.architecture == "aarch64" ? implementer.empty() || implementer == "0x00" : !implementer.empty();
  machine.is_emulated =
      is_foreign || machine.processor.starts_with("QEMU TCG") || machine.processor.starts_with("VirtualApple");
  return machine;
}

std::optional<Model> Machine::model() const {
  if (is_emulated) return std::nullopt;
  if (architecture == "x86_64") return Model::x86;
  if (architecture == "aarch64") return processor.ends_with(without_single_atomics) ? Model::arm_llsc : Model::arm_rcpc;
  return std::nullopt;
}

}  // namespace slotcheck
