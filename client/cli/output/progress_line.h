// What the user is told on standard error: notes, and a line that shows how a job is going on a
// terminal and vanishes with it.
#pragma once

#include <optional>
#include <string>

#include "absl/time/clock.h"

namespace crossjoin::cli {

class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { Clear(); }

  // Whether Show would draw now. It never does off a terminal, or for a job that ends at once.
  bool due() const { return terminal_ && absl::Now() >= next_; }

  // Starts with a bar and the time left if `fraction` is known, that is, not negative.
  void Show(double fraction, const std::string& text);

  void Clear();

  // For a walk over rows: says once, on a terminal or not, that it will take over a week.
  void WarnIfHopeless(double fraction);

 private:
  const bool terminal_;
  const absl::Time start_ = absl::Now();
  absl::Time next_ = start_ + absl::Milliseconds(150);
  bool drawn_ = false;
  std::optional<absl::Time> walking_since_;
};

// Prints a note or an error on standard error.
void Tell(const std::string& note);

// Such as "3.2 s", "14 min" or "6 years".
std::string RoughTime(double seconds);

// Warns of a job that may take a day or more.
void TellIfHuge(double candidates, double core_seconds);

// Such as "17.0 MiB".
std::string RoughBytes(double bytes);

}  // namespace crossjoin::cli
