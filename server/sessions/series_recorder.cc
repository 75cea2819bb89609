#include "server/sessions/series_recorder.h"

#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

constexpr std::chrono::milliseconds kLongestWait{400};

}  // namespace

absl::Status SeriesRecorder::MakeRoom(double days) {
  days_ += days;
  if (days_ <= most_days_) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat("the series would span ", days_, " days; the most for this call is ", most_days_,
                   ". Step a session for a part of the time at once"));
}

absl::Status SeriesRecorder::Add(v1::SeriesRow row) {
  *held_.Add() = std::move(row);
  const auto now = std::chrono::steady_clock::now();
  if (!send_ || (held_.size() < kRowsPerBatch && now - last_sent_ < kLongestWait))
    return absl::OkStatus();
  last_sent_ = now;
  return SendAll(send_);
}

absl::Status SeriesRecorder::Finish() {
  finished_ = true;
  return send_ ? SendAll(send_) : absl::OkStatus();
}

absl::Status SeriesRecorder::SendAll(const SendRows& send) {
  Rows all = Take();
  Rows batch;
  for (v1::SeriesRow& row : all) {
    *batch.Add() = std::move(row);
    if (batch.size() == kRowsPerBatch) RETURN_IF_ERROR(send(std::exchange(batch, {})));
  }
  return batch.empty() ? absl::OkStatus() : send(std::move(batch));
}

}  // namespace sapwood
