#include "clients/cli/series_plot.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "clients/cli/series_table.h"

namespace sapwood::cli {
namespace {

// In pixels. A cell holds a panel's frame, with its title above and its ticks beside it.
constexpr int kAcross = 3;
constexpr int kCellWidth = 320;
constexpr int kCellHeight = 200;
constexpr int kFrameLeft = 56;
constexpr int kFrameTop = 28;
constexpr int kFrameWidth = 244;
constexpr int kFrameHeight = 136;
constexpr int kHeading = 64;

// A linear scale, with ticks at round numbers.
struct Axis {
  static Axis Over(double least, double most) {
    if (!(most > least)) most = least + 1;
    const double rough = (most - least) / 5;
    const double power = std::pow(10, std::floor(std::log10(rough)));
    const double digit = rough / power;
    return {least, most, power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10)};
  }

  double Share(double value) const { return (value - least) / (most - least); }

  std::vector<double> Ticks() const {
    std::vector<double> ticks;
    for (auto i = static_cast<int64_t>(std::ceil(least / step)); i * step <= most + step / 1000;
         ++i)
      ticks.push_back(i * step);
    return ticks;
  }

  double least;
  double most;
  double step;
};

const char* ColorOf(v1::Stage stage) {
  switch (stage) {
    case v1::STAGE_SOWN:
      return "#e8dccb";
    case v1::STAGE_VEGETATIVE:
      return "#e1f0d8";
    case v1::STAGE_FLOWERING:
      return "#f8dff0";
    case v1::STAGE_FRUITING:
      return "#fde3c8";
    case v1::STAGE_MATURE:
      return "#f7efb4";
    case v1::STAGE_DORMANT:
      return "#dde8f5";
    case v1::STAGE_DEAD:
      return "#dedede";
    default:
      return "#ffffff";
  }
}

class Plotter {
 public:
  explicit Plotter(const v1::Series& series)
      : rows_(series.rows()), days_(Axis::Over(rows_[0].day(), rows_.rbegin()->day())) {
    days_.step = std::max(days_.step, 1.0);
  }

  std::string Draw() {
    DrawHeading();
    DefineBackground();
    int panels = 0;
    for (const SeriesColumn& column : kSeriesColumns) {
      if (std::ranges::any_of(rows_, [&](const auto& row) { return column.In(row).has_value(); }))
        DrawPanel(column, panels++);
    }
    return absl::StrFormat(
        "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' "
        "width='%1$d' height='%2$d' viewBox='0 0 %1$d %2$d' font-family='sans-serif' "
        "font-size='11' fill='#333'>\n<rect width='100%%' height='100%%' "
        "fill='#fff'/>\n%3$s</svg>\n",
        kAcross * kCellWidth, kHeading + (panels + kAcross - 1) / kAcross * kCellHeight + 8, svg_);
  }

 private:
  double X(double day) const { return std::min(days_.Share(day), 1.0) * kFrameWidth; }

  void Text(double x, double y, const std::string& style, const std::string& text) {
    absl::StrAppendFormat(&svg_, "<text x='%.1f' y='%.1f' %s>%s</text>\n", x, y, style,
                          absl::StrReplaceAll(text, {{"&", "&amp;"}, {"<", "&lt;"}}));
  }

  void DrawHeading() {
    const v1::SeriesRow& first = rows_[0];
    const v1::SeriesRow& last = *rows_.rbegin();
    std::string title = absl::StrFormat("Days %.0f to %.0f", first.day(), last.day());
    if (!last.date().empty() && !first.date().empty())
      absl::StrAppend(&title, ": ", first.date(), " to ", last.date());
    Text(kFrameLeft, 28, "font-size='16' font-weight='bold'", title);
    std::vector<v1::Stage> shown = {v1::STAGE_UNSPECIFIED};
    for (const v1::SeriesRow& row : rows_) {
      if (std::ranges::count(shown, row.stage()) > 0) continue;
      const int x = kFrameLeft + 100 * static_cast<int>(shown.size() - 1);
      absl::StrAppendFormat(&svg_,
                            "<rect x='%d' y='41' width='14' height='12' fill='%s' stroke='#999' "
                            "stroke-width='0.5'/>\n",
                            x, ColorOf(row.stage()));
      Text(x + 19, 51, "", StageName(row.stage()));
      shown.push_back(row.stage());
    }
  }

  // What all the panels share: the stages, and the axis of days.
  void DefineBackground() {
    svg_ += "<defs><g id='days'>\n";
    for (auto run = rows_.begin(); run != rows_.end();) {
      const auto end = std::find_if(
          run, rows_.end(), [&run](const auto& row) { return row.stage() != run->stage(); });
      const double right = end == rows_.end() ? kFrameWidth : X(end->day());
      absl::StrAppendFormat(&svg_, "<rect x='%.2f' width='%.2f' height='%d' fill='%s'/>\n",
                            X(run->day()), right - X(run->day()), kFrameHeight,
                            ColorOf(run->stage()));
      run = end;
    }
    absl::StrAppendFormat(&svg_, "<path stroke='#666' d='M0 %dh%d", kFrameHeight, kFrameWidth);
    for (const double day : days_.Ticks())
      absl::StrAppendFormat(&svg_, "M%.1f %dv4", X(day), kFrameHeight);
    svg_ += "'/>\n";
    for (const double day : days_.Ticks())
      Text(X(day), kFrameHeight + 16, "text-anchor='middle'", absl::StrFormat("%.0f", day));
    Text(kFrameWidth / 2.0, kFrameHeight + 29, "text-anchor='middle' fill='#777'", "day");
    svg_ += "</g></defs>\n";
  }

  void DrawPanel(const SeriesColumn& column, int index) {
    std::vector<std::pair<double, double>> points;
    double most = 0;
    for (const v1::SeriesRow& row : rows_) {
      const std::optional<double> value = column.In(row);
      if (!value || !std::isfinite(*value)) continue;
      points.emplace_back(row.day(), *value);
      most = std::max(most, *value);
    }
    Axis axis = Axis::Over(0, most);
    axis.most = std::ceil(axis.most / axis.step) * axis.step;
    const auto y = [&axis](double value) { return (1 - axis.Share(value)) * kFrameHeight; };

    const int row = index / kAcross;
    absl::StrAppendFormat(&svg_, "<g transform='translate(%d %d)'>\n<use xlink:href='#days'/>\n",
                          index % kAcross * kCellWidth + kFrameLeft,
                          kHeading + row * kCellHeight + kFrameTop);
    Text(0, -9, "font-size='12' font-weight='bold'", column.title);
    for (const double tick : axis.Ticks()) {
      absl::StrAppendFormat(&svg_, "<path stroke='#000' stroke-opacity='0.1' d='M0 %.1fh%d'/>\n",
                            y(tick), kFrameWidth);
      Text(-6, y(tick) + 4, "text-anchor='end'", absl::StrCat(tick));
    }
    if (points.size() == 1) points.push_back(points[0]);  // Round ends make a dot of it.
    svg_ +=
        "<polyline fill='none' stroke='#1f5c3a' stroke-width='1.8' stroke-linejoin='round' "
        "stroke-linecap='round' points='";
    for (const auto& [day, value] : points)
      absl::StrAppendFormat(&svg_, "%.2f,%.1f ", X(day), y(value));
    svg_ += "'/>\n</g>\n";
  }

  const google::protobuf::RepeatedPtrField<v1::SeriesRow>& rows_;
  Axis days_;
  std::string svg_;
};

}  // namespace

std::string PlotSeries(const v1::Series& series) { return Plotter(series).Draw(); }

}  // namespace sapwood::cli
