#include "client/cli/interrupt.h"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace crossjoin::cli {
namespace {

std::atomic<int> interrupt_count = 0;
std::atomic<bool> terminated = false;

}  // namespace

void CatchInterrupts() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) {
    if (++interrupt_count == 3) _exit(130);
  };
  sigaction(SIGINT, &action, nullptr);
}

void CatchTermination() {
  struct sigaction action{};
  action.sa_flags = SA_RESTART;
  action.sa_handler = [](int /*signal*/) {
    constexpr unsigned kGraceSeconds = 60;  // for a server that never answers
    if (!terminated.exchange(true)) alarm(kGraceSeconds);
  };
  sigaction(SIGTERM, &action, nullptr);
}

bool Terminated() { return terminated; }

int Interrupts() { return interrupt_count; }

}  // namespace crossjoin::cli
