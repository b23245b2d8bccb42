// Reads keys, certificates and tokens, which come from files or the environment, never from flags.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "wire/channel.h"

namespace crossjoin {

// The contents of a PEM file; empty for an empty path.
absl::StatusOr<std::string> ReadPem(const std::string& path);

// The token in the file, or else in the environment variable, or else none.
absl::StatusOr<std::string> ReadToken(const std::string& path, const char* variable);

// Where to find Credentials.
struct CredentialFiles {
  bool tls = false;
  std::string roots;
  std::string certificate;
  std::string key;
  std::string server_name;
  std::string token;

  absl::StatusOr<Credentials> Read(const char* token_variable) const;
};

}  // namespace crossjoin
