#include "engine/species/wilting_presets.h"

#include "engine/species/root_presets.h"
#include "proto/schema/json.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

constexpr const char* kHerb = R"({
  "woody_after_days": 1000000,
  "blade": {"loss_rate": 30, "steepness": 20, "midpoint": 0.86, "limp_stiffness": 0.02,
            "modulus_pa": 3e7, "load_margin": 1, "water_share": 0.88},
  "stalk": {"loss_rate": 3, "steepness": 20, "midpoint": 0.82, "limp_stiffness": 0.03,
            "modulus_pa": 3e7, "load_margin": 1, "water_share": 0.9},
  "shoot": {"loss_rate": 3, "steepness": 16, "midpoint": 0.64, "limp_stiffness": 0.05,
            "modulus_pa": 5e7, "load_margin": 1, "water_share": 0.9},
  "wood": {"loss_rate": 0.5, "steepness": 14, "midpoint": 0.5, "limp_stiffness": 1,
           "modulus_pa": 4e9, "load_margin": 3, "water_share": 0.15}})";
constexpr const char* kWoody = R"({"woody_after_days": 30, "blade": {"loss_rate": 20}})";

}  // namespace

void FillWiltingPresets(v1::Species& species) {
  if (IsWoody(species)) FillFromJson(kWoody, *species.mutable_wilting());
  FillFromJson(kHerb, *species.mutable_wilting());
}

}  // namespace sapwood
