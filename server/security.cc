#include "server/security.h"

#include <arpa/inet.h>
#include <openssl/crypto.h>
#include <openssl/pem.h>

#include <utility>

#include "absl/strings/match.h"
#include "grpc/grpc.h"
#include "kernels/status_macros.h"
#include "wire/digest.h"

namespace crossjoin {
namespace {

constexpr char kRefusal[] = "the bearer token is missing or wrong";

bool IsLoopback(const std::string& address) {
  const std::string host = address.substr(0, address.rfind(':'));
  in_addr ipv4{};
  return host == "localhost" || host == "[::1]" || absl::StartsWith(address, "unix:") ||
         (inet_pton(AF_INET, host.c_str(), &ipv4) == 1 && ntohl(ipv4.s_addr) >> 24 == 127);
}

// gRPC would only say that it cannot bind.
bool KeyMatches(const std::string& certificate, const std::string& key) {
  using Bio = std::unique_ptr<BIO, decltype(&BIO_free)>;
  const Bio certificate_text(BIO_new_mem_buf(certificate.c_str(), -1), BIO_free);
  const Bio key_text(BIO_new_mem_buf(key.c_str(), -1), BIO_free);
  char no_password[] = "";
  const std::unique_ptr<X509, decltype(&X509_free)> x509(
      PEM_read_bio_X509(certificate_text.get(), nullptr, nullptr, no_password), X509_free);
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> secret(
      PEM_read_bio_PrivateKey(key_text.get(), nullptr, nullptr, no_password), EVP_PKEY_free);
  return x509 != nullptr && secret != nullptr &&
         X509_check_private_key(x509.get(), secret.get()) == 1;
}

class Gate final : public grpc::experimental::Interceptor {
 public:
  Gate(grpc::ServerContextBase& context, const TokenCheck& check)
      : context_(context), check_(check) {}

  void Intercept(grpc::experimental::InterceptorBatchMethods* methods) override {
    using Hook = grpc::experimental::InterceptionHookPoints;
    if (methods->QueryInterceptionHookPoint(Hook::POST_RECV_INITIAL_METADATA) &&
        !check_(context_).ok()) {
      grpc_call_cancel_with_status(context_.c_call(), GRPC_STATUS_UNAUTHENTICATED, kRefusal,
                                   nullptr);
    }
    methods->Proceed();
  }

 private:
  grpc::ServerContextBase& context_;
  const TokenCheck& check_;
};

class Gates final : public grpc::experimental::ServerInterceptorFactoryInterface {
 public:
  explicit Gates(TokenCheck check) : check_(std::move(check)) {}

  grpc::experimental::Interceptor* CreateServerInterceptor(
      grpc::experimental::ServerRpcInfo* call) override {
    const bool open =
        call->method() != nullptr && absl::StartsWith(call->method(), "/grpc.health.v1.Health/");
    return open ? nullptr : new Gate(*call->server_context(), check_);
  }

 private:
  TokenCheck check_;
};

}  // namespace

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> ListenerCredentials(
    const ServerOptions& options) {
  const bool tls = !options.certificate.empty() || !options.key.empty();
  const bool mutual = !options.client_roots.empty();
  if (mutual && !tls) return Invalid("--tls-client-ca needs --tls-cert and --tls-key");
  if (!IsLoopback(options.listen) && !options.insecure &&
      !(tls && (mutual || !options.token.empty()))) {
    return Invalid(options.listen,
                   " is open to other machines: give --tls-cert and --tls-key, with a token or "
                   "--tls-client-ca; or else pass --insecure");
  }
  if (!tls) return grpc::InsecureServerCredentials();
  if (!KeyMatches(options.certificate, options.key)) {
    return Invalid("--tls-cert and --tls-key must be a certificate and its own unencrypted key");
  }
  grpc::SslServerCredentialsOptions ssl(
      mutual ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
             : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE);
  ssl.pem_root_certs = options.client_roots;
  ssl.pem_key_cert_pairs = {{options.key, options.certificate}};
  return grpc::SslServerCredentials(ssl);
}

// Comparing digests takes the same time whatever a caller sends.
TokenCheck::TokenCheck(const std::string& token)
    : expected_digest_(token.empty() ? "" : Sha256("Bearer " + token)) {}

absl::Status TokenCheck::operator()(const grpc::ServerContextBase& context) const {
  if (expected_digest_.empty()) return absl::OkStatus();
  const auto header = context.client_metadata().find("authorization");
  if (header != context.client_metadata().end()) {
    const std::string digest = Sha256({header->second.data(), header->second.size()});
    if (CRYPTO_memcmp(digest.data(), expected_digest_.data(), kDigestBytes) == 0) {
      return absl::OkStatus();
    }
  }
  return absl::UnauthenticatedError(kRefusal);
}

std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface> TokenCheck::Interceptors()
    const {
  return std::make_unique<Gates>(*this);
}

}  // namespace crossjoin
