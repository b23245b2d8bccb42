#include "server/http/http_server.h"

#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <event2/event.h>
#include <event2/http.h>
#include <event2/listener.h>
#include <openssl/ssl.h>
#include <sys/eventfd.h>

#include <csignal>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/strip.h"
#include "kernels/status_macros.h"
#include "server/net/sockets.h"

namespace crossjoin {
namespace {

constexpr int kUnauthorized = 401;
constexpr int kForbidden = 403;

absl::string_view Header(evhttp_request* request, const char* name) {
  return absl::NullSafeStringView(
      evhttp_find_header(evhttp_request_get_input_headers(request), name));
}

std::string TokenOf(evhttp_request* request) {
  absl::string_view value = Header(request, "Authorization");
  if (absl::ConsumePrefix(&value, "Bearer ")) return std::string(value);
  std::string user_and_password;
  if (!absl::ConsumePrefix(&value, "Basic ") || !absl::Base64Unescape(value, &user_and_password)) {
    return "";
  }
  return user_and_password.substr(user_and_password.find(':') + 1);
}

// Another site's script could read an unguarded page by pointing its own name at loopback.
bool NamesLoopback(evhttp_request* request) {
  const absl::string_view host = Header(request, "Host");
  return host.empty() || IsLoopback(host) || IsLoopback(absl::StrCat(host, ":80"));
}

void Reply(evhttp_request* request, int code, const std::string& body,
           const char* content_type = "text/plain; charset=utf-8") {
  evkeyvalq* headers = evhttp_request_get_output_headers(request);
  evhttp_add_header(headers, "Content-Type", content_type);
  evhttp_add_header(headers, "Cache-Control", "no-store");
  evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
  evhttp_add_header(
      headers, "Content-Security-Policy",
      "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'");
  if (code == kUnauthorized) {
    evhttp_add_header(headers, "WWW-Authenticate", R"(Basic realm="crossjoin", charset="UTF-8")");
  }
  if (evhttp_request_get_command(request) != EVHTTP_REQ_HEAD) {
    evbuffer_add(evhttp_request_get_output_buffer(request), body.data(), body.size());
  }
  evhttp_send_reply(request, code, nullptr, nullptr);
}

}  // namespace

struct HttpServer::State {
  void Answer(evhttp_request* request) const {
    bufferevent* connection =
        evhttp_connection_get_bufferevent(evhttp_request_get_connection(request));
    const bool tls = secrets != nullptr && secrets->tls() != nullptr;
    if (tls && bufferevent_openssl_get_ssl(connection) == nullptr) {
      Reply(request, kForbidden, "This page needs TLS.\n");
    } else if (secrets != nullptr && !secrets->Accepts(TokenOf(request))) {
      Reply(request, kUnauthorized, "Give the server's token as the password.\n");
    } else if (secrets != nullptr && loopback && !tls && !secrets->has_token() &&
               !NamesLoopback(request)) {
      Reply(request, kForbidden, "Open this page as localhost, or give the server a token.\n");
    } else if (absl::NullSafeStringView(
                   evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request))) != document.path) {
      Reply(request, HTTP_NOTFOUND, "There is only " + document.path + "\n");
    } else {
      Reply(request, HTTP_OK, document.render(), document.content_type.c_str());
    }
  }

  // Null for a plain connection.
  bufferevent* Connect() const {
    if (DescriptorsAreShort()) Pause();
    const std::shared_ptr<SSL_CTX> tls = secrets != nullptr ? secrets->tls() : nullptr;
    if (tls == nullptr) return nullptr;
    return bufferevent_openssl_socket_new(loop.get(), -1, SSL_new(tls.get()),
                                          BUFFEREVENT_SSL_ACCEPTING, BEV_OPT_CLOSE_ON_FREE);
  }

  void Pause() const {
    for (evconnlistener* listener : listeners) evconnlistener_disable(listener);
  }

  void Resume() const {
    if (DescriptorsAreShort()) return;
    for (evconnlistener* listener : listeners) evconnlistener_enable(listener);
  }

  const Secrets* secrets;
  Document document;
  bool loopback;
  int port;
  Descriptor ended{eventfd(0, EFD_CLOEXEC)};
  std::unique_ptr<event_base, decltype(&event_base_free)> loop{event_base_new(), event_base_free};
  std::unique_ptr<evhttp, decltype(&evhttp_free)> http{evhttp_new(loop.get()), evhttp_free};
  std::unique_ptr<event, decltype(&event_free)> tick{nullptr, event_free};
  std::vector<evconnlistener*> listeners{};
  std::thread thread{};
};

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const std::string& address,
                                                              const Secrets* secrets,
                                                              Document document) {
  CJ_ASSIGN_OR_RETURN(Sockets sockets, Sockets::Listen(address));
  auto state =
      std::make_unique<State>(secrets, std::move(document), IsLoopback(address), sockets.port);
  evhttp* http = state->http.get();
  evhttp_set_allowed_methods(http, EVHTTP_REQ_GET | EVHTTP_REQ_HEAD);
  evhttp_set_timeout(http, /*timeout_in_secs=*/10);
  evhttp_set_max_headers_size(http, 16 << 10);
  evhttp_set_max_body_size(http, 0);
  evhttp_set_bevcb(
      http, [](event_base*, void* self) { return static_cast<State*>(self)->Connect(); },
      state.get());
  evhttp_set_gencb(
      http, [](evhttp_request* request, void* self) { static_cast<State*>(self)->Answer(request); },
      state.get());
  for (Descriptor& socket : sockets.descriptors) {
    evconnlistener* listener =
        evhttp_bound_socket_get_listener(evhttp_accept_socket_with_handle(http, socket.Release()));
    evconnlistener_set_error_cb(
        listener, [](evconnlistener* failed, void*) { evconnlistener_disable(failed); });
    state->listeners.push_back(listener);
  }
  const auto on_tick = [](evutil_socket_t, auto what, void* self) {
    const auto& ticked = *static_cast<State*>(self);
    if ((what & EV_READ) != 0) event_base_loopbreak(ticked.loop.get());
    ticked.Resume();
  };
  state->tick.reset(
      event_new(state->loop.get(), state->ended.get(), EV_READ | EV_PERSIST, on_tick, state.get()));
  const timeval second{.tv_sec = 1, .tv_usec = 0};
  event_add(state->tick.get(), &second);
  state->thread = std::thread([loop = state->loop.get()] {
    sigset_t broken_pipe;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, nullptr);
    event_base_dispatch(loop);
  });
  return std::unique_ptr<HttpServer>(new HttpServer(std::move(state)));
}

HttpServer::HttpServer(std::unique_ptr<State> state) : state_(std::move(state)) {}

HttpServer::~HttpServer() {
  eventfd_write(state_->ended.get(), 1);
  state_->thread.join();
}

int HttpServer::port() const { return state_->port; }

}  // namespace crossjoin
