// Seeded damage to a sample input.
#pragma once

#include <random>
#include <string>

namespace crossjoin {

inline std::string Mutate(std::string bytes, std::mt19937& random) {
  const std::string likely("\0\1\x7F\x80\xFF\"\n\r\t ,;.-e019#:", 20);
  for (unsigned edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
    const size_t at = random() % bytes.size();
    const char byte =
        random() % 2 == 0 ? likely[random() % likely.size()] : static_cast<char>(random());
    const unsigned edit = random() % 8;
    if (edit == 0) {
      bytes.erase(at, 1 + random() % 20);
    } else if (edit == 1) {
      bytes.insert(at, bytes.substr(random() % bytes.size(), random() % 20));
    } else if (edit == 2) {
      bytes.insert(at, 1, byte);
    } else {
      bytes[at] = byte;
    }
  }
  return bytes;
}

}  // namespace crossjoin
