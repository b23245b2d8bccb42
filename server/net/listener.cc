#include "server/net/listener.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include <cerrno>
#include <utility>
#include <vector>

#include "absl/time/clock.h"
#include "server/telemetry/log.h"

namespace crossjoin {
namespace {

constexpr size_t kMostSilent = 256;
constexpr absl::Duration kLongestSilence = absl::Seconds(10);

}  // namespace

Listener::Listener(Sockets sockets, std::function<void(Descriptor)> serve)
    : sockets_(std::move(sockets)),
      serve_(std::move(serve)),
      ended_(eventfd(0, EFD_CLOEXEC)),
      thread_(&Listener::Run, this) {}

Listener::~Listener() {
  eventfd_write(ended_.get(), 1);
  thread_.join();
}

void Listener::WarnOfShortage() {
  if (absl::Now() - warned_ < absl::Seconds(10)) return;
  warned_ = absl::Now();
  Log(Severity::kWarning, "too many connections",
      {{"error", "idle connections are closed; while descriptors are short, new ones are too"}});
}

void Listener::Accept(int socket) {
  if (silent_.size() >= kMostSilent || (!silent_.empty() && DescriptorsAreShort())) {
    WarnOfShortage();
    silent_.pop_front();
  }
  const bool refused = DescriptorsAreShort();
  Descriptor connection(accept4(socket, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (refused) {
    WarnOfShortage();
    if (connection.get() < 0) absl::SleepFor(absl::Milliseconds(50));
  } else if (connection.get() >= 0) {
    const int on = 1;
    setsockopt(connection.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    silent_.push_back({std::move(connection), absl::Now()});
  }
}

void Listener::Run() {
  while (true) {
    std::vector<pollfd> watched;
    for (const Silent& each : silent_) watched.push_back({each.connection.get(), POLLIN, 0});
    const size_t first_socket = watched.size();
    for (const Descriptor& socket : sockets_.descriptors) {
      watched.push_back({socket.get(), POLLIN, 0});
    }
    watched.push_back({ended_.get(), POLLIN, 0});
    poll(watched.data(), watched.size(), silent_.empty() ? -1 : 1000);
    if (watched.back().revents != 0) return;

    const absl::Time now = absl::Now();
    for (size_t at = 0; at < first_socket; ++at) {
      Silent each = std::move(silent_.front());
      silent_.pop_front();
      char byte = 0;
      if (watched[at].revents == 0) {
        if (now - each.accepted < kLongestSilence) silent_.push_back(std::move(each));
      } else if (recv(each.connection.get(), &byte, 1, MSG_PEEK) == 1) {
        serve_(std::move(each.connection));
      }
    }
    for (size_t at = first_socket; at + 1 < watched.size(); ++at) {
      if (watched[at].revents != 0) Accept(watched[at].fd);
    }
  }
}

}  // namespace crossjoin
