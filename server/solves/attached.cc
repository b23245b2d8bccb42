#include "server/solves/attached.h"

#include <new>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "kernels/status_macros.h"
#include "server/solves/operation.h"
#include "server/solves/solve.h"
#include "wire/pieces.h"

namespace crossjoin {

absl::StatusOr<v1::Result> AttachedSolves::Solve(Entry& entry, v1::SolveRequest request,
                                                 const Output& write, const StopCheck& cancelled) {
  const auto report = [&](v1::Progress progress) {
    {
      const absl::MutexLock lock(&mutex_);
      RecordProgress(progress, entry.operation);
      progress.set_solve_id(entry.operation.id());
    }
    v1::SolveResponse response;
    *response.mutable_progress() = std::move(progress);
    write(response);
  };
  const auto save = [&](const std::string& bytes) {
    for (size_t at = 0; at < bytes.size(); at += kPieceBytes) {
      v1::SolveResponse response;
      response.mutable_checkpoint()->set_data(bytes.substr(at, kPieceBytes));
      response.mutable_checkpoint()->set_last(at + kPieceBytes >= bytes.size());
      write(response);
    }
  };
  crossjoin::Solve solve(runtime_, {cancelled, [&] { return entry.stopped.load(); }, report, save});
  try {
    CJ_RETURN_IF_ERROR(solve.Prepare(std::move(request), runtime_.memory));
    return solve.Run();
  } catch (const std::bad_alloc&) {
    return OutOfMemory();
  }
}

absl::Status AttachedSolves::Run(v1::SolveRequest request, const Output& write,
                                 const StopCheck& cancelled) {
  constexpr size_t kRemembered = 10;
  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Ticket> ticket, runtime_.Admit());
  mutex_.Lock();
  Entry& entry = entries_.emplace_front();
  entry.operation = NewOperation(request.problem());
  mutex_.Unlock();
  absl::StatusOr<v1::Result> result = Solve(entry, std::move(request), write, cancelled);
  {
    const absl::MutexLock lock(&mutex_);
    RecordEnd(result, entry.operation);
    size_t ended = 0;
    entries_.remove_if(
        [&](const Entry& each) { return each.operation.done() && ++ended > kRemembered; });
  }
  v1::SolveResponse response;
  CJ_ASSIGN_OR_RETURN(*response.mutable_result(), std::move(result));
  SendInPieces(response, [&](google::protobuf::Message& piece, bool /*last*/) {
    return write(static_cast<v1::SolveResponse&>(piece));
  });
  return absl::OkStatus();
}

absl::StatusOr<BigInt> AttachedSolves::Watch(
    absl::FunctionRef<absl::StatusOr<BigInt>(const Fraction&)> count) {
  mutex_.Lock();
  const auto entry = entries_.emplace(entries_.begin());
  entry->operation = NewOperation({});
  entry->operation.set_kind("count");
  entry->operation.set_state(v1::JOB_STATE_RUNNING);
  mutex_.Unlock();
  const absl::Cleanup forget = [&] {
    const absl::MutexLock lock(&mutex_);
    entries_.erase(entry);
  };
  return count([&](double fraction) {
    const absl::MutexLock lock(&mutex_);
    v1::Progress& progress = *entry->operation.mutable_progress();
    progress.set_seconds(UnixNow() - entry->operation.submit_time());
    progress.set_total_work(1);
    progress.set_work(fraction);
  });
}

absl::Status AttachedSolves::Stop(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  for (Entry& entry : entries_) {
    if (entry.operation.id() != id || entry.operation.done()) continue;
    entry.stopped = true;
    return absl::OkStatus();
  }
  return absl::NotFoundError("no running solve has that id");
}

std::vector<v1::Operation> AttachedSolves::List() const {
  const absl::MutexLock lock(&mutex_);
  std::vector<v1::Operation> operations;
  for (const Entry& entry : entries_) operations.push_back(entry.operation);
  return operations;
}

}  // namespace crossjoin
