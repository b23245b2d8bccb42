// Messages as dicts keyed by field name, so that Python needs no protobuf of its own, and a new
// problem needs no new binding. Both functions need the GIL.
#pragma once

#include "google/protobuf/message.h"
#include "nanobind/nanobind.h"

namespace crossjoin::python {

// None leaves a field unset, an enum is given by name, and repeated doubles by a contiguous array.
void Fill(google::protobuf::Message& message, const nanobind::dict& fields);

// Leaves out only the fields that can be unset and are.
nanobind::dict ToDict(const google::protobuf::Message& message);

template <typename Message>
Message FromDict(const nanobind::dict& fields) {
  Message message;
  Fill(message, fields);
  return message;
}

}  // namespace crossjoin::python
