// A block of rows in the wire's format, without the copy that serialising its cells would make.
#pragma once

#include <memory>

#include "crossjoin/v1/crossjoin.pb.h"
#include "grpcpp/support/byte_buffer.h"

namespace crossjoin {

// The buffer shares `response`, which must not change until gRPC has let go of it.
grpc::ByteBuffer ToRowBuffer(const std::shared_ptr<v1::EnumerateResponse>& response);

}  // namespace crossjoin
