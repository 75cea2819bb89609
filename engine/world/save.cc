// A world to and from the blobs of proto/sapwood/storage/v1/world.proto.
#include "absl/container/flat_hash_map.h"
#include "engine/core/executor.h"
#include "engine/environment/shapes.h"
#include "engine/plant/table.h"
#include "engine/world/world_state.h"
#include "proto/schema/validate.h"

namespace sapwood {
namespace {

// A blob has the first format that can hold it, so that an older server refuses only what it would
// misread. The second adds life, dates, fields and real soils.
constexpr uint32_t kFormat = 2;

std::string PlantKey(uint32_t id) { return absl::StrCat("plant/", id); }
std::string SpeciesKey(uint32_t number) { return absl::StrCat("species/", number); }

template <typename Blob>
std::string Serialise(Blob& blob, uint32_t format = 1) {
  blob.set_format(format);
  return blob.SerializeAsString();
}

template <typename Blob>
absl::Status Parse(const WorldBlobs& blobs, const std::string& name, Blob& blob) {
  const auto found = blobs.find(name);
  if (found == blobs.end()) return Damaged(absl::StrCat(name, " is missing"));
  if (!blob.ParseFromString(found->second) || blob.format() == 0)
    return Damaged(absl::StrCat(name, " cannot be read"));
  if (blob.format() <= kFormat) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat(name, " has format ", blob.format(),
                                                    ", from a newer Sapwood; this one reads up to ",
                                                    kFormat));
}

// Numbers species by content in order of first use, so equal worlds save to equal blobs.
class SpeciesWriter {
 public:
  explicit SpeciesWriter(WorldBlobs& blobs) : blobs_(blobs) {}

  uint32_t Add(const SharedSpecies& species) {
    if (const auto known = by_address_.find(species.get()); known != by_address_.end())
      return known->second;
    storage::v1::SpeciesBlob blob;
    *blob.mutable_species() = species->proto();
    const auto [entry, added] = by_content_.try_emplace(Serialise(blob), by_content_.size());
    if (added) blobs_[SpeciesKey(entry->second)] = entry->first;
    return by_address_[species.get()] = entry->second;
  }

 private:
  WorldBlobs& blobs_;
  absl::flat_hash_map<const SpeciesModel*, uint32_t> by_address_;
  absl::flat_hash_map<std::string, uint32_t> by_content_;
};

class Loader {
 public:
  Loader(const WorldBlobs& blobs, WorldState& state) : blobs_(blobs), state_(state) {}

  absl::Status Load() {
    storage::v1::WorldBlob world;
    RETURN_IF_ERROR(Parse(blobs_, "world", world));
    RETURN_IF_ERROR(Validate(world));
    if (world.nanodays() < 0 || world.nanodays() > kEndOfTime) return Damaged("the clock");
    state_.seed = world.seed();
    state_.light = world.light();
    FillPresets(state_.light);
    state_.now = world.nanodays();
    state_.next_plant_id = world.next_plant_id();
    state_.next_obstacle_id = world.next_obstacle_id();
    if (world.has_avoidance()) state_.SetAvoidance(world.avoidance());
    if (world.has_physics()) state_.SetPhysics(world.physics());
    state_.motion_nanoseconds = world.motion_nanoseconds();
    if (state_.motion_nanoseconds < 0 || state_.motion_nanoseconds > int64_t{1} << 62)
      return Damaged("the motion clock");
    RETURN_IF_ERROR(state_.SetAttractions(world.attractions()));
    for (const uint32_t number : world.own_species()) {
      ASSIGN_OR_RETURN(state_.own_species.emplace_back(), Species(number));
    }
    RETURN_IF_ERROR(LoadPlace(world));
    RETURN_IF_ERROR(LoadWindAndGuidance(world));
    if (blobs_.contains("obstacles")) RETURN_IF_ERROR(LoadObstacles());
    RETURN_IF_ERROR(LoadSoilAndWeather());
    return LoadPlants(world);
  }

 private:
  absl::StatusOr<SharedSpecies> Species(uint32_t number) {
    SharedSpecies& species = species_[number];
    if (species != nullptr) return species;
    storage::v1::SpeciesBlob blob;
    RETURN_IF_ERROR(Parse(blobs_, SpeciesKey(number), blob));
    ASSIGN_OR_RETURN(species, SpeciesModel::Create(blob.species()));
    return species;
  }

