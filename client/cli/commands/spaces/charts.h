// Draws a histogram or a Pareto front.
#ifndef CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_CHARTS_H_
#define CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_CHARTS_H_

#include <string>

#include "crossjoin/v1/jobs.pb.h"

namespace crossjoin::cli {

std::string ReductionSvg(const v1::Legend& legend, const v1::Result& result);

}  // namespace crossjoin::cli

#endif  // CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_CHARTS_H_
