#include "client/cli/interrupt.h"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace crossjoin::cli {
namespace {

std::atomic<int> interrupt_count = 0;

}  // namespace

void CatchInterrupts() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) {
    if (++interrupt_count == 3) _exit(130);
  };
  sigaction(SIGINT, &action, nullptr);
}

int Interrupts() { return interrupt_count; }

}  // namespace crossjoin::cli
