// A species made ready to grow.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/organs/organ_size.h"
#include "engine/species/dice.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {

// Copies each shoot type's `like` into it, validates, and fills in the presets.
absl::Status ResolveSpecies(v1::Species& species);

// Immutable, and shared by the plants of the species.
struct CompiledSpecies {
  static absl::StatusOr<std::shared_ptr<const CompiledSpecies>> Compile(v1::Species species);

  // Indices into the species' lists. `path` is what an error calls the field that gave the name.
  absl::StatusOr<int> FindOrgan(const std::string& name, const std::string& path) const;
  absl::StatusOr<int> FindStyle(const std::string& name, const std::string& path) const;

  std::shared_ptr<const v1::Species> proto;
  std::vector<OrganSize> organ_sizes;  // One for each of proto->organs().
  NumberTable numbers;
};

}  // namespace sapwood
