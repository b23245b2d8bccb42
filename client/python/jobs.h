// Detached jobs for Python.
#pragma once

#include "nanobind/nanobind.h"

namespace crossjoin::python {

// Binds JobsClient.
void BindJobs(nanobind::module_& module);

}  // namespace crossjoin::python
