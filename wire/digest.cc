#include "wire/digest.h"

#include <openssl/sha.h>

#include <random>

#include "absl/strings/str_cat.h"

namespace crossjoin {

std::string Sha256(absl::string_view bytes) {
  std::string digest(kDigestBytes, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return digest;
}

std::string RandomId() {
  std::random_device entropy("/dev/urandom");
  std::string id;
  for (int word = 0; word < 4; ++word) absl::StrAppend(&id, absl::Hex(entropy(), absl::kZeroPad8));
  return id;
}

}  // namespace crossjoin
