#include "wire/channel.h"

#include <arpa/inet.h>

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/security/credentials.h"

namespace crossjoin {

namespace {

constexpr size_t kWideBufferBytes = 32 << 20;

// Channels share a connection only if they share the object of their credentials.
Channel Open(const std::string& target, const ChannelOptions& options,
             const std::shared_ptr<grpc::ChannelCredentials>& security, bool wide) {
  const Credentials& credentials = options.credentials;
  const int half_patience = static_cast<int>(absl::ToInt64Milliseconds(options.patience / 2));
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, half_patience);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, half_patience);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  if (IsLoopback(target)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  if (wide) {
    arguments.SetResourceQuota(grpc::ResourceQuota().Resize(kWideBufferBytes));
  } else {
    arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    arguments.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 8 << 20);
    arguments.SetInt(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, 4 << 20);
  }
  if (options.to_workers) {
    arguments.SetMaxReceiveMessageSize(1 << 30);
    arguments.SetServiceConfigJSON(
        R"({"loadBalancingConfig": [{"round_robin": {}}], "healthCheckConfig": {"serviceName": ""}})");
  }
  if (!credentials.server_name.empty()) arguments.SetSslTargetNameOverride(credentials.server_name);
  return {grpc::CreateCustomChannel(target, security, arguments), credentials.token,
          [=] { return Open(target, options, security, /*wide=*/true); },
          [=] { return Open(target, options, security, wide); }};
}

// A proxy has no gRPC status to give, so it resets the stream or answers in plain HTTP.
absl::Status SeenThroughProxy(absl::Status status, uint64_t bytes_written, bool answered) {
  constexpr uint64_t kUsualProxyLimit = 1 << 20;
  const bool reset = absl::IsInternal(status) && absl::StrContains(status.message(), "RST_STREAM");
  const bool refused = absl::StrContains(status.message(), "status: 413");
  if (refused || (reset && !answered && bytes_written > kUsualProxyLimit / 2)) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the request was cut off (", status.message(),
        "); a proxy on the way may limit its size: for nginx, set client_max_body_size 0"));
  }
  return reset ? absl::UnavailableError(status.message()) : status;
}

}  // namespace

Channel Channel::To(const std::string& target, const ChannelOptions& options) {
  const Credentials& credentials = options.credentials;
  return Open(target, options,
              credentials.uses_tls() ? grpc::SslCredentials({credentials.roots, credentials.key,
                                                             credentials.certificate})
                                     : grpc::InsecureChannelCredentials(),
              /*wide=*/false);
}

bool IsLoopback(absl::string_view address) {
  if (absl::StartsWith(address, "unix:")) return true;
  for (const char* scheme : {"dns:///", "dns:", "ipv4:", "ipv6:"}) {
    absl::ConsumePrefix(&address, scheme);
  }
  if (absl::StrContains(address, ',')) return false;
  const std::string host(absl::EndsWith(address, "]") ? address
                                                      : address.substr(0, address.rfind(':')));
  in_addr ipv4{};
  return absl::EqualsIgnoreCase(host, "localhost") || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &ipv4) == 1 && ntohl(ipv4.s_addr) >> 24 == 127);
}

bool IsOverrun(const absl::Status& status) {
  return absl::IsResourceExhausted(status) && status.message() == "Buffers full";
}

struct Call::State {
  // An operation's tag is its own address.
  struct Operation {
    bool pending = false;
    bool ok = false;

    void* Start() {
      pending = true;
      return this;
    }
  };

  // Returns false if the deadline passes first.
  bool Await(const Operation& operation, absl::Time deadline = absl::InfiniteFuture()) {
    constexpr absl::Duration kPoll = absl::Milliseconds(25);
    while (operation.pending) {
      void* tag = nullptr;
      bool ok = false;
      const absl::Time until = std::min(deadline, absl::Now() + kPoll);
      if (queue.AsyncNext(&tag, &ok, absl::ToChronoTime(until)) ==
          grpc::CompletionQueue::GOT_EVENT) {
        *static_cast<Operation*>(tag) = {false, ok};
      } else if (!cancelled && stop()) {
        Cancel();
      } else if (until == deadline) {
        return false;
      }
    }
    return true;
  }

