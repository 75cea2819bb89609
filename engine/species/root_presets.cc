#include "engine/species/root_presets.h"

#include <array>

#include "engine/species/named_list.h"
#include "proto/schema/json.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

// By v1::RootType, from 1.
constexpr std::array kHabits = {
    R"({"tropism": 0.2, "nutrient_tropism": 0.05, "switch_probability": 1,
        "switch_decay": 0, "sinker_share": 0.25, "signal_decay": 0.95, "branching": 1,
        "apical_control": 0.7, "primary_share": 4, "collar_roots": 5,
        "nutrient_response": 0.2})",
    R"({"tropism": 0.04, "nutrient_tropism": 0.03, "switch_probability": 0.7,
        "switch_decay": 0.002, "sinker_share": 0.35, "signal_decay": 0.97,
        "branching": 0.8, "apical_control": 0.25, "primary_share": 0.5,
        "collar_roots": 6, "branching_angle": 45})",
    R"({"tropism": 0.3, "nutrient_tropism": 0.05, "switch_probability": 1,
        "switch_decay": 0, "sinker_share": 0.1, "signal_decay": 0.97, "branching": 0.8,
        "apical_control": 0.6, "primary_share": 0.05, "collar_roots": 7,
        "surface_running": 0.6})",
    R"({"tropism": 0.06, "nutrient_tropism": 0.03, "switch_probability": 0,
        "switch_decay": 0, "sinker_share": 0, "signal_decay": 0.9, "branching": 0.5,
        "apical_control": 0.3, "primary_share": 6, "collar_roots": 20})",
};
constexpr const char* kEveryHabit =
    R"({"water_tropism": 0.12, "dominance": 2, "branching_angle": 60, "wander": 0.08,
        "nutrient_response": 1, "repression": 0.5, "surface_running": 0.35,
        "control_decay": 0.05, "buds_per_node": 1})";
// A herb's roots branch much nearer their tips, and go on down through poor subsoil.
constexpr const char* kHerbHabit =
    R"({"signal_decay": 0.4, "wander": 0.12, "nutrient_response": 0.5, "repression": 0.4, "water_tropism": 0.2,
        "surface_running": 0, "apical_control": 0.15})";
// By v1::RootType, from 1.
constexpr std::array kHerbHabits = {
    R"({"tropism": 0.25, "sinker_share": 0.3, "switch_probability": 0.85, "branching": 6,
        "primary_share": 10, "collar_roots": 6})",
    R"({"tropism": 0.1, "switch_probability": 0.6, "branching": 4, "primary_share": 5,
        "collar_roots": 8})",
    R"({"branching": 4})",
    R"({"tropism": 0.1, "switch_probability": 0.7, "sinker_share": 0.5, "branching": 3,
        "primary_share": 10, "collar_roots": 20})",
};

constexpr const char* kHerbSize =
    R"({"growth_rate": 0.011, "internode_length": 0.04, "depth": 1.2,
        "resistance_sensitivity": 0.4})";
constexpr const char* kRhizomorphSize =
    R"({"growth_rate": 0.00103, "internode_length": 0.03, "tip_diameter": 0.002,
        "reach": 4, "depth": 2.3, "transpiration": 0.4, "drought_tolerance_days": 240})";
constexpr const char* kForestSize =
    R"({"growth_rate": 0.0018, "internode_length": 0.13, "tip_diameter": 0.005,
        "reach": 10, "depth": 2.3, "length_per_leaf_area": 1.6, "transpiration": 0.2,
        "drought_tolerance_days": 240})";
constexpr const char* kOrchardSize =
    R"({"growth_rate": 0.003, "internode_length": 0.05, "tip_diameter": 0.002,
        "reach": 4, "depth": 2, "length_per_leaf_area": 12, "transpiration": 0.6,
        "drought_tolerance_days": 150})";

}  // namespace

bool IsWoody(const v1::Species& species) {
  return species.has_tree_model() || species.has_rhizomorph_model() ||
         species.mature_age_days() > 365;
}

void FillRootPresets(v1::Species& species) {
  v1::Roots& roots = *species.mutable_roots();
  if (roots.type() == v1::ROOT_TYPE_UNSPECIFIED) roots.set_type(v1::ROOT_TYPE_HEART);
  if (!IsWoody(species)) {
    FillFromJson(kHerbHabit, *roots.mutable_habit());
    FillFromJson(kHerbHabits[roots.type() - 1], *roots.mutable_habit());
  }
  // Their roots answer a rich soil through the balance with the shoot, which damps it.
  if (species.has_rhizomorph_model())
    FillFromJson(R"({"repression": 1.2})", *roots.mutable_habit());
  // A forest tree's main roots leave it nearly level.
  if (species.has_tree_model()) FillFromJson(R"({"branching_angle": 62})", *roots.mutable_habit());
  FillFromJson(kHabits[roots.type() - 1], *roots.mutable_habit());
  FillFromJson(kEveryHabit, *roots.mutable_habit());
  FillFromJson(!IsWoody(species)                ? kHerbSize
               : species.has_rhizomorph_model() ? kRhizomorphSize
               : species.has_tree_model()       ? kForestSize
                                                : kOrchardSize,
               roots);

  // Their leaves shade each other more than a herb's do, and so each needs less water.
  if (species.has_climber_model()) FillFromJson(R"({"fine_length_per_leaf_area": 250})", roots);
  if (IsWoody(species)) FillFromJson(R"({"fine_length_per_leaf_area": 400})", roots);

  if (roots.has_style()) return;
  roots.set_style("root");
  if (FindNamed(species.stem_styles(), roots.style(), "", "").ok()) return;
  v1::StemStyle& style = *species.add_stem_styles();
  FillFromJson(
      R"({"name": "root", "color": "#dcc9a0", "bark_color": "#a9855c",
        "bark_radius_m": 0.01, "furrows": 0.3, "gloss": 0.1})",
      style);
}

}  // namespace sapwood
