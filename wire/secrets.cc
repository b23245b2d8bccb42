#include "wire/secrets.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

absl::StatusOr<std::string> ReadSmallFile(const std::string& path) {
  std::string text(1 << 20, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(text.data(), static_cast<std::streamsize>(text.size()));
  if (file.good()) return Invalid(path, " is too large for a key, certificate or token");
  if (!file.eof()) return Invalid("cannot read ", path, ": ", std::strerror(errno));
  text.resize(file.gcount());
  return text;
}

}  // namespace

absl::StatusOr<std::string> ReadPem(const std::string& path) {
  if (path.empty()) return "";
  CJ_ASSIGN_OR_RETURN(std::string text, ReadSmallFile(path));
  if (!absl::StrContains(text, "-----BEGIN ")) return Invalid(path, " is not in PEM format");
  return text;
}

absl::StatusOr<std::string> ReadToken(const std::string& path, const char* variable) {
  std::string token;
  if (!path.empty()) {
    CJ_ASSIGN_OR_RETURN(token, ReadSmallFile(path));
  } else if (const char* value = std::getenv(variable); value != nullptr) {
    token = value;
  } else {
    return token;
  }
  absl::StripAsciiWhitespace(&token);
  if (token.empty() || token.size() > 4096 ||
      !std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) {
    return Invalid(path.empty() ? variable : path,
                   " must hold one token of 1 to 4096 visible ASCII characters");
  }
  return token;
}

absl::StatusOr<Credentials> CredentialFiles::Read(const char* token_variable) const {
  if (certificate.empty() != key.empty()) return Invalid("a certificate and its key go together");
  Credentials credentials{.tls = tls, .server_name = server_name};
  CJ_ASSIGN_OR_RETURN(credentials.roots, ReadPem(roots));
  CJ_ASSIGN_OR_RETURN(credentials.certificate, ReadPem(certificate));
  CJ_ASSIGN_OR_RETURN(credentials.key, ReadPem(key));
  CJ_ASSIGN_OR_RETURN(credentials.token, ReadToken(token, token_variable));
  return credentials;
}

}  // namespace crossjoin
