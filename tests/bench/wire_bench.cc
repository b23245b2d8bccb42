// Full rows delivered to this process from a server in another, in both encodings, beside raw TCP
// between two processes. Arguments: the server's address, and its process id.
#include <arpa/inet.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>

#include "client/client.h"
#include "tests/bench/stopwatch.h"
#include "wire/process.h"

namespace crossjoin {
namespace {

constexpr size_t kChunk = 1 << 20;

// A child process sends a reused buffer whenever this one connects.
class RawTcp {
 public:
  RawTcp() {
    const int listener = socket(AF_INET, SOCK_STREAM, 0);
    socklen_t size = sizeof address_;
    if (bind(listener, Address(), size) != 0 || listen(listener, 1) != 0 ||
        getsockname(listener, Address(), &size) != 0) {
      std::abort();
    }
    child_ = fork();
    if (child_ != 0) return;
    alarm(600);
    for (int peer = 0; (peer = accept(listener, nullptr, nullptr)) >= 0; close(peer)) {
      for (int i = 0; i < 2000 && write(peer, buffer_.data(), kChunk) > 0;) ++i;
    }
    _exit(0);
  }
  RawTcp(const RawTcp&) = delete;
  RawTcp& operator=(const RawTcp&) = delete;
  ~RawTcp() {
    kill(child_, SIGKILL);
    waitpid(child_, nullptr, 0);
  }

  double Receive() {
    const int peer = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(peer, Address(), sizeof address_) != 0) std::abort();
    double bytes = 0;
    for (ssize_t got = 0; (got = read(peer, buffer_.data(), kChunk)) > 0;) {
      bytes += static_cast<double>(got);
    }
    close(peer);
    return bytes;
  }

 private:
  sockaddr* Address() { return reinterpret_cast<sockaddr*>(&address_); }

  sockaddr_in address_{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  std::vector<char> buffer_ = std::vector<char>(kChunk, 1);
  pid_t child_ = 0;
};

double ReceiveRows(const Client& client, const v1::EnumerateRequest& request, bool plain_rows,
                   double& wire_bytes) {
  RowStream stream = client.Enumerate(request, NeverStop, plain_rows);
  double bytes = 0;
  while (const RowBlock* block = stream.Next()) {
    Escape(block->cells);
    bytes += static_cast<double>(block->bytes());
  }
  wire_bytes = static_cast<double>(stream.wire_bytes());
  return stream.status().ok() ? bytes : 0;
}

double PeakMegabytes(const std::string& process) {
  std::ifstream status("/proc/" + process + "/status");
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kibibytes;
  }
  return kibibytes * 1024 / 1e6;
}

}  // namespace
}  // namespace crossjoin

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  crossjoin::TuneProcess();
  crossjoin::RawTcp tcp;
  const auto client = crossjoin::Client::Connect(argv[1]);
  std::printf(
      "| space | raw TCP GB/s | rows GB/s | of raw TCP | factored GB/s | × rows | × fewer bytes "
      "|\n|---|--:|--:|--:|--:|--:|--:|\n");
  for (const auto& [n, k] : {std::pair{100, 5}, {50, 8}}) {
    crossjoin::v1::EnumerateRequest request;
    request.mutable_space()->mutable_combinations()->set_n(n);
    request.mutable_space()->mutable_combinations()->set_k(k);
    double plain = 0;
    double factored = 0;
    const std::vector<double> rates = crossjoin::BestRates(
        {[&] { return tcp.Receive(); },
         [&] { return crossjoin::ReceiveRows(client, request, true, plain); },
         [&] { return crossjoin::ReceiveRows(client, request, false, factored); }});
    std::printf("| C(%d,%d) | %.2f | %.2f | %.0f%% | %.1f | %.1f | %.0f |\n", n, k, rates[0] / 1e9,
                rates[1] / 1e9, 100 * rates[1] / rates[0], rates[2] / 1e9, rates[2] / rates[1],
                plain / factored);
  }
  std::printf("\nPeak memory: client %.0f MB, server %.0f MB.\n", crossjoin::PeakMegabytes("self"),
              crossjoin::PeakMegabytes(argv[2]));
}
