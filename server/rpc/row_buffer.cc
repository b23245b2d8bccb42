#include "server/rpc/row_buffer.h"

#include <string>
#include <utility>

#include "google/protobuf/io/coded_stream.h"

namespace crossjoin {
namespace {

// What precedes the `size` bytes of a string or message field.
std::string FieldHeader(uint32_t number, size_t size) {
  constexpr uint32_t kLengthDelimited = 2;
  using Coded = google::protobuf::io::CodedOutputStream;
  uint8_t header[16];
  uint8_t* const length = Coded::WriteTagToArray(number << 3 | kLengthDelimited, header);
  return {header, Coded::WriteVarint64ToArray(size, length)};
}

}  // namespace

// Fields may come in any order, so the block goes last, and its cells last within it.
grpc::ByteBuffer ToRowBuffer(const std::shared_ptr<v1::EnumerateResponse>& response) {
  if (!response->block().has_cells()) {
    const grpc::Slice whole(response->SerializeAsString());
    return {&whole, 1};
  }
  std::string& cells = *response->mutable_block()->mutable_cells();
  std::string held = std::exchange(cells, {});
  v1::EnumerateResponse rest = *response;
  cells = std::move(held);
  rest.mutable_block()->clear_cells();
  const std::string block =
      rest.block().SerializeAsString() + FieldHeader(v1::Block::kCellsFieldNumber, cells.size());
  rest.clear_block();

  using Owner = std::shared_ptr<v1::EnumerateResponse>;
  const grpc::Slice slices[] = {
      grpc::Slice(
          rest.SerializeAsString() +
          FieldHeader(v1::EnumerateResponse::kBlockFieldNumber, block.size() + cells.size()) +
          block),
      grpc::Slice(
          cells.data(), cells.size(), [](void* owner) { delete static_cast<Owner*>(owner); },
          new Owner(response))};
  return {slices, std::size(slices)};
}

}  // namespace crossjoin
