#include "client/row_stream.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

v1::EnumerateRequest WithoutSpace(v1::EnumerateRequest request) {
  request.clear_space();
  return request;
}

}  // namespace

RowStream::RowStream(Channel channel, std::string method, v1::EnumerateRequest request, Retry retry,
                     StopCheck cancel)
    : channel_(std::move(channel)),
      method_(std::move(method)),
      request_(std::move(request)),
      asked_(WithoutSpace(request_)),
      retry_(retry),
      cancel_(std::move(cancel)) {}

double RowStream::fraction() const {
  const double by_rows = asked_.limit() > 0 ? 1 - static_cast<double>(request_.limit()) /
                                                      static_cast<double>(asked_.limit())
                                            : -1;
  const auto rank = [](const std::string& text) { return ParseBigInt(text, "a rank").value_or(0); };
  const BigInt length = rank(asked_.end()) - rank(asked_.begin());
  if (length <= 0) return by_rows;
  return std::max(by_rows,
                  mpq_class(rank(request_.begin()) - rank(asked_.begin()), length).get_d());
}

absl::Status RowStream::Accept() {
  const v1::Block& block = response_.block();
  CJ_ASSIGN_OR_RETURN(block_.shape, ReadShape(block.shape()));
  if (block.rows() == 0 || (request_.has_limit() && block.rows() > request_.limit()) ||
      block.has_factors() != request_.factored()) {
    return absl::DataLossError("the server sent a block that was not asked for");
  }
  if (block.has_factors()) {
    CJ_ASSIGN_OR_RETURN(TileBatch batch, decoder_.Decode(block));
    batch_ = std::make_unique<TileBatch>(std::move(batch));
    reader_.emplace(*batch_);
  } else if (block.rows() > std::max<size_t>(block.cells().size(), 1) ||
             block.rows() * block_.shape.row_bytes() != block.cells().size()) {
    return absl::DataLossError("the server sent a block whose size does not match its rows");
  }
  unread_ = block.rows();
  request_.set_begin(response_.resume_begin());
  request_.set_skip(response_.resume_skip());
  if (request_.has_limit()) request_.set_limit(request_.limit() - block.rows());
  return absl::OkStatus();
}

bool RowStream::Receive() {
  while (unread_ == 0 && !ended_) {
    if (call_ == nullptr) {
      decoder_ = {};
      call_ = std::make_unique<Call>(request_.factored() ? channel_ : channel_.Wide(), method_,
                                     cancel_);
      call_->Write(request_, /*last=*/true);
    }
    const uint64_t before = call_->bytes_read();
    if (cancel_()) {
      status_ = absl::CancelledError("the stream was cancelled");
    } else if (call_->Read(response_) == Call::Event::kMessage) {
      wire_bytes_ += call_->bytes_read() - before;
      retry_.Heard();
      status_ = response_.has_block() ? Accept() : absl::OkStatus();  // else a heartbeat
      if (status_.ok()) continue;
    } else {
      status_ = call_->Finish();
      if (call_->reached()) retry_.Reached();
    }
    const bool outpaced = IsOverrun(status_) && before > 0;
    call_.reset();
    ended_ = !outpaced && !retry_.Again(status_, cancel_);
  }
  return unread_ > 0;
}

const RowBlock* RowStream::Next() {
  if (request_.factored()) {
    return Next(kBlockBytes, [this](size_t bytes) {
      buffer_.resize(std::max(buffer_.size(), bytes + kPadding));
      return buffer_.data();
    });
  }
  if (!Receive()) return nullptr;
  const std::string& cells = response_.block().cells();
  block_.rows = std::exchange(unread_, 0);
  block_.cells = reinterpret_cast<const uint8_t*>(cells.data()) + cells.size() - block_.bytes();
  return &block_;
}

const RowBlock* RowStream::Next(size_t bytes, absl::FunctionRef<uint8_t*(size_t)> allocate) {
  if (!Receive()) return nullptr;
  const size_t row_bytes = block_.shape.row_bytes();
  block_.rows = std::clamp<uint64_t>(bytes / std::max<size_t>(row_bytes, 1), 1, unread_);
  uint8_t* const out = allocate(block_.bytes());
  if (request_.factored()) {
    reader_->Read(block_.rows, out);
  } else {
    const std::string& cells = response_.block().cells();
    std::memcpy(out, cells.data() + cells.size() - unread_ * row_bytes, block_.bytes());
  }
  unread_ -= block_.rows;
  block_.cells = out;
  return &block_;
}

const TileBatch* RowStream::NextTiles() {
  unread_ = 0;
  return Receive() ? batch_.get() : nullptr;
}

}  // namespace crossjoin
