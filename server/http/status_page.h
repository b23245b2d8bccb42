// The status page: one HTML document with no scripts and no outside assets.
#pragma once

#include <string>
#include <vector>

#include "crossjoin/v1/jobs.pb.h"

namespace crossjoin {

struct ServerView {
  v1::GetStatusResponse status;
  std::vector<v1::Operation> detached;
  std::vector<v1::Operation> attached;
  std::string store_error;
};

std::string StatusPage(const ServerView& view);

}  // namespace crossjoin
