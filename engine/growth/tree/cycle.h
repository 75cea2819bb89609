// The yearly growth cycle of Nauber et al.: shoots grow, then light decides sugar and shedding.
#pragma once

#include <span>
#include <vector>

#include "engine/environment/light.h"
#include "engine/growth/grower.h"
#include "engine/growth/tree/state.h"
#include "engine/species/compiled_species.h"

namespace sapwood::tree {

// A tree's parameters in one year. Angles are in radians.
struct Traits {
  Traits(const CompiledSpecies& species, const Trunk& trunk);

  int leaf_number;
  float node_number, divergence_angle, branching_angle, internode_length;
  float proprioception, lightsense, gravitropism;
  float shedding_rate, xylem_flow, apical_dominance;
  float budding_rate, acrotony, epitony, acrotony_weight, epitony_weight;
  float initial_diameter, girth_exponent, wander, shade;
  float crown_base, crown_base_slope, slowing_age, slowing_years;
};

// flow.cc

// The two sweeps of the Borchert-Honda model (equation 6).
class Flow {
 public:
  Flow(const std::vector<Node>& nodes, float xylem_flow)
      : nodes_(nodes), xylem_flow_(xylem_flow), demand_(nodes.size()), rate_(nodes.size()) {}

  // Calls for different nodes may overlap.
  void AddDemand(int32_t node, bool apical, float demand);
  // Sends up from the root as much as was demanded in all.
  void Solve();
  // What a bud gets for each unit that it demanded.
  float Supply(int32_t node, bool apical) const;

 private:
  const std::vector<Node>& nodes_;
  float xylem_flow_;
  std::vector<float> demand_;
  // Before Solve, the weighted demands at each node; after, the flow for each unit of them.
  std::vector<double> rate_;
};

// sprout.cc

// Wakes buds and grows this year's shoots. Takes ids from `graph`, and leaves the rest of it alone.
absl::Status Sprout(const Traits& traits, State& state, PlantGraph& graph,
                    const Surroundings& around);
// Wakes buds on the stumps of a cut, given as rows.
void Resprout(const Traits& traits, std::span<const int32_t> stumps, State& state);

// shed.cc

// Gives each bud its sugar and its direction to the light, and drops branches that do not pay.
void FeedAndShed(const Traits& traits, Vec3 origin, const LocalLight& light, State& state);
// Removes the marked nodes and all that they bear.
void RemoveNodes(std::vector<uint8_t> gone, State& state);

}  // namespace sapwood::tree
