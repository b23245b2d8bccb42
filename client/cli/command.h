// What a subcommand of `crossjoin` is, and how it declares its flags.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/status.h"

namespace crossjoin::cli {

class Session;

// The values of a flag that may be given many times. Unlike a list, it is not split at commas.
struct Repeated {
  std::vector<std::string> values;
};

// Plain data, so that only main.cc needs the option parser.
struct Flag {
  std::string name;  // such as "-o,--output"; without a dash, a positional argument, required
                     // unless optional
  std::variant<bool*, std::string*, std::optional<std::string>*, std::vector<std::string>*,
               uint32_t*, std::optional<uint32_t>*, std::optional<uint64_t>*,
               std::optional<double>*, Repeated*>
      target;
  std::string help;
  std::vector<std::string> choices{};
};

// A heading of --help with its flags.
struct FlagGroup {
  std::string heading;
  std::vector<Flag> flags;
};

struct Usage {
  std::string name;
  std::string summary;
  std::vector<FlagGroup> groups;  // they point into the command
  std::string examples;
};

class Command {
 public:
  virtual ~Command() = default;

  virtual Usage Declare() = 0;
  virtual absl::Status Run(Session& session) = 0;
};

// These are in commands/.
using CommandMaker = std::unique_ptr<Command>();
CommandMaker CombinationsCommand, PermutationsCommand, ProductCommand, NestedCommand,
    PartitionsCommand, CompositionsCommand, SetPartitionsCommand, KMedoidsCommand, KnapsackCommand,
    CellsCommand, ClassifyCommand, PredictCommand, JobsCommand, StatusCommand;

// In the order of --help.
inline constexpr CommandMaker* kCommands[] = {
    CombinationsCommand, PermutationsCommand,  ProductCommand,  NestedCommand,   PartitionsCommand,
    CompositionsCommand, SetPartitionsCommand, KMedoidsCommand, KnapsackCommand, CellsCommand,
    ClassifyCommand,     PredictCommand,       JobsCommand,     StatusCommand};

}  // namespace crossjoin::cli
