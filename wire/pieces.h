// Large messages cross the wire as small ones that merge back into them.
#pragma once

#include <cstddef>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"

namespace crossjoin {

inline constexpr size_t kPieceBytes = 1 << 20;

// Calls `send` with messages of the same type, whose merge is `whole`, until it returns false. They
// stay near kPieceBytes if every string and every element of a repeated field does.
bool SendInPieces(const google::protobuf::Message& whole,
                  absl::FunctionRef<bool(google::protobuf::Message& piece, bool last)> send);

// Appends `bytes` to a repeated field, in elements of at most kPieceBytes.
void AppendPieces(absl::string_view bytes, google::protobuf::RepeatedPtrField<std::string>& field);

}  // namespace crossjoin
