// What the server counts, in a Prometheus registry. Thread-safe.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"

namespace crossjoin {

class Metrics {
 public:
  Metrics();
  ~Metrics();

  void CountRequest(const std::string& method, absl::StatusCode code, double seconds);
  void CountRows(uint64_t rows);
  void CountShard(const std::string& runner);
  void CountRetry();
  void CountUpload();
  void AddQueued(int tasks);

  // Adds a gauge that is read at each scrape. Call it before the first.
  void Watch(const std::string& name, const std::string& help, std::function<double()> read,
             const std::string& device = "");

  // In Prometheus's text format.
  std::string Text() const;

 private:
  struct Families;
  std::unique_ptr<Families> families_;
};

}  // namespace crossjoin
