#include "server/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <ctime>
#include <mutex>

#include "engine/core/device.h"
#include "server/api/api.h"

namespace sapwood {

struct Metrics::Families {
  // The registry returns the family that it already has under a name.
  void SetGauge(const char* name, const char* help, double value,
                const prometheus::Labels& labels = {}) {
    prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add(labels).Set(value);
  }

  void SetCounter(const char* name, const char* help, double total,
                  const prometheus::Labels& labels = {}) {
    auto& counter = prometheus::BuildCounter().Name(name).Help(help).Register(registry).Add(labels);
    counter.Increment(total - counter.Value());
  }

  std::mutex scraping;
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

Metrics::Metrics(const Api& api, int64_t memory_limit_bytes)
    : api_(api), families_(std::make_unique<Families>()) {
  families_->SetGauge("sapwood_build_info", "Always 1", 1,
                      {{"version", SAPWOOD_VERSION}, {"backend", BackendName()}});
  families_->SetGauge("sapwood_memory_limit_bytes", "What the process keeps within",
                      memory_limit_bytes);
  families_->SetGauge("process_start_time_seconds", "Since 1970", std::time(nullptr));
}

Metrics::~Metrics() = default;

void Metrics::RecordCall(const std::string& method, absl::StatusCode code, double seconds) {
  static const prometheus::Histogram::BucketBoundaries buckets = {0.001, 0.003, 0.01, 0.03, 0.1,
                                                                  0.3,   1,     3,    10,   60};
  families_->calls.Add({{"method", method}, {"code", absl::StatusCodeToString(code)}}).Increment();
  families_->seconds.Add({{"method", method}}, buckets).Observe(seconds);
}

std::string Metrics::Scrape() {
  Families& families = *families_;
  const std::lock_guard lock(families.scraping);
  const Api::Load load = api_.load();
  const Database::Health& store = load.sessions.store;
  families.SetGauge("sapwood_sessions", "Sessions stored", load.sessions.stored);
  families.SetGauge("sapwood_sessions_resident", "Sessions in memory", load.sessions.resident);
  families.SetGauge("sapwood_sessions_resident_bytes", "Estimated memory of those sessions",
                    load.sessions.resident_bytes);
  families.SetGauge("sapwood_sessions_playing", "Sessions that play", load.sessions.playing);
  families.SetGauge("sapwood_watchers", "Open Watch streams", load.watchers);
  families.SetGauge("sapwood_store_bytes", "Size of the store's tables and blob files",
                    store.bytes);
  families.SetGauge("sapwood_store_free_bytes", "Room on the store's disk", store.free_bytes);
  families.SetGauge("sapwood_store_writable", "0 while changes are refused", store.writable);
  families.SetGauge("sapwood_store_damaged", "1 once a read has met damage", store.damaged);
  for (const auto& [queue, length] : {std::pair("simulation", load.waiting_to_simulate),
                                      std::pair("output", load.waiting_to_output)}) {
    families.SetGauge("sapwood_queue_length", "Calls waiting for their turn", length,
                      {{"queue", queue}});
  }
  for (const auto& [model, total] : load.step_times) {
    families.SetCounter("sapwood_step_seconds_total", "Wall time of simulation", total.seconds,
                        {{"model", model}});
    families.SetCounter("sapwood_step_simulated_seconds_total", "Calendar time, times plants",
                        total.plant_days * 86400, {{"model", model}});
  }
  families.SetGauge("process_resident_memory_bytes", "Resident memory", ResidentBytes());
  families.SetCounter("process_cpu_seconds_total", "Processor time",
                      static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  return prometheus::TextSerializer().Serialize(families.registry.Collect());
}

}  // namespace sapwood
