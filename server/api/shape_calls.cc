#include "engine/morphometrics/analysis.h"
#include "engine/morphometrics/plots.h"
#include "engine/morphometrics/tps.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"
#include "server/api/api.h"
#include "server/api/messages.h"
#include "server/api/phases.h"

namespace sapwood {
namespace {

absl::Status SendFile(const char* name, const std::string& bytes,
                      const Send<v1::AnalyseShapesResponse>& send) {
  for (size_t offset = 0; offset < bytes.size(); offset += kChunkBytes) {
    v1::AnalyseShapesResponse response;
    response.mutable_chunk()->set_name(name);
    response.mutable_chunk()->set_offset(offset);
    response.mutable_chunk()->set_data(bytes.substr(offset, kChunkBytes));
    RETURN_IF_ERROR(send(response));
  }
  return absl::OkStatus();
}

absl::Status SendAnalysis(v1::ShapeAnalysis analysis, const Send<v1::AnalyseShapesResponse>& send) {
  constexpr int kSpecimensPerMessage = 400;
  const auto specimens = std::move(*analysis.mutable_specimens());
  v1::AnalyseShapesResponse response;
  *response.mutable_analysis() = std::move(analysis);
  for (int first = 0; first < specimens.size(); first += kSpecimensPerMessage) {
    response.mutable_analysis()->mutable_specimens()->Add(
        specimens.begin() + first,
        specimens.begin() + std::min(first + kSpecimensPerMessage, specimens.size()));
    RETURN_IF_ERROR(send(response));
    response.Clear();
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Api::GetLandmarks(const Call& call, const v1::GetLandmarksRequest& request,
                               v1::GetLandmarksResponse& response) {
  RETURN_IF_ERROR(Validate(request.view()));
  std::optional<World> world;
  if (request.has_scene()) {
    ASSIGN_OR_RETURN(world, CreateWorld(call, request.scene()));
    response.mutable_warnings()->Assign(world->warnings().begin(), world->warnings().end());
    Course course(simulation_, call.is_cancelled, nullptr, nullptr, *response.mutable_warnings());
    RETURN_IF_ERROR(course.Run(*world, FirstPhase(request, *world)));
  } else {
    ASSIGN_OR_RETURN(const auto snapshot, ReadSession(request.session_id()));
    world = snapshot->world;
  }
  ASSIGN_OR_RETURN(const Gate::Pass pass, output_.Enter(call.is_cancelled));
  ASSIGN_OR_RETURN(const std::vector<v1::Specimen> specimens,
                   morphometrics::MeasureSpecimens(world->View(), request.view()));
  response.mutable_specimens()->Assign(specimens.begin(), specimens.end());
  return absl::OkStatus();
}

absl::Status Api::AnalyseShapes(const Call& call, const v1::AnalyseShapesRequest& request,
                                const Send<v1::AnalyseShapesResponse>& send) {
  ASSIGN_OR_RETURN(Gate::Pass pass, output_.Enter(call.is_cancelled));
  std::vector<v1::Specimen> specimens(request.specimens().begin(), request.specimens().end());
  for (const v1::TpsFile& file : request.files()) {
    ASSIGN_OR_RETURN(const std::vector<v1::Specimen> read, morphometrics::ReadTps(file));
    specimens.insert(specimens.end(), read.begin(), read.end());
  }
  ASSIGN_OR_RETURN(v1::ShapeAnalysis analysis,
                   morphometrics::Analyse(specimens, request.options(), call.is_cancelled));
  pass.reset();
  RETURN_IF_ERROR(SendFile("landmarks.tps", morphometrics::WriteTps(specimens), send));
  RETURN_IF_ERROR(SendFile("plots.svg", morphometrics::PlotAnalysis(analysis), send));
  return SendAnalysis(std::move(analysis), send);
}

}  // namespace sapwood
