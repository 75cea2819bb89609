// Feeds arbitrary bytes to each reader. Any answer will do, but what is accepted must be usable.
#include <google/protobuf/stubs/logging.h>

#include <cstdlib>
#include <iostream>
#include <map>

#include "engine/core/executor.h"
#include "engine/formats/management_table.h"
#include "engine/formats/soil_profile.h"
#include "engine/formats/weather_table.h"
#include "engine/morphometrics/analysis.h"
#include "engine/morphometrics/tps.h"
#include "engine/output/output.h"
#include "proto/schema/scene_file.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/service.pb.h"
#include "server/guard/message_size.h"
#include "server/guard/tokens.h"
#include "server/store/digest.h"
#include "server/store/session_file.h"
#include "server/web/grpc_web.h"
#include "tests/fuzz/targets.h"

namespace sapwood::fuzz {
namespace {

class NoSink final : public FileSink {
 public:
  absl::Status Open(const std::string&) override { return absl::OkStatus(); }
  absl::Status Write(std::string_view) override { return absl::OkStatus(); }
};

void CreateAndExercise(const v1::Scene& scene) {
  if (const absl::StatusOr<World> world = World::Create(scene, kLimits); world.ok())
    Exercise(*world);
}

// Plant XML, RSML and tables are told apart by their content; each target has seeds of one kind.
void FuzzPlantFile(std::string_view bytes) {
  v1::Scene scene;
  scene.add_plantings()->mutable_file()->set_content(std::string(bytes));
  CreateAndExercise(scene);
}

void FuzzScene(std::string_view bytes) {
  if (const auto scene = ReadSceneFile("scene.json", bytes); scene.ok()) CreateAndExercise(*scene);
}

void FuzzWeather(std::string_view bytes) {
  v1::WeatherFile file;
  file.set_content(std::string(bytes));
  std::vector<std::string> warnings;
  ReadWeatherTable(file, warnings).IgnoreError();
}

void FuzzSoilProfile(std::string_view bytes) {
  v1::TableFile file;
  file.set_content(std::string(bytes));
  std::vector<std::string> warnings;
  const auto profile = ReadSoilProfile(file, warnings);
  if (!profile.ok()) return;
  Require(CheckProfile(*profile), "checking a profile that was read");
  v1::Scene scene;
  scene.add_plantings()->set_species("bean");
  *scene.mutable_soil()->mutable_profile() = *profile;
  CreateAndExercise(scene);
}

void FuzzManagement(std::string_view bytes) {
  v1::TableFile file;
  file.set_content(std::string(bytes));
  std::vector<std::string> warnings;
  const auto applications = ReadManagementTable(file, warnings);
  if (!applications.ok()) return;
  for (const v1::Application& application : *applications)
    Require(Validate(application), "checking an application that was read");
}

void FuzzTps(std::string_view bytes) {
  v1::TpsFile file;
  file.set_content(std::string(bytes));
  const auto specimens = morphometrics::ReadTps(file);
  if (!specimens.ok()) return;
  morphometrics::WriteTps(*specimens);
  morphometrics::Analyse(*specimens, {}, nullptr).IgnoreError();
}

// The input lacks the checksum, which no mutation would get past.
void FuzzSessionFile(std::string_view bytes) {
  DecodeSessionFile(bytes).IgnoreError();
  const auto saved = DecodeSessionFile(std::string(bytes) + Sha256(bytes));
  if (!saved.ok()) return;
  if (const auto world = World::Load(saved->blobs, kLimits); world.ok()) Exercise(*world);
}

void FuzzGrpcWeb(std::string_view bytes) {
  TrailerFrame(absl::InternalError(std::string(bytes)));
  const absl::StatusOr<std::string_view> message = UnframeRequest(bytes);
  const MessageBudget budget = {.most_bytes = 1 << 16};
  v1::GenerateRequest request;
  if (!ParseWithin(budget, "it", message.value_or(bytes), request).ok()) return;
  // Lists double as they grow.
  if (static_cast<int64_t>(request.SpaceUsedLong()) > 2 * budget.most_bytes) {
    Require(absl::InternalError("it took more memory than was measured"), "parsing");
  }
}

void FuzzTokens(std::string_view bytes) { ParseTokens(bytes).IgnoreError(); }

using Target = void (*)(std::string_view);

Target ChooseTarget() {
  const std::map<std::string, Target> targets = {
      {"plant_xml", FuzzPlantFile},   {"rsml", FuzzPlantFile},  {"tables", FuzzPlantFile},
      {"scene", FuzzScene},           {"weather", FuzzWeather}, {"soil_profile", FuzzSoilProfile},
      {"management", FuzzManagement}, {"tps", FuzzTps},         {"session_file", FuzzSessionFile},
      {"grpc_web", FuzzGrpcWeb},      {"tokens", FuzzTokens},   {"edits", FuzzEdits}};
  const char* name = std::getenv("SAPWOOD_FUZZ_TARGET");
  if (name == nullptr || !targets.contains(name)) {
    std::cerr << "SAPWOOD_FUZZ_TARGET names no target; see tools/fuzz\n";
    std::exit(2);
  }
  SetThreadCount(1);
  google::protobuf::SetLogHandler(nullptr);
  return targets.at(name);
}

}  // namespace

void Require(const absl::Status& status, const char* what) {
  if (status.ok()) return;
  std::cerr << what << ": " << status << "\n";
  std::abort();
}

void Exercise(World world) {
  const WorldBlobs blobs = world.Save();
  // What is slow is done for some inputs only, chosen by the input.
  size_t lot = 0;
  for (const auto& blob : blobs) lot += std::hash<std::string>()(blob.second);
  const absl::StatusOr<World> loaded = World::Load(blobs, kLimits);
  Require(loaded.status(), "loading what was saved");
  if (loaded->Save() != blobs) Require(absl::InternalError("the bytes differ"), "saving again");
  world.Measure();
  constexpr v1::ExportFormat kFormats[] = {v1::EXPORT_FORMAT_CSV, v1::EXPORT_FORMAT_XML,
                                           v1::EXPORT_FORMAT_RSML};
  v1::ExportOptions options;
  options.set_format(kFormats[lot % std::size(kFormats)]);
  NoSink sink;
  Export(world, options, sink).IgnoreError();
  if (lot % 16 == 0) {
    options.mutable_mesh()->set_lod(v1::LEVEL_OF_DETAIL_LOW);
    BuildFullMesh(world, options.mesh()).IgnoreError();
  }
  if ((!world.has_soil() || lot % 8 == 1) && world.Step(1).ok())
    Require(World::Load(world.Save(), kLimits).status(), "loading after a step");
}

}  // namespace sapwood::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const sapwood::fuzz::Target target = sapwood::fuzz::ChooseTarget();
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
