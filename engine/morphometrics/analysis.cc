#include "engine/morphometrics/analysis.h"

#include <numeric>

#include "absl/strings/str_cat.h"
#include "engine/core/executor.h"
#include "engine/morphometrics/landmarks.h"
#include "engine/morphometrics/procrustes.h"
#include "engine/morphometrics/statistics.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood::morphometrics {
namespace {

using Eigen::MatrixXd;

constexpr int kMostComponents = 10;
constexpr int kMostGroups = 64;
constexpr int kSmallestGroup = 3;
constexpr size_t kMostForLeaveOneOut = 100;

absl::Status CheckCount(size_t count) {
  if (count <= kMostSpecimens) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat("there are ", count, " specimens; the limit is ", kMostSpecimens));
}

absl::StatusOr<Outline> OutlineOf(const v1::Specimen& specimen) {
  RETURN_IF_ERROR(Validate(specimen));
  if (specimen.landmarks_size() != 2 * kLandmarks) {
    return absl::InvalidArgumentError(absl::StrCat("specimen ", Quoted(specimen.id()), " has ",
                                                   specimen.landmarks_size(),
                                                   " coordinates; it needs ", 2 * kLandmarks));
  }
  Outline outline;
  for (int i = 0; i < kLandmarks; ++i)
    outline[i] = {specimen.landmarks(2 * i), specimen.landmarks(2 * i + 1)};
  if (std::abs(outline[kTop] - outline[0]) > 1e-6 * CentroidSize(outline) + 1e-30) return outline;
  return absl::InvalidArgumentError(absl::StrCat("specimen ", Quoted(specimen.id()),
                                                 " has no height: landmarks 1 and 31 coincide"));
}

// Alignment, principal components and, if there are groups, canonical variates, fitted together.
struct Model {
  Model(std::span<const Outline> outlines, std::span<const int> groups, int group_count,
        Consensus::Options options)
      : consensus(outlines, options),
        aligned(Aligned(outlines)),
        principal(PrincipalComponents(aligned)) {
    if (group_count < 2) return;
    // Enough components for 99% of the variance, but three specimens to spare for each.
    const int most = std::clamp<int>((outlines.size() - group_count) / 3, 1, kMostComponents);
    while (kept < most && principal.variances.head(kept).sum() < 0.99 * principal.variances.sum())
      ++kept;
    canonical = CanonicalVariates(principal.Scores(aligned).leftCols(kept), groups, group_count);
    centers = GroupMeans(CanonicalScores(aligned), groups, group_count);
  }

  MatrixXd Aligned(std::span<const Outline> outlines) const {
    MatrixXd rows(outlines.size(), 2 * kLandmarks);
    for (Eigen::Index row = 0; row < rows.rows(); ++row) {
      const Outline outline = consensus.Align(outlines[row]);
      for (int i = 0; i < kLandmarks; ++i) {
        rows(row, 2 * i) = outline[i].real();
        rows(row, 2 * i + 1) = outline[i].imag();
      }
    }
    return rows;
  }

  MatrixXd CanonicalScores(const MatrixXd& rows) const {
    return canonical.Scores(principal.Scores(rows).leftCols(kept));
  }

  int Classify(const Outline& outline) const {
    Eigen::Index nearest = 0;
    (centers.rowwise() - CanonicalScores(Aligned({&outline, 1})).row(0))
        .rowwise()
        .squaredNorm()
        .minCoeff(&nearest);
    return static_cast<int>(nearest);
  }

  Consensus consensus;
  MatrixXd aligned;
  Projection principal;
  int kept = 1;
  Projection canonical;
  MatrixXd centers;
};

// Everything is fitted again for each fold, so no specimen informs its own prediction.
std::vector<int> CrossValidate(std::span<const Outline> outlines, std::span<const int> groups,
                               int group_count, size_t folds, Consensus::Options options,
                               const IsCancelled& is_cancelled) {
  // Dealing the specimens out group by group leaves most of each group in every fit.
  std::vector<size_t> order(outlines.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&groups](size_t i) { return groups[i]; });
  std::vector<int> predicted(outlines.size());
  ParallelFor(folds, [&](size_t fold) {
    if (is_cancelled && is_cancelled()) return;
    std::vector<Outline> kept;
    std::vector<int> kept_groups;
    for (size_t i = 0; i < order.size(); ++i) {
      if (i % folds == fold) continue;
      kept.push_back(outlines[order[i]]);
      kept_groups.push_back(groups[order[i]]);
    }
    const Model model(kept, kept_groups, group_count, options);
    for (size_t i = fold; i < order.size(); i += folds)
      predicted[order[i]] = model.Classify(outlines[order[i]]);
  });
  return predicted;
}

