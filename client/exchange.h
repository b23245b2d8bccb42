// A call that is safe to repeat, made again if the server goes away during it.
#pragma once

#include <string>

#include "absl/functional/function_ref.h"
#include "client/retry.h"
#include "wire/channel.h"

namespace crossjoin {

// Each attempt calls `send`, and then `receive` with each response.
template <typename Response>
absl::Status Exchange(const Channel& channel, const std::string& method, Retry retry,
                      const StopCheck& cancel, absl::FunctionRef<void(Call&)> send,
                      absl::FunctionRef<void(Response&)> receive) {
  while (true) {
    Call call(channel, method, cancel);
    send(call);
    bool answered = false;
    for (Response response; call.Read(response) == Call::Event::kMessage; answered = true) {
      retry.Heard();
      receive(response);
    }
    absl::Status status = call.Finish();
    if (status.ok() && !answered) return absl::DataLossError("the server sent no answer");
    if (call.reached()) retry.Reached();
    if (!retry.Again(status, cancel)) return status;
  }
}

// The merge of the responses to one request.
template <typename Response>
absl::StatusOr<Response> AskFor(const Channel& channel, const std::string& method,
                                const google::protobuf::MessageLite& request, Retry retry,
                                const StopCheck& cancel) {
  Response whole;
  const auto send = [&](Call& call) {
    whole.Clear();
    call.Write(request, /*last=*/true);
  };
  const absl::Status status = Exchange<Response>(channel, method, retry, cancel, send,
                                                 [&](Response& piece) { whole.MergeFrom(piece); });
  if (!status.ok()) return status;
  return whole;
}

}  // namespace crossjoin
