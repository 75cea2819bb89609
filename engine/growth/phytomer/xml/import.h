// The parts of the plant XML reader, and the context that they share.
#pragma once

#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "engine/formats/xml_input.h"
#include "engine/growth/phytomer/growth.h"
#include "engine/growth/phytomer/xml/stem_walk.h"

namespace sapwood::phytomer {

using Element = pugi::xml_node;

inline constexpr double kLongestPart = 100;  // Metres.
inline constexpr double kWidestAngle = 1e6;  // Degrees.
inline constexpr int kMostSegments = 1000;

struct Import {
  XmlInput& input;
  Growth& growth;
  // The ids that the file gave to parts and shoots, by the ids that they got on reading.
  absl::flat_hash_map<PartId, PartId> part_ids;
  absl::flat_hash_map<ShootId, ShootId> shoot_ids;

  float Length(Element parent, const char* tag, std::optional<double> fallback = {}) {
    return input.Number(parent, tag, 0, kLongestPart, fallback);
  }
  float Angle(Element parent, const char* tag, std::optional<double> fallback = {}) {
    return input.Number(parent, tag, -kWidestAngle, kWidestAngle, fallback);
  }

  // The value of a search by name; on failure, reports it at `where` and gives 0.
  int Found(Element where, const absl::StatusOr<int>& index) {
    if (!index.ok()) input.Fail(where, std::string(index.status().message()));
    return index.value_or(0);
  }

  // Has the next part to be added grow on, being now at `share` of its full size.
  void GrowOn(float share, float rate, float length, float radius);
};

// A <petiole> as Helios describes it.
struct PetioleTags {
  struct LeafTags {
    Element element;
    float scale, pitch, yaw, roll;
  };

  Element element;
  float length, radius, share, taper, offset;
  int segments;
  PetioleWalk walk;
  std::vector<LeafTags> leaves;
};

// helios_parts.cc: parts placed by Helios's angles.

PetioleTags ReadPetioleTags(Import& import, Element element, const TypeRules& type,
                            const Course& course, int index, int count);
void AddHeliosPetiole(Import& import, const PetioleTags& tags, const Phytomer& phytomer,
                      const Course& course);
// Checks a <floral_bud>, and adds what it holds if `add`.
void ReadFloralBud(Import& import, Element element, const Phytomer& phytomer, const Axes& axes,
                   int bud_count, bool add);

// own_parts.cc: parts that Sapwood's additions place exactly.

// Notes the id and the growth that `own` gives to the next part to be added.
void NoteOwnPart(Import& import, Element own, float length, float radius);
// Adds the <segment>s of `element` below the node at `parent`, and returns their rows. They share
// `total_length` if that is given.
std::vector<int32_t> AddOwnSegments(Import& import, Element element, int32_t parent, ShootId shoot,
                                    PartKind kind, std::optional<float> total_length = {});
void AddOwnPetiole(Import& import, const PetioleTags& tags, Element own, const Phytomer& phytomer);
void AddOwnBudsAndBlooms(Import& import, Element own, const Phytomer& phytomer);
// Gives parts and shoots the ids that the file has for them, unless it was edited so that they
// clash.
void RestoreIds(Import& import, PartId next_part_id, ShootId next_shoot_id);

}  // namespace sapwood::phytomer
