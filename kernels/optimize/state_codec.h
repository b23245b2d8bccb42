// Packs a subtree's state into bytes, and reads it back without trusting it.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

#include "absl/strings/string_view.h"

namespace crossjoin {

class StateWriter {
 public:
  template <typename T>
    requires std::is_trivially_copyable_v<T>
  StateWriter& Put(T value) {
    bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
    return *this;
  }

  template <typename T>
  StateWriter& Put(const std::vector<T>& values) {
    Put<uint64_t>(values.size());
    bytes_.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T));
    return *this;
  }

  StateWriter& Put(const std::string& bytes) {
    Put<uint64_t>(bytes.size()).bytes_ += bytes;
    return *this;
  }

  std::string Finish() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

// After a read past the end, values stay as they were and complete() is false.
class StateReader {
 public:
  explicit StateReader(absl::string_view bytes) : rest_(bytes) {}

  template <typename T>
    requires std::is_trivially_copyable_v<T>
  StateReader& Get(T& value) {
    if (Holds(1, sizeof value)) Copy(&value, sizeof value);
    return *this;
  }

  template <typename T>
  StateReader& Get(std::vector<T>& values) {
    uint64_t size = 0;
    if (!Get(size).Holds(size, sizeof(T))) return *this;
    values.resize(size);
    if (size > 0) Copy(values.data(), size * sizeof(T));
    return *this;
  }

  StateReader& Get(std::string& bytes) {
    uint64_t size = 0;
    if (!Get(size).Holds(size, 1)) return *this;
    bytes.resize(size);
    Copy(bytes.data(), size);
    return *this;
  }

  bool ok() const { return ok_; }
  bool complete() const { return ok_ && rest_.empty(); }

 private:
  bool Holds(uint64_t count, size_t each) { return ok_ = ok_ && count <= rest_.size() / each; }

  void Copy(void* to, size_t bytes) {
    std::memcpy(to, rest_.data(), bytes);
    rest_.remove_prefix(bytes);
  }

  absl::string_view rest_;
  bool ok_ = true;
};

template <typename... Fields>
std::string PackFields(const Fields&... fields) {
  StateWriter writer;
  (writer.Put(fields), ...);
  return writer.Finish();
}

// Returns whether the bytes held just these fields.
template <typename... Fields>
bool UnpackFields(absl::string_view bytes, Fields&... fields) {
  StateReader reader(bytes);
  (reader.Get(fields), ...);
  return reader.complete();
}

}  // namespace crossjoin
