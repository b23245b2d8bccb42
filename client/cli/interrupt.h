// Ctrl-C.
#pragma once

namespace crossjoin::cli {

// From here on SIGINT only interrupts system calls and is counted; the third one ends the process.
void CatchInterrupts();

int Interrupts();

inline bool Interrupted() { return Interrupts() > 0; }

}  // namespace crossjoin::cli
