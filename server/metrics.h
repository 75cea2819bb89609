// What the server tells Prometheus. docs/server.md lists the metrics.
#pragma once

#include <memory>
#include <string>

#include "absl/status/status.h"

namespace sapwood {

class Api;

// Thread-safe.
class Metrics {
 public:
  Metrics(const Api& api, int64_t memory_limit_bytes);
  ~Metrics();

  void RecordCall(const std::string& method, absl::StatusCode code, double seconds);

  // In Prometheus's text format.
  std::string Scrape();

 private:
  struct Families;

  const Api& api_;
  const std::unique_ptr<Families> families_;
};

}  // namespace sapwood
