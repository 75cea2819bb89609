#include "server/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>
#include <unistd.h>

#include <fstream>

#include "server/api/api.h"

namespace sapwood {
namespace {

int64_t ResidentMemoryBytes() {
  int64_t total_pages = 0;
  int64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

}  // namespace

struct Metrics::Families {
  // The registry returns the family that it already has under a name.
  void SetGauge(const char* name, const char* help, double value,
                const prometheus::Labels& labels = {}) {
    prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add(labels).Set(value);
  }

  prometheus::Registry registry;
  prometheus::Family<prometheus::Counter>& calls = prometheus::BuildCounter()
                                                       .Name("sapwood_calls_total")
                                                       .Help("Finished calls")
                                                       .Register(registry);
  prometheus::Family<prometheus::Histogram>& seconds = prometheus::BuildHistogram()
                                                           .Name("sapwood_call_seconds")
                                                           .Help("Wall time of calls")
                                                           .Register(registry);
};

Metrics::Metrics(const Api& api) : api_(api), families_(std::make_unique<Families>()) {}
Metrics::~Metrics() = default;

void Metrics::RecordCall(const std::string& method, absl::StatusCode code, double seconds) {
  static const prometheus::Histogram::BucketBoundaries buckets = {0.001, 0.003, 0.01, 0.03, 0.1,
                                                                  0.3,   1,     3,    10,   60};
  families_->calls.Add({{"method", method}, {"code", absl::StatusCodeToString(code)}}).Increment();
  families_->seconds.Add({{"method", method}}, buckets).Observe(seconds);
}

std::string Metrics::Scrape() {
  const Api::Load load = api_.load();
  Families& families = *families_;
  families.SetGauge("sapwood_sessions_resident", "Sessions in memory", load.sessions.resident);
  families.SetGauge("sapwood_sessions_resident_bytes", "Estimated memory of those sessions",
                    load.sessions.resident_bytes);
  families.SetGauge("sapwood_sessions_playing", "Sessions that play", load.sessions.playing);
  families.SetGauge("sapwood_watchers", "Open Watch streams", load.watchers);
  families.SetGauge("sapwood_store_bytes", "Size of the store's tables and blob files",
                    load.sessions.store_bytes);
  for (const auto& [queue, length] : {std::pair("simulation", load.waiting_to_simulate),
                                      std::pair("output", load.waiting_to_output)}) {
    families.SetGauge("sapwood_queue_length", "Calls waiting for their turn", length,
                      {{"queue", queue}});
  }
  families.SetGauge("process_resident_memory_bytes", "Resident memory", ResidentMemoryBytes());
  return prometheus::TextSerializer().Serialize(families.registry.Collect());
}

}  // namespace sapwood
