#include "server/sessions/series_recorder.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numeric>
#include <vector>

namespace sapwood {
namespace {

constexpr int kRows = 2 * SeriesRecorder::kRowsPerBatch + 1;

struct Reader {
  SeriesRecorder::SendRows Sink() {
    return [this](const SeriesRecorder::Rows& rows) {
      batches.push_back(rows.size());
      for (const v1::SeriesRow& row : rows) days.push_back(row.day());
      return absl::OkStatus();
    };
  }

  std::vector<int> batches;
  std::vector<double> days;
};

// Returns the days of the rows.
std::vector<double> AddRows(SeriesRecorder& recorder) {
  std::vector<double> days(kRows);
  std::iota(days.begin(), days.end(), 0);
  for (const double day : days) {
    v1::SeriesRow row;
    row.set_day(day);
    EXPECT_TRUE(recorder.Add(row).ok());
  }
  return days;
}

TEST(SeriesRecorderTest, RowsAreSentAsTheyComeInBoundedBatches) {
  Reader reader;
  SeriesRecorder recorder(kRows, reader.Sink());
  const std::vector<double> days = AddRows(recorder);
  EXPECT_GE(reader.batches.size(), 2);
  EXPECT_TRUE(recorder.Finish().ok());
  EXPECT_EQ(reader.days, days);
  EXPECT_THAT(reader.batches, ::testing::Each(::testing::Le(SeriesRecorder::kRowsPerBatch)));
}

TEST(SeriesRecorderTest, HeldRowsAreSentOnce) {
  Reader reader;
  SeriesRecorder recorder(kRows);
  const std::vector<double> days = AddRows(recorder);
  EXPECT_TRUE(recorder.Finish().ok());
  EXPECT_TRUE(recorder.SendAll(reader.Sink()).ok());
  EXPECT_EQ(reader.days, days);
  EXPECT_THAT(reader.batches, ::testing::ElementsAre(1000, 1000, 1));
  EXPECT_EQ(recorder.Take().size(), 0);
}

TEST(SeriesRecorderTest, TheSpansOfACallShareOneLimit) {
  SeriesRecorder recorder(100);
  EXPECT_TRUE(recorder.MakeRoom(60).ok());
  EXPECT_TRUE(recorder.MakeRoom(40).ok());
  EXPECT_TRUE(absl::IsResourceExhausted(recorder.MakeRoom(1)));
}

}  // namespace
}  // namespace sapwood
