// Turns the description of an organ into triangles and textures.
#pragma once

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "engine/core/random.h"
#include "engine/organs/atlas.h"
#include "engine/organs/surface.h"

namespace sapwood {

namespace v1 {
class BladeShape;
class Cluster;
class CustomShape;
class FlowerShape;
class FruitShape;
class OrganPrototype;
}  // namespace v1

// What a form is made of, which decides how it wilts.
enum class Flesh { kBlade, kPetal, kPulp };

// One kind of organ at one level of detail. Methods may run on many threads at once.
class OrganForm {
 public:
  virtual ~OrganForm() = default;

  // The stage, below kStages, that shows Organs::maturity. `variety` is any number that differs
  // between organs; it picks among stages of equal age.
  virtual int Stage(float maturity, uint32_t variety) const;
  // Of unit length, with normals, and with uvs within one tile.
  virtual Surface Build(Random variant, int stage) const = 0;
  // The same for a variant by its number.
  virtual Surface BuildVariant(uint32_t variant, int stage) const {
    return Build(Random(variant), stage);
  }
  // A flower or fruit that has lost water: `dryness` is 0 when it is full, and 1 when it is dead.
  virtual Surface BuildDried(Random variant, int stage, float /*dryness*/) const {
    return Build(variant, stage);
  }
  virtual Textures Paint(Tile tile) const = 0;

  virtual Flesh flesh() const { return Flesh::kBlade; }
  // The share of light that the body lets through.
  virtual float translucency() const { return 0; }
  // sRGB, if the underside has a colour of its own.
  virtual std::optional<Vec3> underside() const { return std::nullopt; }
};

// A stage of a flower or fruit as a maturity from 0 to 1.
inline float Progress(int stage) { return static_cast<float>(stage) / (kStages - 1); }

// Leaves have two stages of youth, two shades of maturity, and four stages in which they go pale
// and then take the colour of age.
int LeafStage(float maturity, uint32_t variety);
float LeafYouth(int stage);
float LeafAge(int stage);
// A mature leaf's colour, in sRGB, with as much of its chlorophyll as the stage has left.
Vec3 Paled(Vec3 color, int stage);

// `prototype` has passed Complete. `detail` multiplies its number of triangles.
absl::StatusOr<std::unique_ptr<OrganForm>> MakeOrganForm(const v1::OrganPrototype& prototype,
                                                         float detail);

// The forms behind MakeOrganForm, each with about `triangles` triangles.
absl::StatusOr<std::unique_ptr<OrganForm>> MakeBlade(const v1::BladeShape& shape, float triangles);
std::unique_ptr<OrganForm> MakeFlower(const v1::FlowerShape& shape, float triangles);
std::unique_ptr<OrganForm> MakeFruit(const v1::FruitShape& shape, float triangles);
absl::StatusOr<std::unique_ptr<OrganForm>> MakeCustom(const v1::CustomShape& shape);
// Shows the share `kept` of the copies, enlarged to cover as much.
std::unique_ptr<OrganForm> MakeCluster(const v1::Cluster& cluster,
                                       std::unique_ptr<OrganForm> element, float kept,
                                       float detail);

}  // namespace sapwood
