// Takes the place of gpu.cu in a build without nvcc.
#include "kernels/cuda/gpu.h"

namespace crossjoin::cuda {

std::vector<std::unique_ptr<Gpu>> OpenGpus(std::string& reason,
                                           std::vector<std::string>& /*faults*/) {
  reason = "this build has no CUDA support";
  return {};
}

}  // namespace crossjoin::cuda