  absl::Status LoadPlace(const storage::v1::WorldBlob& world) {
    if (world.first_day() < -10'000'000 || world.first_day() > 10'000'000 ||
        std::abs(world.latitude_deg()) > 90)
      return Damaged("the calendar");
    state_.living = world.living();
    state_.ample = {world.ample_water(), world.ample_nitrogen()};
    state_.planted_m2 = world.planted_m2();
    if (world.has_first_day())
      state_.calendar = {world.first_day(), world.latitude_deg(), world.latitude_assumed()};
    if (world.has_light_age_days()) state_.light_age_days = world.light_age_days();
    if (!world.has_plot()) return absl::OkStatus();
    state_.plot = {ToVec3(world.plot().center()), static_cast<float>(world.plot().size_x_m()),
                   static_cast<float>(world.plot().size_y_m())};
    return state_.plot->size_x > 0 && state_.plot->size_y > 0 ? absl::OkStatus()
                                                              : Damaged("the field");
  }

  absl::Status LoadWindAndGuidance(const storage::v1::WorldBlob& world) {
    state_.SetSun(world.sun());
    RETURN_IF_ERROR(state_.AddPaint(world.paint()));
    if (world.has_wind()) RETURN_IF_ERROR(state_.SetWind(world.wind()));
    if (!blobs_.contains("air")) return absl::OkStatus();
    PlantBlob blob;
    std::vector<AirParticle> air;
    RETURN_IF_ERROR(Parse(blobs_, "air", blob));
    RETURN_IF_ERROR(LoadRecords("air", blob, air));
    state_.air = std::make_shared<const std::vector<AirParticle>>(std::move(air));
    return absl::OkStatus();
  }

  absl::Status LoadSoilAndWeather() {
    storage::v1::WeatherBlob weather;
    RETURN_IF_ERROR(Parse(blobs_, "weather", weather));
    RETURN_IF_ERROR(Validate(weather));
    if (weather.start_hour() < 0 || weather.start_hour() > state_.hour())
      return Damaged("the weather's first day");
    state_.weather = Weather(weather.weather(), weather.start_hour());
    if (!blobs_.contains("soil")) return absl::OkStatus();
    storage::v1::SoilBlob blob;
    RETURN_IF_ERROR(Parse(blobs_, "soil", blob));
    ASSIGN_OR_RETURN(Land soil, Land::Load(blob));
    state_.soil = std::make_shared<const Land>(std::move(soil));
    if (!blobs_.contains("management")) return absl::OkStatus();
    storage::v1::ManagementBlob management;
    RETURN_IF_ERROR(Parse(blobs_, "management", management));
    RETURN_IF_ERROR(Validate(management));
    ASSIGN_OR_RETURN(state_.management, Management::Create(management.management(), std::nullopt));
    return absl::OkStatus();
  }

  absl::Status LoadObstacles() {
    storage::v1::ObstaclesBlob blob;
    RETURN_IF_ERROR(Parse(blobs_, "obstacles", blob));
    if (blob.ids_size() != blob.obstacles_size()) return Damaged("the list of obstacles");
    std::vector<Obstacle> list;
    std::vector<std::string> given_before;
    for (int i = 0; i < blob.ids_size(); ++i) {
      ASSIGN_OR_RETURN(list.emplace_back(), Obstacle::Create(blob.ids(i), blob.obstacles(i),
                                                             state_.limits, given_before));
    }
    ASSIGN_OR_RETURN(state_.obstacles, Obstacles::Create(std::move(list), state_.limits));
    return absl::OkStatus();
  }

  // The budgets on plants and nodes are not applied: what was stored opens under any limits.
  absl::Status LoadPlants(const storage::v1::WorldBlob& world) {
    if (world.plant_ids_size() != world.plant_species_size()) return Damaged("the list of plants");
    for (int i = 0; i < world.plant_ids_size(); ++i) {
      const uint32_t id = world.plant_ids(i);
      if (id >= world.next_plant_id() || (i > 0 && id <= world.plant_ids(i - 1)))
        return Damaged("the list of plants");
      ASSIGN_OR_RETURN(SharedSpecies species, Species(world.plant_species(i)));
      PlantBlob blob;
      RETURN_IF_ERROR(Parse(blobs_, PlantKey(id), blob));
      ASSIGN_OR_RETURN(state_.plants.emplace_back(),
                       Plant::Load(id, std::move(species), blob, state_.hour()));
      if (state_.plants.back()->life.has_value() != state_.living)
        return Damaged("a plant's carbon");
    }
    return absl::OkStatus();
  }

