// Plants, their surroundings and the clock.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/core/limits.h"
#include "engine/plant/scene_view.h"

namespace sapwood {

namespace v1 {
class Edit;
class EditResult;
class Measures;
class PlantDetail;
class Scene;
class SeriesRow;
class SoilBlock;
class SoilQuery;
class Sunlight;
class Wind;
enum Season : int;
}  // namespace v1

class Plant;
struct WorldState;

// Photosynthetically active light, over one day.
struct SceneLight {
  // For each plant and each row of its organs, what it intercepts over its area, in MJ/m2.
  std::vector<std::vector<float>> organs;
  float open_mj_per_m2 = 0;  // On level, open ground.
  // In MJ. In a field, the last three add up to the light on its plot, and what obstacles stop
  // counts as transmitted. Elsewhere, they add up to the first.
  double intercepted = 0;
  double absorbed = 0;
  double reflected = 0;
  double transmitted = 0;
};

// A saved world: named blobs, each a versioned message of proto/sapwood/storage. A part that has
// not changed saves to the same bytes, so that a store can share it between revisions.
using WorldBlobs = std::map<std::string, std::string>;

// Calendar time in billionths of a day: whole numbers add up the same however a span is cut.
using Nanodays = int64_t;
inline constexpr Nanodays kNanodaysPerDay = 1'000'000'000;

// Asked now and then during a step, with the time reached so far. Returning false ends the step
// early, with success, at that time; stepping on from there gives the same world as not stopping.
using KeepStepping = std::function<bool(Nanodays reached)>;

// A value. A copy is cheap, shares what neither side changes, and is unaffected by changes to the
// original. Const methods may run on many threads at once. A method that fails changes nothing.
class World {
 public:
  // The scene at day 0.
  static absl::StatusOr<World> Create(const v1::Scene& scene, const Limits& limits = {});
  // Checks all that it reads, since blobs may come from a user's file.
  static absl::StatusOr<World> Load(const WorldBlobs& blobs, const Limits& limits = {});
  WorldBlobs Save() const;

  // The time `days` from now, or an error if `days` is negative, not a number or past the limit.
  absl::StatusOr<Nanodays> TimeAfter(double days) const;
  // Unless `show_if_early`, a step that ends early leaves plants unbent, which is quicker. Such a
  // world is fit only to be stepped on.
  absl::Status StepTo(Nanodays time, const KeepStepping& keep_stepping = nullptr,
                      bool show_if_early = true);
  absl::Status Step(double days);
  // The motion clock, which runs only if Physics.motion is set.
  absl::Status CheckMove(double seconds) const;
  absl::Status Move(int64_t nanoseconds);
  bool in_motion() const;
  double motion_seconds() const;

  absl::StatusOr<v1::EditResult> Apply(const v1::Edit& edit);

  Nanodays now() const;
  double age_days() const { return static_cast<double>(now()) / kNanodaysPerDay; }
  // The greatest mature age among the sown plants; 0 if all came from plant files.
  double mature_age_days() const;
  // Whether plants grow by what they get, and not by their schedule alone.
  bool living() const;
  // YYYY-MM-DD, or empty if the world has no dates. One that has them has a latitude too.
  std::string date() const;
  std::optional<double> latitude_deg() const;
  // The days from now to the start of a date, and to the middle of the next such season.
  absl::StatusOr<double> DaysUntil(const std::string& date) const;
  double DaysUntil(v1::Season season) const;
  std::optional<Plot> plot() const;
  const Limits& limits() const;
  // What was assumed or dropped while creating the world.
  const std::vector<std::string>& warnings() const;
  // A warning for each kind of death among the plants that were alive in an earlier state.
  std::vector<std::string> DeathsSince(const World& before) const;

  // Valid while this world, or a copy of it, lives unchanged.
  SceneView View() const;
  const std::vector<std::shared_ptr<const Plant>>& plants() const;
  v1::Measures Measure() const;
  v1::SeriesRow Observe() const;
  // Without `with_parts` it is quicker, as no light is traced.
  absl::StatusOr<v1::PlantDetail> Describe(uint32_t plant_id, bool with_parts = true) const;
  // Today's light on the plants as they stand, traced when first asked for. Valid as a view is.
  const SceneLight& Light() const;
  bool has_soil() const;
  // The rise of the ground for each metre along x and y. It passes through the origin.
  Vec3 slope() const;
  // From any plant.
  bool water_withheld() const;
  // Null if there is none.
  const v1::Wind* wind() const;
  const v1::Sunlight& sun() const;
  // Paint and emitters, which are shown only to watchers.
  std::vector<ObstacleView> Marks() const;
  absl::StatusOr<v1::SoilBlock> ReadSoil(const v1::SoilQuery& query) const;
  // Plant XML of the given plants, which must be of the phytomer model.
  absl::StatusOr<std::string> ToPlantXml(const std::vector<uint32_t>& plant_ids) const;
  // An estimate of the memory held.
  size_t ByteSize() const;

 private:
  explicit World(std::shared_ptr<const WorldState> state) : state_(std::move(state)) {}

  std::shared_ptr<const WorldState> state_;
};

}  // namespace sapwood
