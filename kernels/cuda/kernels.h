// Every CUDA kernel. block.h says how they are written.
#pragma once

#include "kernels/cuda/expand_kernel.h"
#include "kernels/cuda/min_plus_kernels.h"
#include "kernels/cuda/pricing_kernels.h"
