#include "engine/organs/organ_form.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/appearance.pb.h"

namespace sapwood {
namespace {

// The most triangles or vertices of a cluster's copies, so that any organ fits one MeshChunk.
constexpr float kMaxClusterSize = 50'000;

absl::StatusOr<std::unique_ptr<OrganForm>> MakeShape(const v1::OrganPrototype& prototype,
                                                     float triangles) {
  if (prototype.has_flower()) return MakeFlower(prototype.flower(), triangles);
  if (prototype.has_fruit()) return MakeFruit(prototype.fruit(), triangles);
  if (prototype.has_mesh()) return MakeCustom(prototype.mesh());
  v1::BladeShape blade = prototype.blade();
  if (!prototype.has_blade()) FillPresets(blade);
  return MakeBlade(blade, triangles);
}

absl::StatusOr<std::unique_ptr<OrganForm>> MakeUnnamed(const v1::OrganPrototype& prototype,
                                                       float detail) {
  const float triangles = Min(prototype.triangles() * detail, 30'000);
  if (!prototype.has_cluster()) return MakeShape(prototype, triangles);
  const float count = prototype.cluster().count();
  const float kept = Clamp(2 * detail, 1 / count, 1);
  ASSIGN_OR_RETURN(auto element, MakeShape(prototype, triangles / (count * kept)));
  const Surface copy = element->Build(Random(), kStages - 1);
  const float most = floorf(kMaxClusterSize / Max(copy.triangle_count(), copy.positions.size()));
  if (count > most && prototype.has_mesh()) {
    return absl::InvalidArgumentError(absl::StrCat("cluster.count is ", count, "; at most ", most,
                                                   " copies of this mesh are allowed"));
  }
  return MakeCluster(prototype.cluster(), std::move(element), Min(kept, Max(most, 1) / count),
                     detail);
}

}  // namespace

int OrganForm::Stage(float maturity, uint32_t /*variety*/) const {
  return RoundedWithin(maturity * (kStages - 1), 0, kStages - 1);
}

int LeafStage(float maturity, uint32_t variety) {
  if (maturity < 0.8F) return maturity < 0.4F ? 0 : 1;
  if (maturity < 1.08F) return 2 + static_cast<int>(variety % 2);
  return maturity < 1.22F ? 4 : maturity < 1.5F ? 5 : maturity < 1.8F ? 6 : 7;
}

float LeafYouth(int stage) { return Max(1 - stage * 0.5F, 0); }
float LeafAge(int stage) { return stage == 5 ? 0.15F : Max((stage - 4) / 3.F, 0); }

Vec3 Paled(Vec3 color, int stage) {
  constexpr Vec3 kChlorotic = {0.7F, 0.76F, 0.3F};
  return Lerp(color, kChlorotic, stage < 4 ? 0 : stage == 4 ? 0.25F : 0.45F);
}

absl::StatusOr<std::unique_ptr<OrganForm>> MakeOrganForm(const v1::OrganPrototype& prototype,
                                                         float detail) {
  auto form = MakeUnnamed(prototype, detail);
  if (form.ok()) return form;
  return absl::InvalidArgumentError(
      absl::StrCat("organ ", Quoted(prototype.name()), ": ", form.status().message()));
}

}  // namespace sapwood
