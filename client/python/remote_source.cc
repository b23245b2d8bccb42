#include <utility>

#include "client/python/source.h"
#include "client/python/waiting.h"

namespace crossjoin::python {
namespace {

class RemoteBlocks final : public Blocks {
 public:
  RemoteBlocks(const Client& client, v1::EnumerateRequest request)
      : stream_(new RowStream(client.Enumerate(std::move(request), waiter_.check()))) {}

  // A forked child must leave its parent's call alone.
  ~RemoteBlocks() override {
    if (getpid() == owner_) delete stream_;
  }

 private:
  const RowBlock* Fetch(size_t bytes, Allocator allocate) override {
    if (getpid() != owner_) {
      Raise(absl::FailedPreconditionError("a stream from a server cannot go on in a forked child"));
    }
    const RowBlock* block = waiter_.Run([&] { return stream_->Next(bytes, allocate); });
    Raise(stream_->status());
    return block;
  }

  const pid_t owner_ = getpid();
  Waiter waiter_;
  RowStream* const stream_;
};

class Remote final : public Source {
 public:
  Remote(Client client, v1::Space space) : client_(std::move(client)), space_(std::move(space)) {}

  BigInt Ranks() override { return Unwrap(ParseBigInt(Describe().ranks(), "the server's count")); }

  v1::DescribeResponse Describe() override {
    return Await([&](const StopCheck& stop) { return client_.Describe(space_, stop); });
  }

  BigInt Rank(const std::vector<uint64_t>& row) override {
    return Await([&](const StopCheck& stop) { return client_.Rank(space_, row, stop); });
  }

  std::unique_ptr<Blocks> Open(const RankRange& range,
                               const std::optional<v1::Sample>& sample) override {
    v1::EnumerateRequest request;
    *request.mutable_space() = space_;
    request.set_begin(range.begin.get_str());
    request.set_end(range.end.get_str());
    if (sample.has_value()) *request.mutable_sample() = *sample;
    return std::make_unique<RemoteBlocks>(client_, std::move(request));
  }

 private:
  const Client client_;
  const v1::Space space_;
};

}  // namespace

std::unique_ptr<Source> RemoteSource(Client client, v1::Space space) {
  return std::make_unique<Remote>(std::move(client), std::move(space));
}

}  // namespace crossjoin::python
