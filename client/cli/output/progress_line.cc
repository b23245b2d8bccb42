#include "client/cli/output/progress_line.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/cli/input/bytes/text.h"

namespace crossjoin::cli {

ProgressLine::ProgressLine() : terminal_(isatty(STDERR_FILENO) != 0) {}

void ProgressLine::Show(double fraction, const std::string& text) {
  constexpr size_t kBar = 20;
  if (!due()) return;
  const double seconds = absl::ToDoubleSeconds(absl::Now() - start_);
  std::string line = absl::StrFormat("%s  %s", RoughTime(seconds), text);
  if (fraction >= 0) {
    const size_t filled = std::min(kBar, static_cast<size_t>(fraction * kBar));
    line = absl::StrFormat("[%s%s] %3.0f%%  %s left  %s", std::string(filled, '#'),
                           std::string(kBar - filled, '-'), 100 * fraction,
                           fraction > 0 ? RoughTime(seconds / fraction - seconds) : "?", text);
  }
  winsize window{};
  const size_t width =
      ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 ? window.ws_col : 80;
  absl::FPrintF(stderr, "\r%s\x1B[K", line.substr(0, width - 1));
  next_ = absl::Now() + absl::Milliseconds(100);
  drawn_ = true;
}

void ProgressLine::WarnIfHopeless(double fraction) {
  if (fraction <= 0) return;
  if (!walking_since_.has_value()) walking_since_ = absl::Now();
  const double seconds = absl::ToDoubleSeconds(absl::Now() - *walking_since_);
  if (seconds < 2 || seconds / fraction < 7 * 86400) return;
  Clear();
  Tell(absl::StrCat("this has to visit the rows, which at this rate takes ",
                    RoughTime(seconds / fraction),
                    "; for an estimate, state the condition with --where and add --sample N"));
  walking_since_ = absl::InfiniteFuture();
}

void ProgressLine::Clear() {
  if (std::exchange(drawn_, false)) std::fputs("\r\x1B[K", stderr);
}

void Tell(const std::string& note) {
  absl::FPrintF(stderr, "crossjoin: %s\n", Printable(note, 4000));
}

std::string RoughTime(double seconds) {
  if (seconds < 1) return absl::StrFormat("%.3f s", seconds);
  if (seconds < 120) return absl::StrFormat("%.1f s", seconds);
  if (seconds < 7200) return absl::StrFormat("%.0f min", seconds / 60);
  if (seconds < 2 * 86400) return absl::StrFormat("%.0f h", seconds / 3600);
  if (seconds < 730 * 86400) return absl::StrFormat("%.0f days", seconds / 86400);
  return absl::StrFormat("%.3g years", seconds / 86400 / 365.25);
}

void TellIfHuge(double candidates, double core_seconds) {
  if (core_seconds < 86400) return;
  Tell(absl::StrFormat(
      "this job has up to %.3g candidates, which without pruning is about %s on one core; "
      "Ctrl-C or --time-limit gives what it has so far",
      candidates, RoughTime(core_seconds)));
}

std::string RoughBytes(double bytes) {
  for (const char* unit : {"B", "KiB", "MiB", "GiB", "TiB"}) {
    if (bytes < 1024) return absl::StrFormat("%.1f %s", bytes, unit);
    bytes /= 1024;
  }
  return absl::StrFormat("%.3g PiB", bytes);
}

}  // namespace crossjoin::cli
