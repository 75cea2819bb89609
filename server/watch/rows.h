// The rows of a frame, byte for byte as they are sent. docs/streaming.md describes them, and
// clients depend on every offset: add columns only at the end.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "engine/core/vec.h"
#include "engine/plant/plant_graph.h"

namespace sapwood {

inline constexpr uint32_t kNoParent = 0xFFFFFFFF;

// A unit quaternion's x, y, z and w, times 32767.
using PackedQuat = std::array<int16_t, 4>;

struct RowHead {
  uint32_t plant_id = 0;
  PartId part_id = 0;
  PartId parent_id = kNoParent;
  uint32_t look = 0;
  PartKind kind = PartKind::kStem;
  uint8_t stage = 0;
  uint8_t variant = 0;  // For a segment, its stress.
  uint8_t water = 255;  // When full.
};

// A tube between two rings, each in the xy plane of its frame.
struct SegmentRow {
  RowHead head;
  Vec3 base;
  float base_radius = 0;
  Vec3 tip;
  float tip_radius = 0;
  PackedQuat base_frame{};
  PackedQuat tip_frame{};
};

struct OrganRow {
  RowHead head;
  Vec3 position;
  float length = 0;
  PackedQuat orientation{};
  float maturity = 0;
};

// For a watcher that asks for light.
struct LitOrganRow : OrganRow {
  float light_mj_per_m2 = 0;
};

static_assert(sizeof(SegmentRow) == 68 && sizeof(OrganRow) == 48 && sizeof(LitOrganRow) == 52);
static_assert(std::endian::native == std::endian::little);

}  // namespace sapwood
