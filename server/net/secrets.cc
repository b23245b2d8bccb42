#include "server/net/secrets.h"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <atomic>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "grpc/grpc.h"
#include "grpc/grpc_security.h"
#include "grpcpp/security/server_credentials.h"
#include "kernels/status_macros.h"
#include "wire/digest.h"

namespace crossjoin {
namespace {

using Bio = std::unique_ptr<BIO, decltype(&BIO_free)>;
using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;

std::vector<Certificate> ParseCertificates(const std::string& pem) {
  const Bio text(BIO_new_mem_buf(pem.c_str(), -1), BIO_free);
  std::vector<Certificate> certificates;
  while (X509* next = PEM_read_bio_X509(text.get(), nullptr, nullptr, nullptr)) {
    certificates.emplace_back(next, X509_free);
  }
  return certificates;
}

// This also finds the faults for which gRPC would only say that it cannot bind.
absl::StatusOr<std::shared_ptr<SSL_CTX>> MakeTls(const Credentials& credentials) {
  const absl::Cleanup forget_errors = ERR_clear_error;
  std::shared_ptr<SSL_CTX> tls(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  const Bio key_text(BIO_new_mem_buf(credentials.key.c_str(), -1), BIO_free);
  char no_password[] = "";
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key(
      PEM_read_bio_PrivateKey(key_text.get(), nullptr, nullptr, no_password), EVP_PKEY_free);
  const std::vector<Certificate> chain = ParseCertificates(credentials.certificate);
  if (chain.empty() || key == nullptr || X509_check_private_key(chain[0].get(), key.get()) != 1 ||
      SSL_CTX_use_certificate(tls.get(), chain[0].get()) != 1 ||
      SSL_CTX_use_PrivateKey(tls.get(), key.get()) != 1) {
    return Invalid("--tls-cert and --tls-key must be a certificate and its own unencrypted key");
  }
  for (size_t at = 1; at < chain.size(); ++at) SSL_CTX_add1_chain_cert(tls.get(), chain[at].get());
  SSL_CTX_set_min_proto_version(tls.get(), TLS1_2_VERSION);
  // A resumed session would skip the check of a client's certificate.
  SSL_CTX_set_options(tls.get(), SSL_OP_NO_TICKET);
  SSL_CTX_set_session_cache_mode(tls.get(), SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(tls.get(), 0);
  if (credentials.roots.empty()) return tls;
  const std::vector<Certificate> roots = ParseCertificates(credentials.roots);
  if (roots.empty()) return Invalid("--tls-client-ca holds no certificate that can be read");
  for (const Certificate& root : roots) {
    X509_STORE_add_cert(SSL_CTX_get_cert_store(tls.get()), root.get());
    SSL_CTX_add_client_CA(tls.get(), root.get());
  }
  SSL_CTX_set_verify(tls.get(), SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  return tls;
}

// Only gRPC's C interface can fetch certificates from memory at each handshake.
class RotatingCredentials final : public grpc::ServerCredentials {
 public:
  explicit RotatingCredentials(const Secrets& secrets) : secrets_(secrets) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            secrets_.latest().first.roots.empty()
                ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY,
            Fetch, this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  static grpc_ssl_certificate_config_reload_status Fetch(
      void* self, grpc_ssl_server_certificate_config** config) {
    auto& rotating = *static_cast<RotatingCredentials*>(self);
    const auto [latest, generation] = rotating.secrets_.latest();
    if (rotating.generation_.exchange(generation) == generation) {
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    }
    const grpc_ssl_pem_key_cert_pair pair{latest.key.c_str(), latest.certificate.c_str()};
    // gRPC insists on some roots, even where it asks no client for a certificate.
    const std::string& roots = latest.roots.empty() ? latest.certificate : latest.roots;
    *config = grpc_ssl_server_certificate_config_create(roots.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const Secrets& secrets_;
  std::atomic<int> generation_ = 0;
};

auto GuardsOf(const Credentials& credentials) {
  return std::tuple(credentials.certificate.empty(), credentials.roots.empty(),
                    credentials.token.empty());
}

}  // namespace

absl::Status Secrets::Set(const Credentials& credentials) {
  std::shared_ptr<SSL_CTX> tls;
  if (!credentials.certificate.empty() || !credentials.key.empty()) {
    CJ_ASSIGN_OR_RETURN(tls, MakeTls(credentials));
  } else if (!credentials.roots.empty()) {
    return Invalid("--tls-client-ca needs --tls-cert and --tls-key");
  }
  const absl::MutexLock lock(&mutex_);
  if (generation_ > 0 && GuardsOf(credentials) != GuardsOf(credentials_)) {
    return Invalid(
        "TLS, client certificates and the token cannot be switched on or off without a restart");
  }
  credentials_ = credentials;
  tls_ = std::move(tls);
  ++generation_;
  return absl::OkStatus();
}

absl::Status Secrets::CheckGuards(const std::string& address) const {
  const absl::MutexLock lock(&mutex_);
  if (IsLoopback(address) ||
      (tls_ != nullptr && !(credentials_.roots.empty() && credentials_.token.empty()))) {
    return absl::OkStatus();
  }
  return Invalid(address,
                 " is open to other machines: give --tls-cert and --tls-key, with a token or "
                 "--tls-client-ca; or else pass --insecure");
}

bool Secrets::has_token() const {
  const absl::MutexLock lock(&mutex_);
  return !credentials_.token.empty();
}

// Comparing digests takes the same time whatever a caller sends.
bool Secrets::Accepts(absl::string_view token) const {
  const absl::MutexLock lock(&mutex_);
  return credentials_.token.empty() ||
         CRYPTO_memcmp(Sha256(token).data(), Sha256(credentials_.token).data(), kDigestBytes) == 0;
}

std::shared_ptr<grpc::ServerCredentials> Secrets::ForGrpc() const {
  if (tls() == nullptr) return grpc::InsecureServerCredentials();
  return std::make_shared<RotatingCredentials>(*this);
}

std::shared_ptr<SSL_CTX> Secrets::tls() const {
  const absl::MutexLock lock(&mutex_);
  return tls_;
}

std::pair<Credentials, int> Secrets::latest() const {
  const absl::MutexLock lock(&mutex_);
  return {credentials_, generation_};
}

}  // namespace crossjoin
