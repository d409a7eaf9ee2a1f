#include <slotcheck/harness/programs/compiler.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <filesystem>

#include <slotcheck/harness/programs/build_cache.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/files.hpp>
#include <slotcheck/scheduler/fixed_addresses.hpp>

#include <slotcheck/harness/support/bytes.hpp>
#include <slotcheck/harness/support/cores.hpp>
#include "build_assets.hpp"

namespace slotcheck {
namespace {

namespace fs = std::filesystem;
using Command = std::vector<std::string>;

Command& operator+=(Command& command, const Command& more) {
  command.insert(command.end(), more.begin(), more.end());
  return command;
}

std::string environment_value(const char* name) { return std::getenv(name) == nullptr ? "" : std::getenv(name); }
bool is_c_file(const std::string& path) { return path.ends_with(".c"); }

/// `$CC` and `$CXX` may be several words, as in "ccache g++".
Command compiler_for(bool is_c) {
  Command words = split(environment_value(is_c ? "CC" : "CXX"), ' ');
  std::erase(words, "");
  return words.empty() ? Command{is_c ? "cc" : "c++"} : words;
}

std::string identity_of(const Command& compiler) {
  std::string identity;
  for (const std::string& word : compiler) {
    identity += word + '\n';
    for (const std::string& folder : split(environment_value("PATH"), ':')) {
      std::error_code ignored;
      const fs::path program =
          fs::canonical(word.find('/') == std::string::npos ? fs::path(folder) / word : fs::path(word), ignored);
      if (program.empty()) continue;
      identity += program.string() + fingerprint_of(program) + '\n';
      // A wrapper such as ccache stands before the compiler itself.
      if (word.find('/') != std::string::npos) break;
    }
  }
  return identity;
}

/// The first line of its answer.
std::string version_of(const Command& compiler, bool is_c) {
  Command command = compiler;
  Child child(command += {"--version"});
  child.wait();
  if (child.status() != 0)
    throw Error(fmt::format("cannot run the compiler \"{}\"; install it, or name another in {}",
                            fmt::join(compiler, " "), is_c ? "CC" : "CXX"));
  return split(child.output(), '\n').front();
}

void run_all(const std::vector<Command>& commands, std::string_view failure) {
  const std::size_t jobs = usable_jobs();
  for (std::size_t first = 0; first < commands.size(); first += jobs) {
    std::deque<Child> children;
    for (std::size_t at = first; at < std::min(first + jobs, commands.size()); ++at)
      children.emplace_back(commands[at]);
    Child::wait_for_all(children);
    for (const Child& child : children) std::fputs(child.output().c_str(), stderr);
    if (std::any_of(children.begin(), children.end(), [](const Child& child) { return child.status() != 0; }))
      throw Error(std::string(failure));
  }
}

/// Symbols are needed to find code without hooks and to name it, and removing them changes no behaviour.
Command without_stripping(const Command& flags) {
  const auto strips = [](const std::string& option) {
    constexpr std::array<std::string_view, 6> options{"-s",           "-S", "-x", "--strip-all", "--strip-debug",
                                                      "--discard-all"};
    return std::ranges::find(options, option) != options.end();
  };
  Command kept;
  for (const std::string& flag : flags) {
    if (!kept.empty() && kept.back() == "-Xlinker" && strips(flag)) {
      kept.pop_back();
    } else if (flag.starts_with("-Wl,")) {
      Command options = split(flag, ',');
      std::erase_if(options, strips);
      if (options.size() > 1) kept.push_back(fmt::to_string(fmt::join(options, ",")));
    } else if (flag != "-s") {
      kept.push_back(flag);
    }
  }
  return kept;
}

/// See objects.hpp. SlotcheckAddExecutable.cmake has the same rule.
bool declares_objects(const std::string& file) {
  const std::string text = bytes_of(file);
  return text.find("slotcheck::object<") != std::string::npos ||
         ((text.find("::object<") != std::string::npos || text.find(" object<") != std::string::npos) &&
          text.find("Payload<") == std::string::npos);
}

class Builder {
 public:
  Builder(const Sources& sources, Product product)
      : sources_(sources),
        product_(product),
        has_c_(std::any_of(sources.files.begin(), sources.files.end(), is_c_file)),
        has_cpp_(!std::all_of(sources.files.begin(), sources.files.end(), is_c_file)),
        cache_(recipe()),
        output_(cache_.folder() / (product == Product::native_executable ? "program" : "module.so")) {}

