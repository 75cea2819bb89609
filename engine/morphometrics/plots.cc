#include "engine/morphometrics/plots.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "engine/core/vec.h"
#include "engine/morphometrics/outline.h"

namespace sapwood::morphometrics {
namespace {

using Scores = const google::protobuf::RepeatedField<double>& (v1::SpecimenShape::*)() const;

constexpr int kPanel = 400;  // Pixels.
constexpr int kMargin = 55;
constexpr int kShapeCell = 225;
constexpr size_t kShapesPerRow = 4;

std::string Escaped(std::string text) {
  std::ranges::replace_if(text, absl::ascii_iscntrl, ' ');
  return absl::StrReplaceAll(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}});
}

class Page {
 public:
  explicit Page(const v1::ShapeAnalysis& analysis) : analysis_(analysis) {
    for (const v1::SpecimenShape& shape : analysis.specimens()) {
      if (std::ranges::count(groups_, shape.specimen().group()) == 0)
        groups_.push_back(shape.specimen().group());
    }
  }

  std::string Draw() {
    const auto component = [this](int i) {
      return i < analysis_.explained_size()
                 ? absl::StrFormat("PC%d (%.0f%%)", i + 1, 100 * analysis_.explained(i))
                 : "";
    };
    if (!analysis_.explained().empty())
      Scatter(kMargin, &v1::SpecimenShape::principal_scores, "Principal components", component(0),
              component(1));
    if (analysis_.has_accuracy()) {
      Scatter(2 * kMargin + kPanel, &v1::SpecimenShape::canonical_scores,
              absl::StrFormat("Canonical variates: %.1f%% right in cross-validation",
                              100 * analysis_.accuracy()),
              "CV1", groups_.size() > 2 ? "CV2" : "");
    }
    const int top = analysis_.explained().empty() ? 10 : kPanel + 2 * kMargin - 10;
    for (size_t i = 0; i < groups_.size(); ++i)
      MeanShape(groups_[i], 20 + i % kShapesPerRow * kShapeCell,
                top + i / kShapesPerRow * kShapeCell);
    const size_t height =
        top + (groups_.size() + kShapesPerRow - 1) / kShapesPerRow * kShapeCell + 10;
    return absl::StrFormat(
        "<svg xmlns='http://www.w3.org/2000/svg' width='%1$d' height='%2$d' viewBox='0 0 %1$d "
        "%2$d' font-family='sans-serif' "
        "font-size='13' text-anchor='middle'>\n<rect width='100%%' height='100%%' "
        "fill='white'/>\n%3$s</svg>\n",
        2 * kPanel + 5 * kMargin / 2, height, body_);
  }

 private:
  // Okabe and Ito's palette, which the colour-blind can tell apart.
  const char* ColorOf(const std::string& group) const {
    constexpr std::array kColors = {"#009e73", "#d55e00", "#0072b2", "#cc79a7",
                                    "#e69f00", "#56b4e9", "#000000", "#999933"};
    return kColors[(std::ranges::find(groups_, group) - groups_.begin()) % kColors.size()];
  }

  void Text(double x, double y, const std::string& text, const std::string& attributes = "") {
    absl::StrAppendFormat(&body_, "<text x='%.1f' y='%.1f' %s>%s</text>\n", x, y, attributes,
                          Escaped(text));
  }

  void Scatter(int left, Scores scores, const std::string& title, const std::string& x_name,
               const std::string& y_name) {
    const auto place = [scores](const v1::SpecimenShape& shape) {
      const auto& values = (shape.*scores)();
      return Vec3{static_cast<float>(values[0]),
                  static_cast<float>(values.size() > 1 ? values[1] : 0), 0};
    };
    Box box;
    for (const v1::SpecimenShape& shape : analysis_.specimens()) box.Add(place(shape));
    const float span =
        1.15F * std::max({box.size().x, box.size().y, 1e-9F});  // The same scale on both axes.
    const auto pixel = [&](Vec3 at) {
      return Vec3{left + kPanel / 2.0F, 35 + kPanel / 2.0F, 0} +
             (at - box.center()) * Vec3{1, -1, 0} * (kPanel / span);
    };
    absl::StrAppendFormat(
        &body_, "<rect x='%d' y='35' width='%d' height='%d' fill='none' stroke='#999'/>\n", left,
        kPanel, kPanel);
    Text(left + kPanel / 2.0, 24, title, "font-weight='bold'");
    Text(left + kPanel / 2.0, kPanel + 72, x_name);
    Text(-35 - kPanel / 2.0, left - 38, y_name, "transform='rotate(-90)'");
    for (const float share : {-0.4F, 0.0F, 0.4F}) {
      const Vec3 tick = box.center() + Vec3{span, span, 0} * share;
      Text(pixel(tick).x, kPanel + 52, absl::StrFormat("%.2g", tick.x),
           "font-size='11' fill='#555'");
      Text(-pixel(tick).y, left - 8, absl::StrFormat("%.2g", tick.y),
           "font-size='11' fill='#555' transform='rotate(-90)'");
    }
    for (const v1::SpecimenShape& shape : analysis_.specimens()) {
      const Vec3 at = pixel(place(shape));
      absl::StrAppendFormat(
          &body_,
          "<circle cx='%.1f' cy='%.1f' r='4' fill='%s' opacity='0.75'><title>%s</title></circle>\n",
          at.x, at.y, ColorOf(shape.specimen().group()), Escaped(shape.specimen().id()));
    }
  }

  void MeanShape(const std::string& group, size_t left, size_t top) {
    std::vector<double> sum(2 * kLandmarks);
    int count = 0;
    for (const v1::SpecimenShape& shape : analysis_.specimens()) {
      if (shape.specimen().group() != group) continue;
      std::ranges::transform(sum, shape.aligned(), sum.begin(), std::plus());
      ++count;
    }
    Box box;
    for (int i = 0; i < kLandmarks; ++i)
      box.Add(Vec3{static_cast<float>(sum[2 * i]), static_cast<float>(sum[2 * i + 1]), 0});
    const double scale = (kShapeCell - 40) / std::max({box.size().x, box.size().y, 1e-9F});
    std::string points;
    for (int i = 0; i < kLandmarks; ++i) {
      absl::StrAppendFormat(&points, "%.1f,%.1f ",
                            left + kShapeCell / 2.0 + (sum[2 * i] - box.center().x) * scale,
                            top + kShapeCell - 32 - (sum[2 * i + 1] - box.low.y) * scale);
    }
    absl::StrAppendFormat(&body_,
                          "<polygon points='%1$s' fill='%2$s' fill-opacity='0.2' stroke='%2$s' "
                          "stroke-width='1.5'/>\n",
                          points, ColorOf(group));
    Text(left + kShapeCell / 2.0, top + kShapeCell - 12, absl::StrCat(group, " (", count, ")"),
         absl::StrCat("fill='", ColorOf(group), "'"));
  }

  const v1::ShapeAnalysis& analysis_;
  std::vector<std::string> groups_;
  std::string body_;
};

}  // namespace

std::string PlotAnalysis(const v1::ShapeAnalysis& analysis) { return Page(analysis).Draw(); }

}  // namespace sapwood::morphometrics
