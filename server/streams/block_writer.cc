#include "server/streams/block_writer.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"

namespace crossjoin {

size_t BlockWriter::Window(const Runtime& runtime) {
  return std::min(runtime.pool.threads(), 16);  // more would only wait for the wire
}

uint64_t BlockWriter::MemoryBytes(const Runtime& runtime) {
  return (Window(runtime) + 3) * (ExpandedBytes(false) + TileBatcher::kFactorBytes);
}

BlockWriter::BlockWriter(Runtime& runtime, const v1::EnumerateRequest& request,
                         const Output& output)
    : runtime_(runtime),
      factored_(request.factored()),
      sampled_(request.has_sample()),
      limit_(request.has_limit() ? std::optional(request.limit()) : std::nullopt),
      output_(output),
      // A CPU thread expands rows many times faster than the wire takes them, so a GPU does it only
      // on demand.
      device_(runtime.devices.demanded() ? runtime.devices.First() : nullptr),
      expansions_(runtime.metrics),
      lane_(runtime.pool, [this] { return ExpandOne(); }) {}

bool BlockWriter::Write(TileBatch batch, const Position& from, const Position& to) {
  std::erase_if(spares_, [](const Response& spare) { return spare.use_count() > 1; });
  if (spares_.empty()) spares_.push_back(std::make_shared<v1::EnumerateResponse>());
  Response response = std::move(spares_.back());
  spares_.pop_back();
  response->mutable_block()->set_first_rank(sampled_ ? std::to_string(from.skip)
                                                     : from.rank.get_str());
  response->set_resume_begin(to.rank.get_str());
  response->set_resume_skip(to.skip);
  if (limit_.has_value()) response->set_resume_limit(*limit_ -= batch.rows);
  if (factored_) {
    encoder_.Encode(batch, *response->mutable_block());
    return Send(std::move(response));
  }
  expansions_.Push({std::move(batch), std::move(response)});
  if (needs_help_) lane_.Wake();
  return expansions_.size() <= Window(runtime_) || WriteOldest();
}

bool BlockWriter::Flush() {
  while (expansions_.size() > 0) {
    if (!WriteOldest()) return false;
  }
  return true;
}

bool BlockWriter::ExpandOne() {
  const auto claim = expansions_.Take();
  if (!claim.has_value()) return false;
  const auto& [batch, response] = *claim->task;
  v1::Block& block = *response->mutable_block();
  block.set_rows(batch.rows);
  WriteShape(batch.shape, *block.mutable_shape());
  const size_t bytes = batch.rows * batch.shape.row_bytes();
  std::string& cells = *block.mutable_cells();
  cells.resize(bytes + kPadding);
  Device* const device = device_;
  Backend& backend = device != nullptr ? *device->backend : CpuBackend();
  if (const absl::Status status = backend.Expand(batch, reinterpret_cast<uint8_t*>(cells.data()));
      !status.ok()) {
    runtime_.devices.Report(*device, status);
    device_ = nullptr;
    expansions_.HandBack(claim->id);
    return true;
  }
  cells.resize(bytes);
  expansions_.Finish(claim->id, response);
  return true;
}

// When the pool is busy with other jobs, the stream goes on with its own thread.
bool BlockWriter::WriteOldest() {
  const absl::Time began = absl::Now();
  std::optional<Response> response;
  while (!response.has_value()) {
    if (expansions_.oldest_is_unclaimed()) ExpandOne();
    response = expansions_.Collect(absl::Milliseconds(10));
  }
  const absl::Time expanded = absl::Now();
  const bool sent = Send(*std::move(response));
  // Where the wire is the slower, other threads would only take processors from it.
  needs_help_ = expanded - began > absl::Now() - expanded;
  return sent;
}

bool BlockWriter::Send(Response response) {
  if (!output_(response)) return false;
  runtime_.metrics.CountRows(response->block().rows());
  spares_.push_back(std::move(response));
  return true;
}

}  // namespace crossjoin
