// What lets a baked mesh move elsewhere: data for a wind shader, and earlier states for an
// animation of growth.
#pragma once

#include <vector>

#include "engine/geometry/bake.h"

namespace sapwood {

// A limb is a shoot, a stalk or an organ: what swings as one about its base.
struct Limb {
  Vec3 pivot;
  float order = 0;      // 0 for a main axis, and one more at each branching.
  float stiffness = 1;  // Its radius over the plant's greatest, from 0 to 1.
  float length = 0;     // Metres.
  float phase = 0;      // From 0 to 1, at random.
};

// The limb of each part of a plant.
class Limbs {
 public:
  explicit Limbs(const Group& group);
  Limb Of(const Batch& batch, size_t item) const;

 private:
  const Group* group_;
  std::vector<Limb> limbs_;
  std::vector<uint32_t> limb_of_node_;
};

// A plant part of the way through its life, worked back from the birthdays of the parts that it
// has now. Parts not yet born are points, so every state has the same vertices.
class EarlierPlant {
 public:
  // `share` runs from 0 at planting to 1 today.
  EarlierPlant(const Group& group, float share);

  // The parts of `piece`, as they were.
  Batch Parts(const Piece& piece) const;

 private:
  struct Node {
    Vec3 base;
    float length = 0;  // Shares of today's.
    float girth = 0;
  };

  float Grown(float birth_day) const;
  Vec3 Carried(int32_t row, Vec3 point) const;

  const PlantGraph* graph_;
  float age_;
  float day_;
  std::vector<Node> nodes_;
};

}  // namespace sapwood
