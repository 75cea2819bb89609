#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/core/device.h"
#include "engine/output/output.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"
#include "server/api/api.h"
#include "server/api/messages.h"
#include "server/api/output_turn.h"
#include "server/api/phases.h"
#include "server/sessions/records.h"

namespace sapwood {
namespace {

constexpr int kMostExports = 64;

class Stopwatch {
 public:
  // Seconds since the last lap.
  double Lap() {
    const auto now = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(now - std::exchange(start_, now)).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

absl::Status KeepOnlyPart(uint32_t part_id, v1::PlantDetail& plant) {
  const auto part = std::ranges::find(plant.parts(), part_id, &v1::Part::id);
  if (part == plant.parts().end()) {
    return absl::NotFoundError(absl::StrCat("plant ", plant.id(), " has no part ", part_id));
  }
  v1::PlantDetail kept;
  *kept.add_parts() = *part;
  for (const v1::ShootDetail& shoot : plant.shoots()) {
    if (shoot.id() == part->shoot_id()) *kept.add_shoots() = shoot;
  }
  plant.mutable_parts()->Swap(kept.mutable_parts());
  plant.mutable_shoots()->Swap(kept.mutable_shoots());
  return absl::OkStatus();
}

absl::Status SendPlant(v1::PlantDetail plant, const Send<v1::GetPlantResponse>& send) {
  const uint32_t id = plant.id();
  auto shoots = std::move(*plant.mutable_shoots());
  auto parts = std::move(*plant.mutable_parts());
  v1::GetPlantResponse response;
  *response.mutable_plant() = std::move(plant);
  size_t bytes = response.ByteSizeLong();
  const auto make_room = [&](const google::protobuf::MessageLite& row) {
    if (bytes >= kChunkBytes) {
      RETURN_IF_ERROR(send(response));
      response.Clear();
      response.mutable_plant()->set_id(id);
      bytes = 0;
    }
    bytes += row.ByteSizeLong();
    return absl::OkStatus();
  };
  for (v1::ShootDetail& shoot : shoots) {
    RETURN_IF_ERROR(make_room(shoot));
    *response.mutable_plant()->add_shoots() = std::move(shoot);
  }
  for (v1::Part& part : parts) {
    RETURN_IF_ERROR(make_room(part));
    *response.mutable_plant()->add_parts() = std::move(part);
  }
  return send(response);
}

// A sink for a stream whose messages have a `chunk`, and otherwise equal `blank`.
template <typename Response>
ChunkSink SinkFor(OutputTurn& turn, const Send<Response>& send, const Response& blank = {}) {
  return {turn, [&send, blank](v1::FileChunk& chunk) {
            Response response = blank;
            *response.mutable_chunk() = std::move(chunk);
            return send(response);
          }};
}

// Finds a mistake in the options before the time to grow is spent.
absl::Status CheckExports(const v1::GenerateRequest& request) {
  if (request.exports_size() > kMostExports) {
    return absl::InvalidArgumentError(absl::StrCat("exports has ", request.exports_size(),
                                                   " entries; the most allowed is ", kMostExports));
  }
  for (v1::ExportOptions options : request.exports()) RETURN_IF_ERROR(Complete(options));
  return absl::OkStatus();
}

}  // namespace

absl::Status Api::GetPlant(const Call& call, const v1::GetPlantRequest& request,
                           const Send<v1::GetPlantResponse>& send) {
  if (request.has_part_id() && request.plant_ids_size() != 1) {
    return absl::InvalidArgumentError("part_id needs exactly one entry in plant_ids");
  }
  ASSIGN_OR_RETURN(const auto snapshot, ReadSession(request.session_id()));
  std::vector<uint32_t> ids(request.plant_ids().begin(), request.plant_ids().end());
  if (ids.empty()) {
    for (const PlantView& plant : snapshot->world.View().plants) ids.push_back(plant.id);
  }
  RETURN_IF_ERROR(SendSession(snapshot->info, send));
  const bool with_parts = !request.omit_parts() || request.has_part_id();
  for (const uint32_t id : ids) {
    ASSIGN_OR_RETURN(Gate::Pass pass, output_.Enter(call.is_cancelled));
    ASSIGN_OR_RETURN(v1::PlantDetail plant, snapshot->world.Describe(id, with_parts));
    pass.reset();
    if (request.has_part_id()) RETURN_IF_ERROR(KeepOnlyPart(request.part_id(), plant));
    if (!request.with_parameters()) plant.clear_parameters();
    if (request.omit_shoots()) plant.clear_shoots();
    if (request.omit_parts()) plant.clear_parts();
    RETURN_IF_ERROR(SendPlant(std::move(plant), send));
  }
  return absl::OkStatus();
}

absl::Status Api::GetMesh(const Call& call, const v1::GetMeshRequest& request,
                          const Send<v1::GetMeshResponse>& send) {
  ASSIGN_OR_RETURN(const auto snapshot, ReadSession(request.session_id()));
  RETURN_IF_ERROR(SendSession(snapshot->info, send));
  OutputTurn turn(output_, call.is_cancelled);
  RETURN_IF_ERROR(turn.Begin());
  const auto send_chunk = [&](v1::MeshChunk& chunk) {
    v1::GetMeshResponse response;
    *response.mutable_chunk() = std::move(chunk);
    return turn.Outside([&] { return send(response); });
  };
  return StreamMesh(snapshot->world, request.options(), send_chunk, call.is_cancelled);
}

absl::Status Api::Export(const Call& call, const v1::ExportRequest& request,
                         const Send<v1::ExportResponse>& send) {
  ASSIGN_OR_RETURN(const auto snapshot, ReadSession(request.session_id()));
  RETURN_IF_ERROR(SendSession(snapshot->info, send));
  v1::ExportResponse last;
  {
    OutputTurn turn(output_, call.is_cancelled);
    RETURN_IF_ERROR(turn.Begin());
    ChunkSink sink = SinkFor(turn, send);
    ASSIGN_OR_RETURN(const std::vector<std::string> warnings,
                     sapwood::Export(snapshot->world, request.options(), sink, call.is_cancelled));
    RETURN_IF_ERROR(sink.Finish());
    last.mutable_warnings()->Assign(warnings.begin(), warnings.end());
  }
  return send(last);
}

absl::Status Api::Render(const Call& call, const v1::RenderRequest& request,
                         const Send<v1::RenderResponse>& send) {
  ASSIGN_OR_RETURN(const auto snapshot, ReadSession(request.session_id()));
  RETURN_IF_ERROR(SendSession(snapshot->info, send));
  v1::RenderResponse last;
  {
    OutputTurn turn(output_, call.is_cancelled);
    RETURN_IF_ERROR(turn.Begin());
    ASSIGN_OR_RETURN(const Picture picture,
                     RenderPicture(snapshot->world, request.options(), call.is_cancelled));
    ChunkSink sink = SinkFor(turn, send);
    RETURN_IF_ERROR(sink.Open("color.png"));
    RETURN_IF_ERROR(sink.Write(picture.png));
    for (const NamedFile& file : picture.labels) {
      RETURN_IF_ERROR(sink.Open(file.name));
      RETURN_IF_ERROR(sink.Write(file.bytes));
    }
    RETURN_IF_ERROR(sink.Finish());
    v1::RenderSummary& summary = *last.mutable_summary();
    summary.set_plant_fraction(picture.plant_fraction);
    summary.mutable_warnings()->Assign(picture.warnings.begin(), picture.warnings.end());
  }
  return send(last);
}

absl::Status Api::Generate(const Call& call, const v1::GenerateRequest& request,
                           const Send<v1::GenerateResponse>& send) {
  RETURN_IF_ERROR(CheckExports(request));
  v1::GenerateResponse last;
  v1::GenerateSummary& summary = *last.mutable_summary();
  Stopwatch stopwatch;
  ASSIGN_OR_RETURN(World world, CreateWorld(call, request.scene()));
  summary.mutable_warnings()->Assign(world.warnings().begin(), world.warnings().end());
  SeriesRecorder series(kMostSeriesDays, SeriesTo(send));
  Course course(simulation_, call.is_cancelled, ProgressTo(send),
                request.series() ? &series : nullptr, *summary.mutable_warnings());
  RETURN_IF_ERROR(course.Run(world, FirstPhase(request, world), request.phases()));
  summary.set_grow_s(stopwatch.Lap());
  {
    OutputTurn turn(output_, call.is_cancelled);
    RETURN_IF_ERROR(turn.Begin());
    if (request.has_measure_mesh()) {
      ASSIGN_OR_RETURN(const MeshSize size,
                       BuildFullMesh(world, request.measure_mesh(), call.is_cancelled));
      summary.set_triangles(size.triangles);
      summary.set_mesh_s(stopwatch.Lap());
    }
    for (int i = 0; i < request.exports_size(); ++i) {
      v1::GenerateResponse blank;
      blank.set_export_index(i);
      ChunkSink sink = SinkFor(turn, send, blank);
      ASSIGN_OR_RETURN(const std::vector<std::string> warnings,
                       sapwood::Export(world, request.exports(i), sink, call.is_cancelled));
      RETURN_IF_ERROR(sink.Finish());
      summary.mutable_warnings()->Add(warnings.begin(), warnings.end());
    }
    summary.set_export_s(stopwatch.Lap());
    *summary.mutable_measures() = world.Measure();
  }
  summary.set_age_days(world.age_days());
  DescribeSetting(world, summary);
  summary.set_backend(BackendName());
  return send(last);
}

}  // namespace sapwood
