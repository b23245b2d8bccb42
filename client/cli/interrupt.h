// Ctrl-C, and SIGTERM.
#pragma once

namespace crossjoin::cli {

// From here on SIGINT only interrupts system calls and is counted; the third one ends the process.
void CatchInterrupts();

// From here on SIGTERM leaves the process a little time to give its answer.
void CatchTermination();

// Of SIGINT.
int Interrupts();

bool Terminated();

inline bool Interrupted() { return Interrupts() > 0 || Terminated(); }

}  // namespace crossjoin::cli
