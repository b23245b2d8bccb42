// Python's integers as BigInt, and back. Both need the GIL.
#pragma once

#include "kernels/algebra/big_int.h"
#include "nanobind/nanobind.h"

namespace crossjoin::python {

inline BigInt ToBigInt(const nanobind::int_& value) {
  if (uint64_t word = 0; nanobind::try_cast(value, word)) return word;
  const auto digits = nanobind::steal<nanobind::str>(PyNumber_ToBase(value.ptr(), 16));
  return BigInt(digits.c_str(), 0);
}

inline nanobind::object FromBigInt(const BigInt& value) {
  if (value.fits_ulong_p()) return nanobind::int_(value.get_ui());
  return nanobind::steal(PyLong_FromString(value.get_str(16).c_str(), nullptr, 16));
}

}  // namespace crossjoin::python
