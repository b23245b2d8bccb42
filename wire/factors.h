// The factored encoding of a stream, as space.proto specifies it. Neither class is thread-safe.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "crossjoin/v1/space.pb.h"
#include "kernels/generate/tile_batch.h"

namespace crossjoin {

void WriteShape(RowShape shape, v1::Shape& message);

// Fails with kDataLoss unless the shape is one that a space can have.
absl::StatusOr<RowShape> ReadShape(const v1::Shape& message);

class FactorEncoder {
 public:
  // Sets every field of `block` but its rank. Sends each table only the first time.
  void Encode(const TileBatch& batch, v1::Block& block);

 private:
  absl::flat_hash_map<std::shared_ptr<const Table>, uint32_t> numbers_;
  size_t table_bytes_ = 0;
};

class FactorDecoder {
 public:
  // Trusts nothing: a batch that this returns expands within its bounds. Fails with kDataLoss.
  absl::StatusOr<TileBatch> Decode(const v1::Block& block);

 private:
  absl::Status AddTable(const v1::Table& message, RowShape shape);

  std::vector<std::shared_ptr<const Table>> tables_;
  size_t table_bytes_ = 0;
};

}  // namespace crossjoin
