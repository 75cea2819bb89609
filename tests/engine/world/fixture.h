// Worlds for tests, written as JSON, and short ways to ask about their plants.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "engine/world/world.h"

namespace sapwood::testing {

using Settings = std::vector<std::string>;  // Each is PATH=VALUE.

// These throw the error's message, which fails the test. All but Living make worlds that grow by
// the schedule, which is the papers' models as they stand.
World FromScene(const std::string& json, const Limits& limits = {});
World Living(const std::string& json);
World Stepped(World world, double days);
// Returns the result as JSON.
std::string Apply(World& world, const std::string& edit_json);

// The message of the error that these give; "" if they succeed.
std::string SceneError(const std::string& json, const Limits& limits = {});
std::string EditError(World& world, const std::string& edit_json);

// A species with no randomness: a vertical stem of ten 0.1 m internodes, one a day, each with one
// 0.1 m leaf on a level 0.05 m petiole, the first towards +x. Parts reach full size at once. It has
// the shoot types "main" and "side". `extra` is more of the scene, starting with a comma.
std::string ProbeScene(const Settings& settings, const std::string& extra = "");
World Probe(const Settings& settings, double days, const std::string& extra = "");

// A built-in species.
std::string SpeciesScene(const std::string& name, int seed, const std::string& extra = "");

// Plant XML, read as `species` unless that is empty.
absl::StatusOr<World> FromXml(const std::string& xml, const std::string& species = "");

const PlantGraph& GraphOf(const World& world, size_t plant = 0);
// Rows of the nodes, or of the organs, of one kind.
std::vector<int> Rows(const World& world, PartKind kind);
// Rows of a shoot's stem segments.
std::vector<int> Stem(const World& world, ShootId shoot = 0);
float AngleDeg(Vec3 a, Vec3 b);

// The content of a file of ../shared/data, or "" if it is absent.
std::string SharedFile(const std::string& name);

MATCHER_P2(IsNear, expected, tolerance, "") {
  *result_listener << "(" << arg.x << ", " << arg.y << ", " << arg.z << ") against (" << expected.x
                   << ", " << expected.y << ", " << expected.z << ")";
  return Length(arg - expected) <= tolerance;
}

}  // namespace sapwood::testing
