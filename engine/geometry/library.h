// The materials and shapes of a model, each made when it is first asked for.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/geometry/model.h"
#include "engine/organs/organ_form.h"
#include "engine/organs/withered.h"

namespace sapwood {

namespace v1 {
class StemStyle;
}

// Equal descriptions share one entry, whichever species they come from. For one thread.
class Library {
 public:
  struct Stem {
    const v1::StemStyle* style = nullptr;
    uint32_t material = 0;
  };

  struct Organ {
    std::shared_ptr<const OrganForm> form;
    uint32_t material = 0;
    uint32_t variants = 1;
    std::vector<int32_t> shapes;    // By variant and stage; -1 until made.
    std::unique_ptr<Organ> wilted;  // Null until asked for, as are the next.
    std::array<std::unique_ptr<Organ>, kFullyWithered> withered;  // By level, from 1.
  };

  explicit Library(Model& model) : model_(model) {}

  Model& model() { return model_; }

  // By index into the species' list, or a plain one if that list is empty. Never null or empty.
  absl::StatusOr<const std::vector<Stem>*> Stems(const v1::Species& species, int wither_level);
  absl::StatusOr<const std::vector<Organ*>*> Organs(const v1::Species& species, Detail detail);

  Organ& WiltedOf(Organ& organ);
  Organ& WitheredOf(Organ& organ, int level);
  // `fresh`, as wilted and as withered as this organ of a plant is.
  Organ& StateOf(Organ& fresh, const PlantView& plant, size_t row);
  uint32_t ShapeOf(Organ& organ, uint32_t variant, int stage);

  // A unit square in the xy plane that shows `count` of the organ, each `length` long.
  uint32_t CardOf(const Organ& organ, int stage, int count, float length);

  uint32_t PlainMaterial(const std::string& color);

 private:
  uint32_t Add(Material material);
  absl::Status CheckRoom() const;
  uint32_t WitheredMaterial(uint32_t fresh, int level);

  Model& model_;
  std::map<std::pair<const v1::Species*, int>, std::vector<Stem>> stems_;
  std::map<std::pair<const v1::Species*, Detail>, std::vector<Organ*>> organs_;
  std::map<std::string, uint32_t> stem_materials_;
  std::map<std::pair<uint32_t, int>, uint32_t> withered_materials_;
  std::map<std::pair<std::string, Detail>, Organ> forms_;
  std::map<std::tuple<uint32_t, int, int, float>, uint32_t> cards_;
  std::map<std::string, uint32_t> plain_materials_;
};

// The plant's organs as batches of placements.
absl::StatusOr<std::vector<Batch>> PlaceOrgans(const PlantView& plant, Detail detail,
                                               Library& library);

// The batch of this material and kind, which is added if there is none.
Batch& BatchFor(std::vector<Batch>& batches, uint32_t material, PartKind kind);

}  // namespace sapwood
