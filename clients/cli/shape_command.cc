#include "clients/cli/shape_command.h"

#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "clients/cli/files.h"
#include "clients/cli/scene_builder.h"
#include "clients/cli/time_builder.h"
#include "proto/schema/json.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "sapwood/v1/service.pb.h"

namespace sapwood::cli {
namespace {

constexpr uint64_t kMostTrees = 2000;

v1::GetLandmarksRequest LandmarksRequest(const ShapeArguments& shape) {
  v1::GetLandmarksRequest request;
  request.mutable_view()->set_azimuth_deg(shape.azimuth);
  if (shape.distance || shape.perspective)
    request.mutable_view()->set_distance_m(shape.distance.value_or(15));
  return request;
}

// Each seed grows alone, so that no tree shades another. A plant file is measured once.
absl::Status GrowSpecimens(const Arguments& arguments, const std::string& source,
                           const Caller& call, Console& console, v1::AnalyseShapesRequest& into) {
  SceneArguments options = arguments.scene;
  options.source = source;
  v1::GetLandmarksRequest request = LandmarksRequest(arguments.shape);
  ASSIGN_OR_RETURN(*request.mutable_scene(), BuildScene(options, console));
  SetTime(arguments.time, request);
  const bool from_file = std::ranges::all_of(request.scene().plantings(), &v1::Planting::has_file);
  const uint64_t first_seed = request.scene().seed();
  std::set<std::string> warnings;
  for (uint32_t i = 0; i < (from_file ? 1 : arguments.shape.count); ++i) {
    console.ShowProgress(absl::StrCat("growing ", Printable(source), " ", i + 1));
    request.mutable_scene()->set_seed(first_seed + i);
    v1::GetLandmarksResponse response;
    RETURN_IF_ERROR(call(request, response, nullptr));
    warnings.insert(response.warnings().begin(), response.warnings().end());
    for (v1::Specimen& specimen : *response.mutable_specimens()) {
      specimen.set_id(absl::StrCat(
          response.specimens_size() == 1 ? specimen.group() : specimen.id(), "_", first_seed + i));
      *into.add_specimens() = specimen;
    }
  }
  console.Warn(warnings);
  return absl::OkStatus();
}

absl::StatusOr<v1::AnalyseShapesRequest> GatherSpecimens(const Arguments& arguments,
                                                         const Caller& call, Console& console) {
  const ShapeArguments& shape = arguments.shape;
  v1::AnalyseShapesRequest request;
  request.mutable_options()->set_symmetric(!shape.no_symmetry);
  request.mutable_options()->set_slide(!shape.no_sliding);
  std::vector<std::string> to_grow;
  for (const std::string& source : shape.sources) {
    if (ExtensionOf(source) != ".tps") {
      to_grow.push_back(source);
      continue;
    }
    v1::TpsFile& file = *request.add_files();
    ASSIGN_OR_RETURN(*file.mutable_content(), ReadFile(source));
    file.set_name(DecodeText(std::filesystem::path(source).filename().string()).value_or(""));
  }
  if (shape.count == 0 || to_grow.size() * shape.count > kMostTrees) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--count is ", shape.count, "; it must give from 1 to ", kMostTrees, " plants in all"));
  }
  for (const std::string& source : to_grow)
    RETURN_IF_ERROR(GrowSpecimens(arguments, source, call, console, request));
  for (const std::string& id : shape.sessions) {
    v1::GetLandmarksRequest measure = LandmarksRequest(shape);
    measure.set_session_id(id);
    v1::GetLandmarksResponse response;
    RETURN_IF_ERROR(call(measure, response, nullptr));
    request.mutable_specimens()->MergeFrom(response.specimens());
  }
  return request;
}

std::string Summary(const v1::ShapeAnalysis& analysis) {
  std::string text = absl::StrCat(analysis.specimens_size(),
                                  analysis.specimens_size() == 1 ? " specimen" : " specimens");
  for (int i = 0; i < std::min(analysis.explained_size(), 3); ++i)
    absl::StrAppendFormat(&text, "; PC%d %.1f%%", i + 1, 100 * analysis.explained(i));
  if (!analysis.has_accuracy()) return text;
  absl::StrAppendFormat(&text,
                        "\n%.1f%% classified right in %d-fold cross-validation. Each row's "
                        "specimens were taken for:\n%14s",
                        100 * analysis.accuracy(), analysis.folds(), "");
  for (const v1::ConfusionRow& row : analysis.confusion())
    absl::StrAppendFormat(&text, " %9s", Printable(row.group()));
  for (const v1::ConfusionRow& row : analysis.confusion()) {
    absl::StrAppendFormat(&text, "\n%14s", Printable(row.group()));
    for (const uint32_t count : row.predicted()) absl::StrAppendFormat(&text, " %9d", count);
  }
  return text;
}

}  // namespace

absl::Status CompareShapes(const Arguments& arguments, const Caller& call, Console& console) {
  if (arguments.shape.sources.empty() && arguments.shape.sessions.empty())
    return absl::InvalidArgumentError("shape needs a SOURCE or --session");
  for (const std::string& path : arguments.output.paths) {
    if (ExtensionOf(path) != ".tps" && ExtensionOf(path) != ".svg")
      return absl::InvalidArgumentError(Quoted(path) + " must end in .tps or .svg");
    RETURN_IF_ERROR(CheckWritable(path));
  }
  ASSIGN_OR_RETURN(const v1::AnalyseShapesRequest request,
                   GatherSpecimens(arguments, call, console));
  v1::AnalyseShapesResponse response;
  v1::ShapeAnalysis analysis;
  std::map<std::string, std::string> by_extension;
  RETURN_IF_ERROR(call(request, response, [&] {
    analysis.MergeFrom(response.analysis());
    by_extension[ExtensionOf(response.chunk().name())] += response.chunk().data();
    return absl::OkStatus();
  }));
  DraftFiles files;
  for (const std::string& path : arguments.output.paths) {
    RETURN_IF_ERROR(files.Open(path));
    RETURN_IF_ERROR(files.Write(by_extension[ExtensionOf(path)]));
  }
  RETURN_IF_ERROR(files.Publish());
  console.Warn(analysis.warnings());
  console.Print(arguments.json ? ToJson(analysis) : Summary(analysis));
  return absl::OkStatus();
}

}  // namespace sapwood::cli
