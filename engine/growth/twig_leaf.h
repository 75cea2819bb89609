// Leaves that sit straight on a twig, as the tree models have them.
#pragma once

#include <optional>
#include <string>
#include <tuple>

#include "engine/plant/plant_graph.h"
#include "engine/species/compiled_species.h"

namespace sapwood {

// The index of the stem style, and of the leaf prototype if there is one.
absl::StatusOr<std::tuple<int, std::optional<int>>> FindWoodAndLeaf(const CompiledSpecies& species,
                                                                    const std::string& style,
                                                                    const v1::TreeFoliage& foliage);

// A full-grown leaf's place, size and variant, on a twig that has this frame in the world.
NewOrgan TwigLeaf(const v1::TreeFoliage& foliage, const Dice& dice, Quat twig);

}  // namespace sapwood
