// The gRPC services. A handler checks the caller, delegates, converts the status and records it.
#pragma once

#include <memory>
#include <vector>

#include "grpcpp/impl/service_type.h"
#include "server/runtime.h"
#include "server/security.h"

namespace crossjoin {

// `runtime` outlives them.
std::vector<std::unique_ptr<grpc::Service>> MakeServices(Runtime& runtime, const TokenCheck& check);

}  // namespace crossjoin
