// A solve's cost and bound against time, as an SVG element.
#pragma once

#include <string>

#include "crossjoin/v1/jobs.pb.h"

namespace crossjoin {

// Empty if there is nothing to draw. Its two lines have the classes `objective` and `bound`.
std::string Chart(const v1::History& history);

// Such as "42 s" or "3.5 h".
std::string ShortDuration(double seconds);

}  // namespace crossjoin