  const WorldBlobs& blobs_;
  WorldState& state_;
  std::map<uint32_t, SharedSpecies> species_;
};

void SavePlace(const WorldState& state, storage::v1::WorldBlob& world) {
  world.set_living(state.living);
  world.set_ample_water(state.ample.water);
  world.set_ample_nitrogen(state.ample.nitrogen);
  world.set_planted_m2(state.planted_m2);
  if (state.light_age_days) world.set_light_age_days(*state.light_age_days);
  if (state.calendar) {
    world.set_first_day(state.calendar->first_day);
    world.set_latitude_deg(state.calendar->latitude_deg);
    world.set_latitude_assumed(state.calendar->latitude_assumed);
  }
  if (!state.plot) return;
  SetVector(state.plot->center, world.mutable_plot()->mutable_center());
  world.mutable_plot()->set_size_x_m(state.plot->size_x);
  world.mutable_plot()->set_size_y_m(state.plot->size_y);
}

}  // namespace

WorldBlobs World::Save() const {
  const WorldState& state = *state_;
  WorldBlobs blobs;
  storage::v1::WorldBlob world;
  world.set_seed(state.seed);
  SavePlace(state, world);
  *world.mutable_light() = state.light;
  world.set_nanodays(state.now);
  world.set_next_plant_id(state.next_plant_id);
  world.set_next_obstacle_id(state.next_obstacle_id);
  if (state.avoidance) *world.mutable_avoidance() = *state.avoidance;
  if (state.physics) *world.mutable_physics() = *state.physics;
  world.set_motion_nanoseconds(state.motion_nanoseconds);
  if (state.wind) *world.mutable_wind() = *state.wind;
  *world.mutable_sun() = state.sun;
  *world.mutable_paint() = state.paint;
  if (state.air && !state.air->empty()) {
    PlantBlob air;
    SaveRecords("air", *state.air, air);
    blobs["air"] = Serialise(air);
  }
  *world.mutable_attractions() = state.attractions;

  SpeciesWriter species(blobs);
  for (const SharedSpecies& own : state.own_species) world.add_own_species(species.Add(own));
  std::vector<std::string*> plant_blobs;
  for (const auto& plant : state.plants) {
    world.add_plant_ids(plant->id());
    world.add_plant_species(species.Add(plant->species()));
    plant_blobs.push_back(&blobs[PlantKey(plant->id())]);
  }
  ParallelFor(state.plants.size(), [&](size_t i) {
    PlantBlob blob;
    state.plants[i]->Save(blob);
    *plant_blobs[i] = Serialise(blob);
  });

  storage::v1::ObstaclesBlob obstacles;
  for (const Obstacle& obstacle : state.obstacles.list()) {
    obstacles.add_ids(obstacle.id);
    *obstacles.add_obstacles() = *obstacle.shape;
  }
  if (!obstacles.ids().empty()) blobs["obstacles"] = Serialise(obstacles);
  if (state.soil != nullptr) {
    storage::v1::SoilBlob soil;
    state.soil->Save(soil);
    blobs["soil"] = Serialise(soil);
  }
  if (state.management.settings() != nullptr) {
    storage::v1::ManagementBlob management;
    *management.mutable_management() = *state.management.settings();
    blobs["management"] = Serialise(management);
  }
  storage::v1::WeatherBlob weather;
  *weather.mutable_weather() = state.weather.settings();
  weather.set_start_hour(state.weather.start_hour());
  blobs["weather"] = Serialise(weather);
  blobs["world"] = Serialise(
      world, state.living || state.calendar || state.plot || state.soil != nullptr ? 2 : 1);
  return blobs;
}

absl::StatusOr<World> World::Load(const WorldBlobs& blobs, const Limits& limits) {
  auto state = std::make_shared<WorldState>();
  state->limits = limits;
  RETURN_IF_ERROR(Loader(blobs, *state).Load());
  return World(std::move(state));
}

}  // namespace sapwood
