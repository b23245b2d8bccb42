#include "server/net/sockets.h"

#include <netdb.h>
#include <netinet/in.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <memory>
#include <system_error>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

absl::Status CannotListen(const std::string& address, int error) {
  return absl::UnavailableError(absl::StrCat("cannot listen on ", address, ": ",
                                             error == EADDRINUSE ? "the port is already in use"
                                             : error == EADDRNOTAVAIL
                                                 ? "the address is not this machine's"
                                                 : std::generic_category().message(error)));
}

// Returns errno, or 0.
int AddSocket(const sockaddr* address, socklen_t length, Sockets& sockets) {
  Descriptor made(socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (made.get() < 0) return errno;
  const int on = 1;
  const int off = 0;
  setsockopt(made.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (address->sa_family == AF_INET6) {
    setsockopt(made.get(), IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off);
  }
  if (bind(made.get(), address, length) != 0 || listen(made.get(), SOMAXCONN) != 0) return errno;
  sockets.descriptors.push_back(std::move(made));
  return 0;
}

absl::StatusOr<Sockets> ListenOnPath(const std::string& address, absl::string_view path) {
  absl::ConsumePrefix(&path, "//");
  sockaddr_un local{.sun_family = AF_UNIX, .sun_path = {}};
  if (path.empty() || path.size() >= sizeof local.sun_path) {
    return CannotListen(address, ENAMETOOLONG);
  }
  path.copy(local.sun_path, path.size());
  if (std::error_code absent; std::filesystem::is_socket(local.sun_path, absent)) {
    unlink(local.sun_path);
  }
  Sockets sockets;
  if (const int error = AddSocket(reinterpret_cast<sockaddr*>(&local), sizeof local, sockets)) {
    return CannotListen(address, error);
  }
  return sockets;
}

// Every address of the host gets the port that the first has. It is enough that one is usable.
absl::StatusOr<Sockets> ListenOnHost(const std::string& address, const std::string& host,
                                     int port) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &hints, &found)) {
    return absl::UnavailableError(
        absl::StrCat("cannot listen on ", address, ": ", gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  Sockets sockets{.descriptors = {}, .port = port};
  int error = 0;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    in_port_t& its_port =
        reinterpret_cast<sockaddr_in*>(each->ai_addr)->sin_port;  // IPv6 has it there too
    its_port = htons(sockets.port);
    error = AddSocket(each->ai_addr, each->ai_addrlen, sockets);
    if (error == EADDRINUSE && sockets.descriptors.empty()) break;
    socklen_t length = each->ai_addrlen;
    if (error == 0 && getsockname(sockets.descriptors.back().get(), each->ai_addr, &length) == 0) {
      sockets.port = ntohs(its_port);
    }
  }
  if (sockets.descriptors.empty()) return CannotListen(address, error);
  return sockets;
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

absl::Status CheckAddress(const std::string& address) {
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  if (address.starts_with("unix:") ||
      (colon != std::string::npos && colon > 0 &&
       absl::SimpleAtoi(address.substr(colon + 1), &port) && port <= 65535)) {
    return absl::OkStatus();
  }
  return Invalid("\"", address, "\" is not an address of the form HOST:PORT");
}

absl::StatusOr<Sockets> Sockets::Listen(const std::string& address) {
  CJ_RETURN_IF_ERROR(CheckAddress(address));
  if (absl::string_view path = address; absl::ConsumePrefix(&path, "unix:")) {
    return ListenOnPath(address, path);
  }
  const size_t colon = address.rfind(':');
  const int port = std::stoi(address.substr(colon + 1));
  std::string host = address.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (host != "0.0.0.0" && host != "::") return ListenOnHost(address, host, port);
  // Either wildcard means both IPv6 and IPv4, where the machine has both.
  absl::StatusOr<Sockets> both = ListenOnHost(address, "::", port);
  if (both.ok()) return both;
  return ListenOnHost(address, "0.0.0.0", port);
}

// A new descriptor takes the lowest free number.
bool DescriptorsAreShort() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const Descriptor probe(eventfd(0, EFD_CLOEXEC));
  return probe.get() < 0 ||
         probe.get() + std::min<rlim_t>(limit.rlim_cur / 8, 512) >= limit.rlim_cur;
}

void RaiseDescriptorLimit() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = std::max(limit.rlim_cur, std::min<rlim_t>(limit.rlim_max, 1 << 16));
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace crossjoin
