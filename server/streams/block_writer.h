// Writes a stream's batches in order: as factors, or expanded on the server's threads.
// Not thread-safe.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "crossjoin/v1/crossjoin.pb.h"
#include "server/scheduling/ordered_queue.h"
#include "server/scheduling/runtime.h"
#include "server/tasks/stream_cutter.h"
#include "wire/factors.h"

namespace crossjoin {

class BlockWriter {
 public:
  using Response = std::shared_ptr<v1::EnumerateResponse>;

  // Blocks while the client is not reading, and returns false once it has gone. A response stays
  // unchanged for as long as it is shared.
  using Output = std::function<bool(const Response&)>;

  // What the rows of one block may come to.
  static size_t ExpandedBytes(bool factored) { return factored ? 32 << 20 : 512 << 10; }

  // The most that one holds, with what gRPC buffers for it.
  static uint64_t MemoryBytes(const Runtime& runtime);

  BlockWriter(Runtime& runtime, const v1::EnumerateRequest& request, const Output& output);

  // Both return false once the client has gone.
  bool Write(TileBatch batch, const Position& from, const Position& to);
  bool Flush();

 private:
  struct Expansion {
    TileBatch batch;
    Response response;
  };

  static size_t Window(const Runtime& runtime);

  bool ExpandOne();
  bool WriteOldest();
  bool Send(Response response);

  Runtime& runtime_;
  const bool factored_;
  const bool sampled_;
  std::optional<uint64_t> limit_;  // of the rows still to come
  const Output& output_;
  std::atomic<Device*> device_;  // null for the CPU
  FactorEncoder encoder_;
  bool needs_help_ = false;
  std::vector<Response> spares_;  // reused, since fresh pages cost more than filling them
  OrderedQueue<Expansion, Response> expansions_;
  Lane lane_;  // last, so that its steps end first
};

}  // namespace crossjoin
