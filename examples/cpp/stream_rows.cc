// The client library: counts the 5-combinations of 100 items that hold item 7, from a server.
// Usage: stream_rows HOST:PORT
#include <iostream>

#include "client/client.h"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  crossjoin::v1::EnumerateRequest request;
  request.mutable_space()->mutable_combinations()->set_n(100);
  request.mutable_space()->mutable_combinations()->set_k(5);

  crossjoin::RowStream stream = crossjoin::Client::Connect(argv[1]).Enumerate(request);
  int64_t sevens = 0;
  while (const crossjoin::RowBlock* block = stream.Next()) {
    sevens +=
        std::count(block->cells, block->cells + block->bytes(), 7);  // a cell is one byte here
  }
  if (!stream.status().ok()) {
    std::cerr << stream.status() << '\n';
    return 1;
  }
  std::cout << sevens << '\n';
}
