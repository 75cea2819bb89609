// The inside of a World, for the files of this folder.
#pragma once

#include <mutex>
#include <optional>

#include "engine/environment/attractor.h"
#include "engine/environment/management.h"
#include "engine/environment/obstacles.h"
#include "engine/environment/sky.h"
#include "engine/physics/air_kernels.h"
#include "engine/world/plant_physics.h"
#include "engine/world/world.h"
#include "sapwood/v1/scene.pb.h"

namespace sapwood {

// The whole hours in a time. One that falls short by a rounding error counts, so that seven steps
// of a seventh of a day reach the same hour as one day.
inline int64_t HourAt(Nanodays time) { return (time + 10'000) * kHoursPerDay / kNanodaysPerDay; }

// Keeps the clock's arithmetic within 64 bits.
inline constexpr Nanodays kEndOfTime = 10'000'000 * kNanodaysPerDay;

// Names of a plant's random streams. Never renumber.
enum class PlantStream : uint8_t {
  kGrowth = 1,
  kPosition = 2,
  kGermination = 3,
  kSpecies = 4,
  kRoots = 5
};

using PlantIds = google::protobuf::RepeatedField<uint32_t>;

// What World::Light has traced. A copy starts empty, since a state is copied to be changed.
struct LightCache {
  LightCache() = default;
  LightCache(const LightCache& /*other*/) {}
  LightCache& operator=(const LightCache&) = delete;

  std::mutex mutex;
  std::unique_ptr<const SceneLight> light;
};

// What is never short.
struct Ample {
  bool water = false;
  bool nitrogen = false;
};

struct WorldState {
  Limits limits;
  uint64_t seed = 0;
  Nanodays now = 0;
  uint32_t next_plant_id = 1;
  uint32_t next_obstacle_id = 1;
  std::vector<std::shared_ptr<const Plant>> plants;  // In order of id.
  std::vector<SharedSpecies> own_species;
  Obstacles obstacles;
  std::optional<v1::Avoidance> avoidance;
  google::protobuf::RepeatedPtrField<v1::Attraction> attractions;
  std::vector<Attractor> attractors;  // Made from `attractions`.
  v1::Light light;                    // With its presets.
  std::shared_ptr<const Land> soil;   // Null if there is none.
  Management management;
  Ample ample;
  Weather weather{{}, 0};
  std::optional<Plot> plot;  // Of a field.
  double planted_m2 = 0;
  bool living = false;
  std::optional<Calendar> calendar;
  std::optional<uint32_t> light_age_days;  // Since all of it was traced; none if that is due.
  mutable LightCache light_cache;
  std::optional<v1::Physics> physics;  // With its presets.
  int64_t motion_nanoseconds = 0;
  std::optional<v1::Wind> wind;                         // With its presets.
  std::shared_ptr<const std::vector<AirParticle>> air;  // May be null.
  v1::Sunlight sun;
  google::protobuf::RepeatedPtrField<v1::Dab> paint;
  Guidance guidance;  // Made from `sun` and `paint`.
  std::vector<std::string> warnings;

  int64_t hour() const { return HourAt(now); }
  bool in_motion() const { return physics && physics->motion(); }
  PartBudget Budget() const;
  // Without soft avoidance, which only a step provides.
  Surroundings Around(PartBudget& budget) const {
    return {budget, obstacles, attractors, guidance};
  }
  Surroundings Around(PartBudget& budget, const Plant& plant) const;
  Sky SkyOn(int64_t day) const { return {calendar, weather, day}; }
  // An index into `plants`.
  absl::StatusOr<size_t> FindPlant(uint32_t id) const;
  // In order; all of them if `ids` is empty.
  absl::StatusOr<std::vector<size_t>> FindPlants(const PlantIds& ids) const;

  // Each of these takes messages that have passed Validate.
  absl::Status AddOwnSpecies(const google::protobuf::RepeatedPtrField<v1::Species>& species);
  absl::Status AddObstacles(const google::protobuf::RepeatedPtrField<v1::Obstacle>& shapes);
  absl::Status SetAttractions(const google::protobuf::RepeatedPtrField<v1::Attraction>& list);
  void SetAvoidance(const v1::Avoidance& settings);
  void SetSun(const v1::Sunlight& settings);
  absl::Status AddPaint(const google::protobuf::RepeatedPtrField<v1::Dab>& dabs);

  // ground.cc
  absl::StatusOr<const Land*> FindSoil() const;
  absl::Status AddSoil(v1::Soil settings);
  // Of a new world, once it has its calendar and its plants.
  absl::Status SetGround(const v1::Scene& scene);
  absl::Status SetWeather(v1::Weather settings);
  // Sets the pace of the plants from this index on, and roots them if there is soil or they need
  // it.
  absl::Status FitIn(size_t first_plant);
  Random RootRandom(uint32_t plant_id) const;

  // dates.cc. Each follows SetWeather.
  absl::Status SetCalendar(const v1::Scene& scene);
  // Takes from a new table what the calendar lacks.
  absl::Status ReviseCalendar();

  // step/stepper.cc. Grows the plants from the time of `before`, of which this is a copy, to `now`.
  absl::Status GrowFrom(const WorldState& before, const KeepStepping& keep_stepping,
                        bool show_if_early);

  // physics.cc
  void SetPhysics(v1::Physics settings);
  // Takes a plant's shape to be that under the fruit that it has now.
  void HoldFruit(size_t index);
  absl::Status SetWind(v1::Wind settings);
  // The height of a plant's ground. One that stands above it hangs past its base.
  float GroundOf(const Plant& plant) const;
  PhysicsContext ContextOf(const Plant& plant) const;
  // batches.cc. These work on copies of the world's plants: one by one, or together on a device.
  bool SolvesOnDevice() const;
  bool BendsOnDevice() const { return SolvesOnDevice() && obstacles.list().empty(); }
  void TurnWater(std::span<Plant* const> chosen, int64_t at_hour) const;
  std::vector<std::unique_ptr<Sway>> BeginSways(std::span<Plant* const> chosen,
                                                int64_t at_hour) const;
  void Pose(std::span<Plant* const> chosen, int64_t at_hour) const;

  // Poses the plants that are not as they were in `before`, or all if that is null.
  void PoseChanged(const WorldState* before);
};

}  // namespace sapwood