  Compiled result() {
    if (!cache_.is_fresh(output_)) build();
    const std::string notes = bytes_of(cache_.folder() / "notes");
    ByteReader reader(notes);
    Compiled compiled{output_, std::string(reader.text()), flags_text(), {}, {}};
    for (std::uint64_t files = reader.number(); files > 0; --files) compiled.source_files.emplace_back(reader.text());
    while (!reader.at_end())
      compiled.blind_spots.push_back(
          {reader.number<BlindSpot::Kind>(), reader.number(), reader.number(), std::string(reader.text())});
    return compiled;
  }

 private:
  [[nodiscard]] std::string recipe() const {
    std::string text = fmt::format("{} {} {}\n{}\n", SLOTCHECK_VERSION, static_cast<int>(product_),
                                   fs::current_path().string(), sources_.as_text());
    // Another build of slotcheck may have other hooks and flags.
    text += fingerprint_of(own_executable()) + '\n';
    for (const char* name :
         {"CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH", "GCC_EXEC_PREFIX", "COMPILER_PATH"})
      text += environment_value(name) + '\n';
    return text + (has_c_ ? identity_of(compiler_for(true)) : "") + (has_cpp_ ? identity_of(compiler_for(false)) : "");
  }

  void build() {
    cache_.begin();
    const fs::path& folder = cache_.folder();
    for (const assets::Header& header : assets::public_headers) {
      fs::create_directories((folder / "slotcheck" / header.path).parent_path());
      write_text_file(folder / "slotcheck" / header.path, header.text);
    }
    if (has_c_) c_version_ = version_of(compiler_for(true), true);
    if (has_cpp_) cpp_version_ = version_of(compiler_for(false), false);

    std::vector<Command> commands;
    Command objects;
    for (const std::string& file : sources_.files) {
      objects.push_back(folder / fmt::format("{}.o", objects.size()));
      commands.push_back(compile_command(file, objects.back()));
    }
    run_all(commands, "the sources do not compile");
    run_all({link_command(objects)}, "the sources do not link");

    std::set<fs::path> inputs;
    for (const std::string& object : objects) inputs.merge(inputs_in_rule(object + ".d"));
    ByteWriter notes;
    notes.text(has_cpp_ ? cpp_version_ : c_version_).number(inputs.size());
    for (const fs::path& input : inputs) notes.text(input.lexically_normal().string());
    for (const BlindSpot& spot :
         product_ == Product::instrumented_module ? find_blind_spots(output_) : std::vector<BlindSpot>())
      notes.number(static_cast<std::uint64_t>(spot.kind)).number(spot.address).number(spot.length).text(spot.function);
    write_text_file(folder / "notes", notes.bytes());

    inputs.merge(inputs_in_rule(output_.string() + ".d"));
    for (const std::string& object : objects) {
      inputs.erase(object);
      fs::remove(object);
    }
    inputs.insert(folder / "notes");
    cache_.complete(output_, inputs);
  }

  [[nodiscard]] std::string flags_text() const {
    return fmt::format("-O2{}{}", sources_.flags.empty() ? "" : " ", fmt::join(sources_.flags, " "));
  }
  [[nodiscard]] fs::path prelude() const { return cache_.folder() / "slotcheck/scheduler/runtime/prelude.hpp"; }
  [[nodiscard]] bool is_clang(bool is_c) const {
    return (is_c ? c_version_ : cpp_version_).find("clang") != std::string::npos;
  }

  /// Leaves out what is for the linker, or for the other language.
  [[nodiscard]] Command users_flags_for(bool is_c) const {
    Command flags = sources_.flags;
    std::erase_if(flags, [&](const std::string& flag) {
      if (flag.starts_with("-std=")) return has_c_ && has_cpp_ && (flag.find("++") == std::string::npos) != is_c;
      return !flag.starts_with('-') && (flag.ends_with(".a") || flag.ends_with(".o") || flag.ends_with(".so"));
    });
    if (is_clang(is_c)) flags.emplace_back("-Qunused-arguments");
    return flags;
  }

