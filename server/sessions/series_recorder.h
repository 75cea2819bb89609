// The rows of one call's series: bounded in number, and passed on in batches.
#pragma once

#include <chrono>
#include <functional>
#include <utility>

#include "absl/status/status.h"
#include "sapwood/v1/plant.pb.h"

namespace sapwood {

class SeriesRecorder {
 public:
  using Rows = google::protobuf::RepeatedPtrField<v1::SeriesRow>;
  using SendRows = std::function<absl::Status(Rows rows)>;

  static constexpr int kRowsPerBatch = 1000;

  // With `send`, rows go to it as they come. Without, they are held for Take or SendAll.
  explicit SeriesRecorder(int most_days, SendRows send = nullptr)
      : most_days_(most_days), send_(std::move(send)) {}

  // Fails if so many more days would make the series too long.
  absl::Status MakeRoom(double days);
  absl::Status Add(v1::SeriesRow row);
  // Says that the last row has been added.
  absl::Status Finish();
  bool finished() const { return finished_; }

  // These give up the rows that are held.
  Rows Take() { return std::exchange(held_, {}); }
  absl::Status SendAll(const SendRows& send);

 private:
  const int most_days_;
  const SendRows send_;
  double days_ = 0;
  Rows held_;
  std::chrono::steady_clock::time_point last_sent_ = std::chrono::steady_clock::now();
  bool finished_ = false;
};

}  // namespace sapwood
