// crossjoin: parses the command line, runs one command, and turns its status into an exit code.
#include <unistd.h>

#include <csignal>
#include <iostream>

#include "CLI/CLI.hpp"
#include "absl/strings/numbers.h"
#include "client/cli/command.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/progress_line.h"
#include "client/cli/session.h"
#include "wire/process.h"

namespace crossjoin::cli {
namespace {

constexpr int kBadRequest = 2;
constexpr int kInterrupted = 130;
constexpr int kTerminated = 143;

// CLI11's own conversion would read 010 as eight, and -1 as a huge number.
template <typename Number>
Number ToNumber(const Flag& flag, const std::string& text) {
  Number number{};
  if constexpr (std::is_floating_point_v<Number>) {
    if (absl::SimpleAtod(text, &number) && number >= 0) return number;
  } else {
    if (absl::SimpleAtoi(text, &number)) return number;
  }
  throw CLI::ValidationError(flag.name, Quoted(text) + " is not a " +
                                            (std::is_integral_v<Number> ? "whole " : "") +
                                            "number, 0 or more, within range");
}

template <typename Target>
CLI::Option* Add(CLI::App& app, const Flag& flag, Target& target) {
  if constexpr (std::is_same_v<Target, bool>) {
    return app.add_flag(flag.name, target, flag.help);
  } else if constexpr (std::is_same_v<Target, std::vector<std::string>>) {
    return app.add_option(flag.name, target, flag.help)
        ->allow_extra_args(false)
        ->delimiter(',')
        ->type_name("LIST");
  } else if constexpr (std::is_same_v<Target, Repeated>) {
    return app.add_option(flag.name, target.values, flag.help)
        ->allow_extra_args(false)
        ->type_name("TEXT");
  } else {
    const auto store = [flag, &target](const std::string& text) {
      if constexpr (std::is_assignable_v<Target&, std::string>) {
        target = text;
      } else if constexpr (std::is_integral_v<Target>) {
        target = ToNumber<Target>(flag, text);
      } else {
        target = ToNumber<typename Target::value_type>(flag, text);
      }
    };
    CLI::Option* option = app.add_option_function<std::string>(flag.name, store, flag.help);
    if constexpr (std::is_same_v<Target, std::string>) option->default_str(target);
    return option->type_name(!flag.choices.empty()                        ? ""
                             : std::is_assignable_v<Target&, std::string> ? "TEXT"
                                                                          : "NUMBER");
  }
}

void AddGroup(CLI::App& app, const FlagGroup& group) {
  for (const Flag& flag : group.flags) {
    CLI::Option* option =
        std::visit([&](auto* target) { return Add(app, flag, *target); }, flag.target);
    option->group(group.heading)
        ->required(flag.name[0] != '-' &&
                   !std::holds_alternative<std::optional<std::string>*>(flag.target));
    if (!flag.choices.empty()) option->check(CLI::IsMember(flag.choices));
  }
}

int ExitCode(const absl::Status& status) {
  if (Interrupted()) return Terminated() ? kTerminated : kInterrupted;
  if (status.ok() || IsPipeClosed(status)) return 0;
  const bool bad_request = absl::IsInvalidArgument(status) || absl::IsOutOfRange(status);
  return bad_request ? kBadRequest : 1;
}

int Main(int argc, char** argv, Session& session) {
  CLI::App app("Streams combinations, permutations and nested spaces, and solves problems exactly.",
               "crossjoin");
  app.set_version_flag("--version", Version());
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  AddGroup(app, {"", session.Flags().flags});
  app.footer(R"(Examples:
  crossjoin combinations -n 50 -k 8 --limit 5
  crossjoin kmedoids examples/cities.csv -k 5 --metric haversine
  crossjoin kmedoids --help)");

  std::vector<std::unique_ptr<Command>> commands;
  for (CommandMaker* make : kCommands) commands.push_back(make());
  Command* chosen = nullptr;
  for (const std::unique_ptr<Command>& command : commands) {
    const Usage usage = command->Declare();
    CLI::App& sub = *app.add_subcommand(usage.name, usage.summary);
    for (const FlagGroup& group : usage.groups) AddGroup(sub, group);
    AddGroup(sub, session.Flags());
    sub.footer("Examples:\n" + usage.examples)->callback([&] { chosen = command.get(); });
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadRequest;
  }
  if (chosen == nullptr) {
    std::cerr << app.help();
    return kBadRequest;
  }
  const absl::Status status = session.Explain(chosen->Run(session));
  const int code = ExitCode(status);
  if (!status.ok() && !IsPipeClosed(status) && !(Interrupted() && absl::IsCancelled(status))) {
    Tell(std::string(status.message()));
  }
  return code;
}

}  // namespace
}  // namespace crossjoin::cli

int main(int argc, char** argv) {
  crossjoin::TuneProcess();
  crossjoin::cli::CatchInterrupts();
  std::signal(SIGXFSZ,
              SIG_IGN);  // so that a write past the limit of file size fails as on a full disk
  crossjoin::cli::Session session;
  int code = 1;
  try {
    code = crossjoin::cli::Main(argc, argv, session);
  } catch (const std::bad_alloc&) {
    std::cerr << "crossjoin: out of memory\n";
  } catch (const std::exception& error) {
    std::cerr << "crossjoin: " << error.what() << '\n';
  }
  // Every file is closed by now, and winding down the threads of a server would only take time.
  std::cout.flush();
  _exit(code);
}