  void Cancel() {
    cancelled = true;
    context.TryCancel();
  }

  StopCheck stop;
  grpc::ClientContext context;
  grpc::CompletionQueue queue;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream;
  grpc::ByteBuffer incoming;
  Operation writing;
  Operation reading;
  bool cancelled = false;
  bool unreadable = false;
  bool finished = false;
  grpc::Status status;
  bool reached = false;
  std::string peer;
  uint64_t bytes_read = 0;
  uint64_t bytes_written = 0;
};

Call::Call(const Channel& channel, const std::string& method, StopCheck stop)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.stop = std::move(stop);
  if (!channel.token.empty()) state.context.AddMetadata("authorization", "Bearer " + channel.token);
  // A broken channel fails a call at once, and reconnects only while some thread waits on it.
  if (channel.open_wide && channel.transport->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE) {
    channel.transport->WaitForStateChange(GRPC_CHANNEL_TRANSIENT_FAILURE,
                                          absl::ToChronoTime(absl::Now() + absl::Milliseconds(3)));
  }
  state.stream =
      grpc::GenericStub(channel.transport).PrepareCall(&state.context, method, &state.queue);
  state.stream->StartCall(state.writing.Start());
  state.Await(state.writing);
  state.reached = state.writing.ok;
  if (!state.reached) return;
  state.peer = state.context.peer();
  state.stream->Read(&state.incoming, state.reading.Start());
}

Call::~Call() {
  if (!state_->finished) state_->Cancel();
  Finish().IgnoreError();
  state_->queue.Shutdown();
  void* tag = nullptr;
  for (bool ok = false; state_->queue.Next(&tag, &ok);) {
  }
}

bool Call::Write(const google::protobuf::MessageLite& message, bool last) {
  State& state = *state_;
  grpc::ByteBuffer buffer;
  bool owned = false;
  if (!state.writing.ok ||
      !grpc::SerializationTraits<google::protobuf::MessageLite>::Serialize(message, &buffer, &owned)
           .ok()) {
    return false;
  }
  state.bytes_written += buffer.Length();
  state.stream->Write(buffer, last ? grpc::WriteOptions().set_last_message() : grpc::WriteOptions(),
                      state.writing.Start());
  state.Await(state.writing);
  return state.writing.ok;
}

Call::Event Call::Read(google::protobuf::MessageLite& message, absl::Duration wait) {
  State& state = *state_;
  if (!state.Await(state.reading, absl::Now() + wait)) return Event::kTimeout;
  if (!state.reading.ok || state.cancelled) return Event::kEnd;
  grpc::ByteBuffer buffer;
  buffer.Swap(&state.incoming);
  state.stream->Read(&state.incoming, state.reading.Start());
  state.bytes_read += buffer.Length();
  if (grpc::SerializationTraits<google::protobuf::MessageLite>::Deserialize(&buffer, &message)
          .ok()) {
    return Event::kMessage;
  }
  state.unreadable = true;
  state.Cancel();
  return Event::kEnd;
}

absl::Status Call::Finish() {
  State& state = *state_;
  if (!std::exchange(state.finished, true)) {
    while (state.Await(state.reading) && state.reading.ok) {
      state.stream->Read(&state.incoming, state.reading.Start());
    }
    state.stream->Finish(&state.status, state.writing.Start());
    state.Await(state.writing);
  }
  if (state.unreadable) return absl::DataLossError("the server sent a message that does not parse");
  if (state.cancelled) return absl::CancelledError("the call was cancelled");
  // Only the caller cancels; the same code from elsewhere means that the server went away.
  const bool dropped = state.status.error_code() == grpc::StatusCode::CANCELLED;
  return SeenThroughProxy({dropped ? absl::StatusCode::kUnavailable
                                   : static_cast<absl::StatusCode>(state.status.error_code()),
                           state.status.error_message()},
                          state.bytes_written, state.bytes_read > 0);
}

uint64_t Call::bytes_read() const { return state_->bytes_read; }

bool Call::reached() const { return state_->reached; }

std::string Call::peer() const {
  return absl::StrReplaceAll(state_->peer,
                             {{"ipv4:", ""}, {"ipv6:", ""}, {"%5B", "["}, {"%5D", "]"}});
}

}  // namespace crossjoin
