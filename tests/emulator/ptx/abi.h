// What translated PTX and the emulator share. This header is also C.
#pragma once

#include <stdint.h>

enum PtxAccess { kPtxRead, kPtxWrite, kPtxAtomic };

// Why a thread gave up its turn.
enum PtxPause { kPtxDone, kPtxAtBarrier, kPtxAtShuffle };

struct PtxThread;

// A kernel reaches memory only through these, which check it. `line` is the PTX's own.
struct PtxChecks {
  void* (*global)(const struct PtxThread*, uint64_t address, uint32_t size, int access, int line);
  void* (*shared)(const struct PtxThread*, uint64_t address, uint32_t size, int access, int line);
  void (*fault)(const struct PtxThread*, const char* what, int line);
};

struct PtxThread {
  uint32_t tid, ctaid, ntid, nctaid;
  uint32_t pause;                               // the last that it came to; 0 at the start
  uint32_t offered, source, members, received;  // of a shuffle
  void** arguments;
  const struct PtxChecks* checks;
  void* block;  // for the checks
};

// A module exports an array of these, `ptx_kernels`, which a null name ends.
struct PtxKernel {
  const char* name;
  // Runs one thread to its next pause. Its registers wait in `saved` meanwhile.
  enum PtxPause (*resume)(struct PtxThread*, void* saved);
  uint32_t saved_bytes, shared_bytes, most_threads;
  uint32_t parameters, parameter_bytes[16];
};
