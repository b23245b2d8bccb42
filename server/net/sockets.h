// Listening sockets, and the descriptors that hold them.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace crossjoin {

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.Release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }
  int Release() { return std::exchange(number_, -1); }

 private:
  int number_;
};

// Fails unless it is HOST:PORT or unix:PATH.
absl::Status CheckAddress(const std::string& address);

// One for each address that a name has. None of them blocks.
struct Sockets {
  // Port 0 picks a free one.
  static absl::StatusOr<Sockets> Listen(const std::string& address);

  std::vector<Descriptor> descriptors;
  int port = 0;
};

// Whether the process is near its limit, so that what is left must go to its store and its workers.
bool DescriptorsAreShort();

// To 65,536, or as near as the hard limit allows.
void RaiseDescriptorLimit();

}  // namespace crossjoin
