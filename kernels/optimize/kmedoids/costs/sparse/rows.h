// A sparse cost matrix by points: each point's nearest candidates in order, and a cap that no
// candidate outside the row undercuts. Takes 16 bytes for each entry, and 24 for each point.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/types/span.h"

namespace crossjoin::kmedoids {

inline constexpr uint32_t kNobody = ~uint32_t{0};

// The position of an id in an ascending list; or kNobody.
inline uint32_t PositionIn(absl::Span<const uint32_t> ids, uint32_t id) {
  const auto* const found = std::lower_bound(ids.begin(), ids.end(), id);
  return found != ids.end() && *found == id ? found - ids.begin() : kNobody;
}

struct Entry {
  double cost;
  uint32_t candidate;  // a position in the list of candidates that the rows were made for

  friend bool operator<(const Entry& a, const Entry& b) {
    return a.cost != b.cost ? a.cost < b.cost : a.candidate < b.candidate;
  }
};

class Rows {
 public:
  size_t size() const { return starts_.size() - 1; }
  size_t entries() const { return entries_.size() - size(); }

  // After a row comes the entry {cap, kNobody}, so a walk up to any price within the cap ends.
  absl::Span<const Entry> operator[](size_t point) const {
    return {&entries_[starts_[point]], starts_[point + 1] - starts_[point] - 1};
  }
  double cap(size_t point) const { return entries_[starts_[point + 1] - 1].cost; }

  // A row is its entries, in order, and then its cap.
  void Add(Entry entry) { entries_.push_back(entry); }
  void AddAll(absl::Span<const Entry> row) {
    entries_.insert(entries_.end(), row.begin(), row.end());
  }
  void EndRow(double cap) {
    entries_.push_back({cap, kNobody});
    starts_.push_back(entries_.size());
  }

  void Reserve(size_t rows, size_t entries) {
    entries_.reserve(rows + entries);
    starts_.reserve(rows + 1);
  }

 private:
  std::vector<Entry> entries_;
  std::vector<size_t> starts_ = {0};
};

}  // namespace crossjoin::kmedoids
