// The rows of an Enumerate call, a block at a time. Destroying it cancels the call.
// Not thread-safe.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/retry.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "kernels/generate/block_filler.h"
#include "kernels/generate/tile_batch.h"
#include "wire/channel.h"
#include "wire/factors.h"

namespace crossjoin {

class RowStream {
 public:
  // With the tables that it comes from, a block of this size stays in the second-level cache.
  static constexpr size_t kBlockBytes = 256 << 10;

  // Use Client::Enumerate.
  RowStream(Channel channel, std::string method, v1::EnumerateRequest request, Retry retry,
            StopCheck cancel);

  // The next rows, valid until the next call; or null at the end, or after an error.
  const RowBlock* Next();

  // The same, for about `bytes` of rows in memory that `allocate` gives: it gets their size, and
  // returns that much with kPadding to spare.
  const RowBlock* Next(size_t bytes, absl::FunctionRef<uint8_t*(size_t)> allocate);

  // The next rows as tiles, for expanding elsewhere; not for a stream of plain rows.
  const TileBatch* NextTiles();

  // Why there are no more rows.
  const absl::Status& status() const { return status_; }

  // The bytes of all the messages so far.
  uint64_t wire_bytes() const { return wire_bytes_; }

  // How much of the request has been received, from 0 to 1; negative if it has no stated end.
  double fraction() const;

 private:
  bool Receive();
  absl::Status Accept();

  Channel channel_;
  std::string method_;
  v1::EnumerateRequest request_;  // for the rows still to be received
  v1::EnumerateRequest asked_;    // without its space
  Retry retry_;
  StopCheck cancel_;
  std::unique_ptr<Call> call_;
  bool ended_ = false;
  absl::Status status_;
  uint64_t wire_bytes_ = 0;

  v1::EnumerateResponse response_;
  FactorDecoder decoder_;
  std::unique_ptr<TileBatch> batch_;
  std::optional<BatchReader> reader_;
  uint64_t unread_ = 0;  // rows of the response
  std::vector<uint8_t> buffer_;
  RowBlock block_;
};

}  // namespace crossjoin
