// The parts of crossjoin._native, each in a file of its own.
#pragma once

#include "nanobind/nanobind.h"

namespace crossjoin::python {

void BindSources(nanobind::module_& module);
void BindBlocks(nanobind::module_& module);
void BindRows(nanobind::module_& module);
void BindServers(nanobind::module_& module);
void BindJobs(nanobind::module_& module);
void BindShards(nanobind::module_& module);
void BindArrow(nanobind::module_& module);
void BindModels(nanobind::module_& module);

}  // namespace crossjoin::python
