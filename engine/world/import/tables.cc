// Measured plants from users' tables.
#include "absl/strings/str_cat.h"
#include "engine/environment/shapes.h"
#include "engine/growth/measured/measured_grower.h"
#include "engine/world/planting.h"
#include "engine/world/sway.h"
#include "proto/schema/json.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

// A plant with a segment thicker than this is taken for a tree.
constexpr double kThickestHerb = 0.025;

constexpr const char* kMeasuredHerb = R"({"name": "measured"})";
constexpr const char* kMeasuredTree = R"({
  "name": "measured", "mature_age_days": 3650,
  "stem_styles": [{"name": "bark", "color": "#75604a", "bark_color": "#6b5a48"}]})";

}  // namespace

absl::Status Planter::ImportTable(const v1::Planting& planting) {
  const v1::PlantFile& file = planting.file();
  ASSIGN_OR_RETURN(
      const MeasuredTable table,
      ReadMeasuredTable(file.content(),
                        file.has_scale_m() ? std::optional(file.scale_m()) : std::nullopt,
                        world_.limits.max_nodes));
  RETURN_IF_ERROR(budget_.Take(std::ssize(table.parts)));
  ASSIGN_OR_RETURN(const std::vector<MeasuredPlant> plants,
                   SortIntoPlants(table.parts, rhizomorph::kFirstRootId));
  RETURN_IF_ERROR(CheckRoomFor(plants.size()));

  v1::Species look;
  if (planting.species().empty()) {
    const bool tree =
        table.is_scan ||
        std::ranges::max(table.parts, {}, &MeasuredPart::radius).radius > kThickestHerb;
    RETURN_IF_ERROR(ParseJson(tree ? kMeasuredTree : kMeasuredHerb, look));
  } else {
    ASSIGN_OR_RETURN(const SharedSpecies named, FindSpecies(planting.species(), {}));
    look = named->proto();
  }
  // A table gives no ages, so a woody plant's stems are all wood.
  if (look.mature_age_days() > 365) look.mutable_wilting()->set_woody_after_days(0);
  ASSIGN_OR_RETURN(const SharedSpecies species,
                   SpeciesModel::Create(measured::MeasuredSpecies(look), planting.overrides()));

  const std::array<double, 3> zero =
      table.is_skeleton ? std::array<double, 3>{} : plants[0].parts[0].start;
  for (const MeasuredPlant& one : plants) {
    const std::array<double, 3>& base = one.parts[0].start;
    if (std::hypot(base[0] - zero[0], base[1] - zero[1], base[2] - zero[2]) > 1e5)
      return ErrorAtLine(one.parts[0].line, "this plant stands over 100 km away");
    const Vec3 origin = OnSurface(ToVec3(planting.position())) +
                        Narrow(Vector3(Vector3(base.data()) - Vector3(zero.data())));
    auto plant = std::make_shared<Plant>(
        world_.next_plant_id++, species, Plant::Start{world_.hour(), 0, true},
        measured::BuildGraph(one, species->proto(), origin), measured::CreateGrower());
    PlantPhysics& physics = ChangePhysics(*plant);
    for (const MeasuredPart& part : one.parts) {
      if (part.fixed)
        physics.posture.Pin(part.id, plant->graph().nodes.tip(plant->graph().FindNode(part.id)), 0);
    }
    world_.plants.push_back(std::move(plant));
  }
  if (std::ranges::any_of(plants, &MeasuredPlant::renumbered))
    world_.warnings.emplace_back("the table's parts were given new ids, with parents first");
  if (const double away = std::hypot(zero[0], zero[1], zero[2]); away > 0.1)
    world_.warnings.push_back(
        absl::StrCat("the table was moved ", away, " m, to put its base at the origin"));
  return absl::OkStatus();
}

}  // namespace sapwood
