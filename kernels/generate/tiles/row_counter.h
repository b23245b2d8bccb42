// Counts the rows of a walk without expanding them. Not thread-safe.
#pragma once

#include <functional>
#include <utility>

#include "kernels/generate/tile.h"

namespace crossjoin {

class RowCounter final : public TileSink {
 public:
  // Hears of the rank that a filtered walk has reached, and returns whether to go on.
  using Watcher = std::function<bool(const BigInt& rank)>;

  explicit RowCounter(Watcher watch) : watch_(std::move(watch)) {}

  const BigInt& rows() const { return rows_; }

  bool Take(const Tile& tile) override {
    rows_ += tile.rows;
    return true;
  }

  bool Reach(const BigInt& rank, uint64_t /*skip*/) override { return watch_(rank); }

 private:
  const Watcher watch_;
  BigInt rows_;
};

}  // namespace crossjoin
