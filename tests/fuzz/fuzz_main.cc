// The libFuzzer entry point. The first byte picks the target.
#include "tests/fuzz/factors_target.h"
#include "tests/fuzz/readers_target.h"
#include "tests/fuzz/workbook.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  if (size == 0) return 0;
  const std::string bytes(data + 1, size - 1);
  if (data[0] == 'x') {
    crossjoin::cli::FuzzReaders(crossjoin::AsWorkbook(bytes));
  } else if (data[0] % 2 == 0) {
    crossjoin::cli::FuzzReaders(bytes);
  } else {
    crossjoin::FuzzFactors(bytes);
  }
  return 0;
}
