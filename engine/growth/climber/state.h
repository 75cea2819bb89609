// The state of a climber (Hädrich et al. 2017), and its species' rules.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "engine/growth/abilities.h"
#include "engine/plant/particle.h"
#include "engine/species/compiled_species.h"

namespace sapwood::climber {

struct Rules {
  struct Bearing {
    const v1::ClimberOrgans* proto;
    std::optional<int> prototype;
    int style;
  };

  const v1::ClimberModel& model() const { return species->proto->climber_model(); }

  std::shared_ptr<const CompiledSpecies> species;
  int style;
  Bearing leaves;
  Bearing fruit;
};

// A growing point. Field names are those in the store.
struct Tip {
  PartId node = 0;      // The segment that it grows from.
  uint8_t at_base = 0;  // It grows from the plant's origin instead.
  uint8_t lateral = 0;  // Its next segment starts a shoot.
  uint8_t seeking = 0;  // It has yet to reach a support, and does not give up.
  uint32_t rank = 0;
  uint64_t key = 0;
  Vec3 direction = UnitZ();  // In the frame of its segment.
  float free_length = 0;
  float sky = 1;  // The share that obstacles and other plants leave open.

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("node", &Tip::node);
    visit("at_base", &Tip::at_base);
    visit("lateral", &Tip::lateral);
    visit("seeking", &Tip::seeking);
    visit("rank", &Tip::rank);
    visit("key", &Tip::key);
    visit("direction", &Tip::direction);
    visit("free_length", &Tip::free_length);
    visit("sky", &Tip::sky);
  }
};

struct Header {
  uint64_t key = 0;
  double next_tick = 0;
  double next_light = 0;
  uint32_t ticks = 0;
  uint8_t bare = 0;
  double flushed = kNever;  // When its old stems came into leaf, until they bear fruit.

  template <typename Visit>
  static void Fields(Visit visit) {
    visit("key", &Header::key);
    visit("next_tick", &Header::next_tick);
    visit("next_light", &Header::next_light);
    visit("ticks", &Header::ticks);
    visit("bare", &Header::bare);
    visit("flushed", &Header::flushed);
  }
};

struct State {
  // How many stem segments grew in the cube that holds a point.
  int Crowd(uint64_t cell) const {
    const auto found = crowds.find(cell);
    return found == crowds.end() ? 0 : found->second;
  }

  Header header;
  std::vector<Tip> tips;
  std::vector<Particle> particles;            // One for each row of the graph's nodes.
  absl::flat_hash_map<uint64_t, int> crowds;  // Not stored: it follows from the particles.
};

// The cube, three segments wide, that holds a point. Never 0.
uint64_t CellOf(const Rules& rules, Vec3 point);

// growth.cc: every tip adds a segment or rests, and buds break. Sizes must be settled.
absl::Status Tick(const Rules& rules, double age, const Surroundings& around, State& state,
                  PlantGraph& graph);

// Gives new leaves, or new fruit, to the stems that are older than `Header::flushed`.
absl::Status Flush(const Rules& rules, PartKind kind, double age, const Surroundings& around,
                   State& state, PlantGraph& graph);

// A bud on a stem segment. Without a direction, it takes one at the species' branching angle.
Tip LateralBud(const Rules& rules, const PlantGraph& graph, int32_t row, Random random,
               std::optional<Vec3> direction = std::nullopt);

// The full length of an organ.
float OrganScale(const Rules& rules, const Rules::Bearing& bearing, uint64_t key, PartId id);

}  // namespace sapwood::climber
