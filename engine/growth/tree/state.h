// What the tree grower remembers. A tree makes several times the nodes that it keeps, so it grows
// in these small records, and the plant graph catches up only when someone looks. Positions are
// from the tree's base. Field names are those in the store.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/core/vec.h"
#include "engine/plant/plant_graph.h"

namespace sapwood::tree {

struct Trunk {
  uint64_t key = 0;     // The tree's random stream.
  uint32_t year = 0;    // Cycles begun.
  double activity = 0;  // The cycles that an average shoot has taken part in.
  uint8_t awaits_light = 0;

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("key", &Trunk::key);
    visit("year", &Trunk::year);
    visit("activity", &Trunk::activity);
    visit("awaits_light", &Trunk::awaits_light);
  }
};

// An internode and the node at its tip. Parents come before children, and ids rise.
struct Node {
  PartId id = 0;  // The next id is kept for its leaf.
  int32_t parent = kNoRow;
  ShootId shoot = 0;
  Vec3 tip;
  float made = 0;         // Nodes ever made at or beyond it.
  float gained = 0;       // Of those, this year.
  uint16_t year = 0;      // In which it was made.
  uint8_t continues = 0;  // 1 if it carries its parent's axis on.
  uint8_t order = 0;
  uint8_t age = 0;       // Cycles that its axis has taken part in since; 0 while it casts shade.
  uint8_t phase = 0;     // Decides in which years its axis rests.
  uint8_t place = 0;     // Along its year's shoot, from 0 to 255.
  uint8_t stripped = 0;  // 1 if its leaf was taken off this year.

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("id", &Node::id);
    visit("parent", &Node::parent);
    visit("shoot", &Node::shoot);
    visit("tip", &Node::tip);
    visit("made", &Node::made);
    visit("gained", &Node::gained);
    visit("year", &Node::year);
    visit("continues", &Node::continues);
    visit("order", &Node::order);
    visit("age", &Node::age);
    visit("phase", &Node::phase);
    visit("place", &Node::place);
    visit("stripped", &Node::stripped);
  }
};

// A bud that is awake. Those that stay asleep are implied: each young node has `leaf_number`.
struct Bud {
  int32_t node = kNoRow;  // None for the seed.
  uint8_t apical = 0;
  uint64_t key = 0;
  Vec3 direction{0, 0, 1};
  Vec3 side{1, 0, 0};  // Towards the next node's first bud.
  Vec3 light{0, 0, 1};
  float sugar = 1;  // Q.

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("node", &Bud::node);
    visit("apical", &Bud::apical);
    visit("key", &Bud::key);
    visit("direction", &Bud::direction);
    visit("side", &Bud::side);
    visit("light", &Bud::light);
    visit("sugar", &Bud::sugar);
  }
};

struct State {
  Trunk trunk;
  std::vector<Node> nodes;
  std::vector<Bud> buds;

  Vec3 BaseOf(const Node& node) const {
    return node.parent == kNoRow ? Vec3{} : nodes[node.parent].tip;
  }
  Vec3 DirectionOf(const Node& node) const { return Normalized(node.tip - BaseOf(node)); }
};

}  // namespace sapwood::tree
