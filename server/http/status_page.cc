#include "server/http/status_page.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "server/http/chart.h"
#include "server/solves/operation.h"

namespace crossjoin {
namespace {

constexpr char kHead[] = R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta http-equiv="refresh" content="3">
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
<title>crossjoin</title><style>
:root { color-scheme: light dark; --faint: #70777f; --rule: #8884; --cost: #2b7bd6; --bound: #d9771a }
body { font: 15px/1.4 system-ui, sans-serif; max-width: 72em; margin: 1.5em auto; padding: 0 1em }
h1 { font-size: 1.5em; margin: 0 } h2 { font-size: 1.1em; margin: 1.6em 0 .4em }
section { overflow-x: auto } table { border-collapse: collapse; width: 100% }
th { color: var(--faint); font-weight: 500; font-size: .85em }
th, td { text-align: left; padding: .35em .9em .35em 0; border-bottom: 1px solid var(--rule) }
td { font-variant-numeric: tabular-nums; white-space: nowrap }
td:first-child, td:last-child { white-space: normal; min-width: 10em; overflow-wrap: anywhere }
small { color: var(--faint) } .bad, .failed { color: #d33 } .good, .done { color: #2a9147 }
.running, .objective { color: var(--cost) } .bound { color: var(--bound) }
svg { width: 320px; display: block } svg text { font-size: 10px; fill: var(--faint) }
path { fill: none; stroke: currentColor; stroke-width: 1.8 } circle { fill: currentColor }
.axis { stroke: var(--rule); stroke-width: 1 }
</style></head><body>
)";

// Whatever a user or a worker wrote goes through this.
std::string Text(absl::string_view text) {
  return absl::StrCat(
      "<bdi>",
      absl::StrReplaceAll(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}}),
      "</bdi>");
}

std::string Alert(absl::string_view text) {
  return text.empty() ? "" : R"(<div class="bad">)" + Text(text) + "</div>";
}

std::string Row(std::initializer_list<std::string> cells, const std::string& tag = "td") {
  return absl::StrCat("<tr><", tag, ">",
                      absl::StrJoin(cells, absl::StrCat("</", tag, "><", tag, ">")), "</", tag,
                      "></tr>\n");
}

std::string Memory(uint64_t reserved, uint64_t budget) {
  return absl::StrFormat(R"(<meter value="%d" max="%d"></meter> %d of %d MiB)", reserved, budget,
                         reserved >> 20, budget >> 20);
}

// "VERDICT_TIME_LIMIT" becomes "time limit".
std::string Words(const std::string& name, absl::string_view prefix) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(absl::StripPrefix(name, prefix)), {{"_", " "}});
}

std::string JobRow(const v1::Operation& job) {
  const v1::Progress& progress = job.progress();
  const std::string state = Words(v1::JobState_Name(job.state()), "JOB_STATE_");
  const std::string detail =
      job.state() == v1::JOB_STATE_DONE
          ? Words(v1::Verdict_Name(job.verdict()), "VERDICT_")
          : progress.stage() +
                (progress.total_work() > 0
                     ? absl::StrFormat(" %.0f%%", 100 * progress.work() / progress.total_work())
                     : "");
  const bool gap = job.verdict() != v1::VERDICT_OPTIMAL && progress.has_objective() &&
                   progress.has_bound() && progress.objective() != 0;
  return Row(
      {absl::StrCat(Text(job.name().empty() ? job.kind() : job.name()), "<br><small>",
                    job.name().empty() ? "" : Text(job.kind()) + " ", Text(job.id()), "</small>",
                    Alert(job.error()), Alert(job.warning())),
       absl::StrCat(R"(<span class=")", state, R"(">)", state, "</span><br><small>", Text(detail),
                    "</small>"),
       absl::StrCat(job.has_progress() ? ShortDuration(progress.seconds()) : "", "<br><small>sent ",
                    ShortDuration(std::max(0.0, std::round(UnixNow() - job.submit_time()))),
                    " ago</small>"),
       progress.has_objective() ? absl::StrFormat("%.9g<br><small>%s</small>", progress.objective(),
                                                  Text(progress.objective_name()))
                                : "",
       progress.has_bound() ? absl::StrFormat("%.9g", progress.bound()) : "",
       gap ? absl::StrFormat("%.3g%%", 100 * std::abs(1 - progress.bound() / progress.objective()))
           : "",
       Chart(job.history())});
}

std::string Jobs(const char* title, const std::vector<v1::Operation>& jobs,
                 const std::string& error = "") {
  std::string html = absl::StrCat("<section><h2>", title, "</h2>", Alert(error));
  if (jobs.empty()) return html + "<small>None.</small></section>\n";
  html += "<table>" + Row({"job", "state", "time", R"(<span class="objective">best</span>)",
                           R"(<span class="bound">bound</span>)", "gap", ""},
                          "th");
  for (const v1::Operation& job : jobs) html += JobRow(job);
  return html + "</table></section>\n";
}

std::string Workers(const v1::GetStatusResponse& status) {
  if (status.workers().empty()) return "";
  std::string rows;
  bool usable = false;
  for (const v1::WorkerStatus& worker : status.workers()) {
    usable |= worker.healthy();
    rows +=
        Row({Text(worker.address()),
             worker.healthy() ? R"(<span class="good">healthy</span>)"
                              : R"(<span class="bad">unusable</span>)",
             worker.healthy() ? absl::StrCat(worker.threads()) : "",
             Text(absl::StrJoin(worker.devices(), ", ")),
             worker.healthy() ? Memory(worker.memory_reserved_bytes(), worker.memory_budget_bytes())
                              : "",
             absl::StrCat(worker.shards()),
             worker.last_error().empty()
                 ? ""
                 : absl::StrCat(Text(worker.last_error()), " <small>",
                                ShortDuration(std::round(worker.last_error_seconds())),
                                " ago</small>")});
  }
  return absl::StrCat(
      "<section><h2>Workers</h2>", Alert(usable ? "" : "No worker is usable, so no job can run."),
      "<table>",
      Row({"address", "health", "threads", "devices", "memory", "shards", "last error"}, "th"),
      rows, "</table></section>\n");
}

std::string Machine(const v1::GetStatusResponse& status) {
  std::string devices = Text(absl::StrJoin(status.devices(), ", "));
  for (const std::string& fault : status.device_faults()) devices += Alert(fault);
  return absl::StrCat("<section><h2>This server</h2><table>",
                      Row({"jobs", "queued", "memory reserved", "threads", "devices"}, "th"),
                      Row({absl::StrCat(status.jobs(), " of ", status.max_jobs()),
                           absl::StrCat(status.queued_jobs()),
                           Memory(status.memory_reserved_bytes(), status.memory_budget_bytes()),
                           absl::StrCat(status.threads()), devices}),
                      "</table></section>\n");
}

}  // namespace

std::string StatusPage(const ServerView& view) {
  return absl::StrCat(kHead, "<h1>crossjoin</h1><small>version ", Text(view.status.version()),
                      ", up for ", ShortDuration(view.status.uptime_seconds()), "</small>\n",
                      Machine(view.status), Workers(view.status),
                      Jobs("Detached jobs", view.detached, view.store_error),
                      Jobs("Attached solves and counts", view.attached), "</body></html>\n");
}

}  // namespace crossjoin