void Tally(const std::vector<std::string>& names, std::span<const int> groups,
           std::span<const int> predicted, v1::ShapeAnalysis& analysis) {
  for (const std::string& name : names) {
    v1::ConfusionRow& row = *analysis.add_confusion();
    row.set_group(name);
    row.mutable_predicted()->Resize(names.size(), 0);
  }
  double right = 0;
  for (size_t i = 0; i < groups.size(); ++i) {
    ++*analysis.mutable_confusion(groups[i])->mutable_predicted()->Mutable(predicted[i]);
    analysis.mutable_specimens(i)->set_predicted_group(names[predicted[i]]);
    right += groups[i] == predicted[i] ? 1 : 0;
  }
  analysis.set_accuracy(right / groups.size());
}

void CopyRow(const MatrixXd& matrix, size_t row, google::protobuf::RepeatedField<double>& values) {
  for (Eigen::Index i = 0; i < matrix.cols(); ++i) values.Add(matrix(row, i));
}

}  // namespace

absl::StatusOr<std::vector<v1::Specimen>> MeasureSpecimens(const SceneView& scene,
                                                           v1::LandmarkView view) {
  RETURN_IF_ERROR(Complete(view));
  RETURN_IF_ERROR(CheckCount(scene.plants.size()));
  const View camera{Radians(view.azimuth_deg()),
                    view.has_distance_m() ? std::optional<float>(view.distance_m()) : std::nullopt,
                    static_cast<float>(view.height_m())};
  std::vector<v1::Specimen> specimens;
  for (const PlantView& plant : scene.plants) {
    const absl::StatusOr<Outline> outline = FindLandmarks(*plant.graph, camera);
    if (!outline.ok())
      return absl::Status(outline.status().code(),
                          absl::StrCat("plant ", plant.id, ": ", outline.status().message()));
    v1::Specimen& specimen = specimens.emplace_back();
    specimen.set_id(absl::StrCat(plant.species->name(), "_", plant.id));
    specimen.set_group(plant.species->name());
    for (const Point point : *outline) {
      specimen.add_landmarks(point.real());
      specimen.add_landmarks(point.imag());
    }
  }
  return specimens;
}

absl::StatusOr<v1::ShapeAnalysis> Analyse(const std::vector<v1::Specimen>& specimens,
                                          v1::ShapeOptions options,
                                          const IsCancelled& is_cancelled) {
  RETURN_IF_ERROR(Complete(options));
  RETURN_IF_ERROR(CheckCount(specimens.size()));
  if (specimens.empty()) return absl::InvalidArgumentError("there is no specimen");
  std::vector<Outline> outlines;
  std::vector<std::string> names;
  std::vector<int> groups;
  for (const v1::Specimen& specimen : specimens) {
    ASSIGN_OR_RETURN(outlines.emplace_back(), OutlineOf(specimen));
    groups.push_back(
        std::ranges::find_if(
            names, [&](const std::string& name) { return SameName(name, specimen.group()); }) -
        names.begin());
    if (groups.back() == std::ssize(names)) names.push_back(specimen.group());
    if (names.size() > kMostGroups)
      return absl::ResourceExhaustedError(
          absl::StrCat("there are over ", kMostGroups, " groups, which is the limit"));
  }
  v1::ShapeAnalysis analysis;
  int group_count = static_cast<int>(names.size());
  for (int group = 0; group < group_count && group_count > 1; ++group) {
    if (std::ranges::count(groups, group) >= kSmallestGroup) continue;
    analysis.add_warnings(absl::StrCat("no classification was made: group ", Quoted(names[group]),
                                       " has fewer than ", kSmallestGroup, " specimens"));
    group_count = 1;
  }

  const Consensus::Options alignment{options.symmetric(), options.slide()};
  const Model model(outlines, groups, group_count, alignment);
  const int shown = std::min<int>(outlines.size() - 1, kMostComponents);
  const MatrixXd principal = model.principal.Scores(model.aligned).leftCols(shown);
  const MatrixXd canonical = group_count > 1 ? model.CanonicalScores(model.aligned) : MatrixXd();
  for (int i = 0; i < shown; ++i)
    analysis.add_explained(model.principal.variances(i) /
                           std::max(model.principal.variances.sum(), 1e-300));
  for (size_t i = 0; i < specimens.size(); ++i) {
    v1::SpecimenShape& shape = *analysis.add_specimens();
    *shape.mutable_specimen() = specimens[i];
    shape.mutable_specimen()->set_group(names[groups[i]]);
    CopyRow(model.aligned, i, *shape.mutable_aligned());
    CopyRow(principal, i, *shape.mutable_principal_scores());
    CopyRow(canonical, i, *shape.mutable_canonical_scores());
  }
  if (group_count > 1) {
    analysis.set_folds(outlines.size() <= kMostForLeaveOneOut ? outlines.size() : 10);
    Tally(names, groups,
          CrossValidate(outlines, groups, group_count, analysis.folds(), alignment, is_cancelled),
          analysis);
  }
  RETURN_IF_ERROR(CheckCancelled(is_cancelled));
  return analysis;
}

}  // namespace sapwood::morphometrics
