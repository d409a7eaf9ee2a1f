#include <slotcheck/harness/cli/command_documents.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/harness/cli/command_table.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck::cli {
namespace {

std::string roff(std::string_view text) {
  std::string escaped;
  for (const char letter : text) escaped += letter == '-' ? "\\-" : std::string(1, letter);
  return escaped;
}

std::string spelled_options(const Command& command) {
  std::string text;
  for (const std::string& name : split(command.options, ' ')) text += (text.empty() ? "--" : " --") + name;
  return text;
}

template <class Values>
std::string names_among(const Values& values) {
  std::string names;
  for (const auto value : values) names += fmt::format("{} ", name_of(value));
  return names;
}

}  // namespace

std::string man_page() {
  std::string page = fmt::format(".TH SLOTCHECK 1 \"\" \"slotcheck " SLOTCHECK_VERSION
                                 "\"\n.nh\n.ad l\n.SH NAME\nslotcheck \\- find and explain concurrency bugs\n"
                                 ".SH SYNOPSIS\n.B slotcheck\nCOMMAND [ARGUMENT...] [OPTION...] [\\-\\- "
                                 "COMPILER_FLAG...]\n.SH DESCRIPTION\n{}\n.PP\n"
                                 "IMPL is source files, or a name that\n.B list\nshows. {}\n.SH COMMANDS\n",
                                 purpose_text, roff(sources_text));
  for (const Command& command : commands()) {
    page += fmt::format(".TP\n\\fB{}\\fR {}\n{}.\n.br\nOptions: {}\n", command.name, command.operands,
                        roff(command.job), roff(spelled_options(command)));
  }
  page += ".SH OPTIONS\n";
  for (const auto& [name, help] : option_help())
    page += fmt::format(".TP\n\\fB{}\\fR {}\n{}.\n", roff("--" + name), help.value == nullptr ? "" : help.value,
                        roff(help.meaning));
  return page + fmt::format(
                    ".SH EXIT STATUS\n{}\n.SH ENVIRONMENT\n.TP\n.BR CC \", \" CXX\nThe compilers for sources.\n"
                    ".TP\n.B SLOTCHECK_CACHE\nThe folder for their builds.\n.SH SEE ALSO\nThe manual, in "
                    "share/doc/slotcheck.\n",
                    exit_status_text);
}

std::string bash_completion() {
  std::set<std::string> first_words;
  std::string by_command;
  std::map<std::string, std::string> second_words;
  for (const Command& command : commands()) {
    const std::vector<std::string> words = split(command.name, ' ');
    first_words.insert(words.front());
    if (words.size() > 1) second_words[words.front()] += words.back() + " ";
    by_command += fmt::format("    \"{} \"*) words=\"{}\" ;;\n", command.name, spelled_options(command));
  }
  std::string by_last_word = fmt::format(
      "    --model | --models) words=\"{}\" ;;\n    --strategy) words=\"{}\" ;;\n"
      "    --property) words=\"{}\" ;;\n    --spec) words=\"{}\" ;;\n",
      names_among(all_models), names_among(all_strategies), names_among(all_properties),
      names_among(all_specifications));
  for (const auto& [first, second] : second_words)
    by_last_word += fmt::format("    {}) words=\"{}\" ;;\n", first, second);
  return fmt::format(R"(# Completion for slotcheck. What it does not know is completed as a file.
_slotcheck() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words=
  [[ $current == -* ]] && case "${{COMP_WORDS[*]:1}}" in
{}  esac
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
{}  esac
  ((COMP_CWORD == 1)) && words="{}"
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _slotcheck slotcheck
)",
                     by_command, by_last_word, fmt::join(first_words, " "));
}

}  // namespace slotcheck::cli
