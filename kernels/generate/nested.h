// Nested spaces: the ordinary recursion, over inner objects that it numbers as it creates them.
#pragma once

#include <memory>

#include "kernels/generate/generator.h"
#include "kernels/generate/space_spec.h"

namespace crossjoin {

// `spec` is valid and has at most kMaxInnerObjects inner objects.
std::unique_ptr<Generator> MakeNested(const SpaceSpec& spec, RowShape shape);

}  // namespace crossjoin
