#include "tests/engine/output/support.h"

#include "absl/strings/str_cat.h"
#include "sapwood/v1/geometry.pb.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood::output_testing {

World GrownScene(const std::string& json, double days, const Limits& limits) {
  World world = Must(World::Create(Parsed<v1::Scene>(json), limits));
  Must(world.Step(days < 0 ? world.mature_age_days() : days));
  return world;
}

World Grown(const std::string& species, double days, int seed, int count) {
  return GrownScene(absl::StrCat(R"({"seed": )", seed, R"(, "plantings": [{"species": ")", species,
                                 R"(", "grid": {"count": )", count, "}}]}"),
                    days);
}

absl::Status Files::Open(const std::string& name) {
  names.push_back(name);
  return contents.try_emplace(name).second ? absl::OkStatus() : absl::AlreadyExistsError(name);
}

absl::Status Files::Write(std::string_view bytes) {
  contents[names.back()] += bytes;
  return absl::OkStatus();
}

Files Exported(const World& world, const std::string& options) {
  Files files;
  files.warnings = Must(Export(world, Parsed<v1::ExportOptions>(options), files));
  return files;
}

std::string ExportError(const World& world, const std::string& options) {
  Files files;
  const absl::Status status = Export(world, Parsed<v1::ExportOptions>(options), files).status();
  EXPECT_THAT(files.names, ::testing::IsEmpty());
  return std::string(status.message());
}

std::vector<Triangle> TrianglesOf(const World& world, const std::string& options) {
  std::vector<Triangle> triangles;
  Must(StreamMesh(world, Parsed<v1::MeshOptions>(options), [&](v1::MeshChunk& chunk) {
    EXPECT_LT(chunk.ByteSizeLong(), 4 << 20);
    const auto positions = Unpacked<Vec3>(chunk.positions());
    const auto indices = Unpacked<uint32_t>(chunk.indices());
    size_t next = 0;
    for (const v1::MeshPart& part : chunk.parts()) {
      EXPECT_EQ(part.first_triangle() * 3, next);
      for (uint32_t i = 0; i < part.triangle_count(); ++i, next += 3) {
        triangles.push_back({positions.at(indices.at(next)), positions.at(indices.at(next + 1)),
                             positions.at(indices.at(next + 2)), part.plant_id(), part.part_id(),
                             static_cast<PartKind>(part.kind())});
      }
    }
    EXPECT_EQ(next, indices.size());
    return absl::OkStatus();
  }));
  return triangles;
}

}  // namespace sapwood::output_testing
