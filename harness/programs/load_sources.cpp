#include <slotcheck/harness/programs/load_sources.hpp>

#include <dlfcn.h>
#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>

#include <slotcheck/harness/programs/compiler.hpp>
#include <slotcheck/harness/programs/program_scenario.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/processor_branch.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

void* open_module(const std::string& path) {
  if (void* const handle = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)) return handle;
  const std::string message = dlerror();
  constexpr std::string_view undefined = "undefined symbol: ";
  const std::size_t at = message.find(undefined);
  if (message.find("GLIBCXX_") != std::string::npos && at == std::string::npos)
    throw Error(
        "the compiler needs a newer libstdc++ than the one that slotcheck has loaded; put its folder in "
        "LD_LIBRARY_PATH: " +
        message);
  if (at == std::string::npos) throw Error("cannot load the compiled sources: " + message);
  throw Error(fmt::format("the sources use {}, which none of them defines; add its file, or its library after --",
                          readable_name(message.substr(at + undefined.size()))));
}

std::vector<Constructor> functions_between(void* module, const char* first, const char* end) {
  return {static_cast<const Constructor*>(dlsym(module, first)), static_cast<const Constructor*>(dlsym(module, end))};
}

MainFunction main_of(const Image& module) {
  for (const Symbol& symbol : symbols_of(module)) {
    if (symbol.name == "main" && symbol.is_function) return reinterpret_cast<MainFunction>(symbol.bytes.start);
  }
  return nullptr;
}

bool has_users_scenarios() { return all_scenarios().front()->info.is_users; }

}  // namespace

void load_sources(const Sources& sources, Purpose purpose) {
  if (has_users_scenarios()) throw Error("this program has tests of its own; give sources to slotcheck itself");
  if (dlsym(RTLD_DEFAULT, "__tsan_init") == nullptr)
    throw Error("this build of slotcheck has no hooks for compiled code");
  const Compiled compiled =
      compile(sources, purpose == Purpose::simulation ? Product::instrumented_module : Product::native_module);
  void* const module = open_module(compiled.path);
  adopt_user_module(static_cast<const char*>(dlsym(module, constructors_symbol)) - 1);
  set_current_sources(sources);
  prepare_warnings();
  set_source_files(compiled.source_files);
  if (purpose == Purpose::simulation) inspect_module(compiled.blind_spots, module);

  const std::vector<Constructor> constructors = functions_between(module, constructors_symbol, destructors_symbol);
  const MainFunction main = main_of(user_image());
  if (main == nullptr) {
    for (const Constructor construct : constructors) construct(0, nullptr, environ);
    if (!has_users_scenarios()) throw Error("the sources have no main, and declare no register, object or test");
    return;
  }
  for (const std::string_view name : imports_of(user_image())) {
    if (name.starts_with("_ZN9slotcheck") || name.starts_with("_ZN7testing14InitGoogleTest"))
      throw Error(
          "the sources have a main and also call slotcheck or run GoogleTest; leave that main out, or build them with "
          "slotcheck_add_executable");
  }

  auto program = std::make_shared<ProgramScenario>(std::filesystem::path(sources.files.front()).stem(), "program");
  if (purpose == Purpose::simulation) {
    program->entry = entry_of_main(program->info.name, main, constructors,
                                   functions_between(module, destructors_symbol, end_of_destructors_symbol));
  } else {
    const Compiled executable = compile(sources, Product::native_executable);
    program->run_natively = [path = executable.path] { return become_program(path); };
    program->compiler = executable.compiler;
    program->flags = executable.flags;
  }
  add_scenario(program);
}

}  // namespace slotcheck
