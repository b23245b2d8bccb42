// A connection to a server, and calls on it that never block for long.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "google/protobuf/message_lite.h"
#include "kernels/stop_check.h"

namespace grpc {
class Channel;
}

namespace crossjoin {

// Certificates and keys are PEM text.
struct Credentials {
  bool tls = false;         // implied by any of the next three
  std::string roots;        // to check the server with; empty for the system's
  std::string certificate;  // with `key`, for mutual TLS
  std::string key;
  std::string server_name;  // to expect in its certificate, if not the address's host
  std::string token;

  bool uses_tls() const { return tls || !roots.empty() || !certificate.empty() || !key.empty(); }
  bool operator==(const Credentials&) const = default;
};

struct ChannelOptions {
  Credentials credentials;
  // A peer that answers no ping for about this long is taken for dead.
  absl::Duration patience = absl::Seconds(20);
  // Spread calls over every healthy address that the target resolves to, and accept large replies.
  bool to_workers = false;
};

// Servers accept pings this often, so `patience` may be as low as twice this.
inline constexpr absl::Duration kLeastPingInterval = absl::Milliseconds(250);

// Thread-safe, and cheap to copy.
struct Channel {
  // Connects on first use.
  static Channel To(const std::string& target, const ChannelOptions& options);

  // A channel holds little for a slow reader, but each large message costs it a round trip. This
  // gives one call a connection whose window grows to suit the link. If too much piles up behind
  // a slow reader, the call ends with a status that IsOverrun.
  Channel Wide() const { return open_wide ? open_wide() : *this; }

  // gRPC resolves a name again only when a connection breaks. This resolves it now, and shares the
  // connections that are open.
  Channel Refreshed() const { return reopen ? reopen() : *this; }

  std::shared_ptr<grpc::Channel> transport;
  std::string token;
  std::function<Channel()> open_wide{};  // null within one process, like the next
  std::function<Channel()> reopen{};
};

// The most that a server takes in one message. Problems travel in pieces, and may be larger.
inline constexpr size_t kMaxRequestBytes = 64 << 20;

// Whether HOST:PORT, or a gRPC name, can only mean this machine.
bool IsLoopback(absl::string_view address);

bool IsOverrun(const absl::Status& status);

// One RPC of any kind. It reads one message ahead. Destroying it cancels it. Not thread-safe.
class Call {
 public:
  enum class Event { kMessage, kTimeout, kEnd };

  // `method` is a full name, such as "/crossjoin.v1.CrossjoinService/Rank". Waits poll `stop`,
  // which cancels the call.
  Call(const Channel& channel, const std::string& method, StopCheck stop);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  // Returns false if the call has ended.
  bool Write(const google::protobuf::MessageLite& message, bool last = false);

  Event Read(google::protobuf::MessageLite& message,
             absl::Duration wait = absl::InfiniteDuration());

  // Discards any further messages, and returns how the call ended.
  absl::Status Finish();

  // The bytes of the messages read so far.
  uint64_t bytes_read() const;

  // Whether the call went out on a working connection; and if so, to which HOST:PORT.
  bool reached() const;
  std::string peer() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace crossjoin
