// The gRPC services. Each handler passes the gate, and delegates.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "grpcpp/impl/service_type.h"
#include "server/detached/detached_jobs.h"
#include "server/rpc/rpc.h"
#include "server/scheduling/runtime.h"
#include "server/solves/attached.h"

namespace crossjoin {

using Services = std::vector<std::unique_ptr<grpc::Service>>;
using StatusReport = std::function<v1::GetStatusResponse()>;

// The references outlive the services.
std::unique_ptr<grpc::Service> MakeCrossjoinService(Gate& gate, Runtime& runtime,
                                                    AttachedSolves& solves, StatusReport report);
std::unique_ptr<grpc::Service> MakeWorkerService(Gate& gate, Runtime& runtime);
std::unique_ptr<grpc::Service> MakeJobService(Gate& gate, Runtime& runtime, DetachedJobs& jobs);

// In its versions v1 and v1alpha. It lists `names`, itself and the health service.
Services MakeReflection(Gate& gate, std::vector<std::string> names);

}  // namespace crossjoin