  [[nodiscard]] Command instrumenting_flags(bool is_c) const {
    Command flags = split(assets::instrumenting_flags, ';');
    flags += split(is_clang(is_c) ? assets::clang_instrumenting_flags : assets::gcc_instrumenting_flags, ';');
    // With these two, libstdc++ uses the plain forms of its semaphores and of shared_ptr's counts, which take fewer
    // steps and mix no sizes.
    flags += {"-include",
              prelude(),
              "-DSLOTCHECK_INSTRUMENTED",
              "-D_GLIBCXX_USE_POSIX_SEMAPHORE=1",
              "-D_GLIBCXX_TSAN=1",
              "-ftls-model=global-dynamic"};
    // pthread_exit needs C to unwind as C++ does.
    if (is_c) flags.emplace_back("-fexceptions");
    // A local variable is seen to die only with its frame, so GCC is kept from merging frames where it need not.
    if (!is_clang(is_c)) flags += {"-fno-gnu-unique", "-fno-inline-functions-called-once"};
#ifdef __aarch64__
    if (!is_clang(is_c)) flags.emplace_back("-mtls-dialect=trad");
#endif
    return flags;
  }

  [[nodiscard]] Command compile_command(const std::string& file, const std::string& object) const {
    const bool is_c = is_c_file(file);
    Command command = compiler_for(is_c);
    command += {is_c ? "-std=gnu17" : "-std=gnu++20", "-O2", "-g", "-pthread", "-isystem", cache_.folder()};
    command += users_flags_for(is_c);
    if (!is_c && declares_objects(file)) command.emplace_back("-DSLOTCHECK_OBJECT_PAYLOAD");
    if (product_ == Product::instrumented_module) command += instrumenting_flags(is_c);
    if (product_ == Product::native_module)
      command.push_back(fmt::format("-DSLOTCHECK_COMPILE_FLAGS=R\"flags({})flags\"", flags_text()));
    if (product_ != Product::native_executable) command += {"-fPIC", "-fno-semantic-interposition"};
    return command += {"-MD", "-MF", object + ".d", "-MT", "object", "-c", file.starts_with('-') ? "./" + file : file,
                       "-o",  object};
  }

  [[nodiscard]] Command link_command(const Command& objects) const {
    Command command = compiler_for(!has_cpp_);
    command += objects;
    command += {"-o", output_, "-pthread", "-Xlinker", "--dependency-file=" + output_.string() + ".d"};
    if (product_ != Product::native_executable) {
      const fs::path script = cache_.folder() / "constructors.ld";
      write_text_file(script, fmt::format(R"(SECTIONS {{ .slotcheck_lists ALIGN(8) : {{
  {} = .; KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*))) KEEP(*(EXCLUDE_FILE(*crtbegin*.o) .init_array))
  {} = .; KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*))) KEEP(*(EXCLUDE_FILE(*crtbegin*.o) .fini_array))
  {} = .;
}} }} INSERT AFTER .data;
)",
                                          constructors_symbol, destructors_symbol, end_of_destructors_symbol));
      command += {"-shared", "-T", script, "-Wl,-Bsymbolic,-z,now"};
    }
    if (product_ == Product::instrumented_module) {
      command.push_back(fmt::format("-Wl,-Ttext-segment={:#x},--wrap=__tls_get_addr",
                                    static_cast<std::uintptr_t>(FixedRegion::program)));
      for (const std::string& function : split(assets::wrapped_functions, ';')) command.back() += ",--wrap=" + function;
    }
    command += without_stripping(sources_.flags);
    if (is_clang(!has_cpp_)) command.emplace_back("-Qunused-arguments");
    return command += {"-Wl,--as-needed", "-latomic", "-lm"};
  }

  const Sources& sources_;
  Product product_;
  bool has_c_;
  bool has_cpp_;
  CachedBuild cache_;
  fs::path output_;
  std::string c_version_;
  std::string cpp_version_;
};

}  // namespace

bool is_source_file(const std::string& path) {
  return path.ends_with(".c") || path.ends_with(".cc") || path.ends_with(".cpp") || path.ends_with(".cxx");
}

Compiled compile(const Sources& sources, Product product) {
  for (const std::string& file : sources.files) {
    std::error_code ignored;
    if (fs::is_directory(file, ignored)) errno = EISDIR;
    if (fs::is_directory(file, ignored) || access(file.c_str(), R_OK) != 0)
      throw Error(fmt::format("cannot read {}: {}", file, std::strerror(errno)));
  }
  return Builder(sources, product).result();
}

}  // namespace slotcheck
