#include "server/telemetry/metrics.h"

#include <utility>
#include <vector>

#include "prometheus/counter.h"
#include "prometheus/gauge.h"
#include "prometheus/histogram.h"
#include "prometheus/metric_family.h"
#include "prometheus/registry.h"
#include "prometheus/text_serializer.h"

namespace crossjoin {

struct Metrics::Families {
  template <typename Metric>
  prometheus::Family<Metric>& Add(prometheus::detail::Builder<Metric> builder,
                                  const std::string& name, const std::string& help) {
    return builder.Name("crossjoin_" + name).Help(help).Register(registry);
  }

  prometheus::Registry registry;
  std::vector<std::pair<prometheus::Gauge*, std::function<double()>>> watched;
  prometheus::Family<prometheus::Counter>& requests =
      Add(prometheus::BuildCounter(), "requests_total", "Finished requests.");
  prometheus::Family<prometheus::Histogram>& durations =
      Add(prometheus::BuildHistogram(), "request_seconds", "How long requests took.");
  prometheus::Counter& rows = Add(prometheus::BuildCounter(), "rows_total", "Rows sent.").Add({});
  prometheus::Family<prometheus::Counter>& shards =
      Add(prometheus::BuildCounter(), "shards_total", "Shards finished, by what ran them.");
  prometheus::Counter& retries =
      Add(prometheus::BuildCounter(), "shard_retries_total", "Shards handed back after a failure.")
          .Add({});
  prometheus::Counter& uploads =
      Add(prometheus::BuildCounter(), "job_uploads_total", "Jobs sent to workers that lacked them.")
          .Add({});
  prometheus::Gauge& queued =
      Add(prometheus::BuildGauge(), "queued_shards", "Shards that wait for a thread or a worker.")
          .Add({});
};

Metrics::Metrics() : families_(std::make_unique<Families>()) {}
Metrics::~Metrics() = default;

void Metrics::CountRequest(const std::string& method, absl::StatusCode code, double seconds) {
  families_->requests.Add({{"method", method}, {"code", absl::StatusCodeToString(code)}})
      .Increment();
  const prometheus::Histogram::BucketBoundaries buckets = {0.001, 0.01, 0.1, 1, 10, 100, 1000};
  families_->durations.Add({{"method", method}}, buckets).Observe(seconds);
}

void Metrics::CountRows(uint64_t rows) { families_->rows.Increment(static_cast<double>(rows)); }
void Metrics::CountShard(const std::string& runner) {
  families_->shards.Add({{"runner", runner}}).Increment();
}
void Metrics::CountRetry() { families_->retries.Increment(); }
void Metrics::CountUpload() { families_->uploads.Increment(); }
void Metrics::AddQueued(int tasks) { families_->queued.Increment(tasks); }

void Metrics::Watch(const std::string& name, const std::string& help, std::function<double()> read,
                    const std::string& device) {
  prometheus::Labels labels;
  if (!device.empty()) labels["device"] = device;
  families_->watched.emplace_back(&families_->Add(prometheus::BuildGauge(), name, help).Add(labels),
                                  std::move(read));
}

std::string Metrics::Text() const {
  for (const auto& [gauge, read] : families_->watched) gauge->Set(read());
  return prometheus::TextSerializer().Serialize(families_->registry.Collect());
}

}  // namespace crossjoin
