// Leaves and inflorescences from Helios's angles.
#include "engine/environment/cone.h"
#include "engine/growth/phytomer/equations.h"
#include "engine/growth/phytomer/xml/import.h"

namespace sapwood::phytomer {
namespace {

enum class BudStateTag : uint8_t {
  kDormant = 0,
  kActive = 1,
  kClosedFlower = 2,
  kOpenFlower = 3,
  kFruit = 4,
  kDead = 5
};

struct Seat {
  int32_t row;
  float attach;
};

// Where Helios puts the item that is `steps` from the tip of a stalk that has `count` of them.
Seat SeatOn(int32_t first_row, int segments, int steps, int count, float offset) {
  if (count > 2) offset = Min(offset, 1 / (0.5F * count - 1));
  const float along = steps == 0 || offset <= 0 ? 1 : Clamp(1 - (steps - 0.5F) * offset, 0, 1);
  const int segment = std::min(static_cast<int>(along * segments), segments - 1);
  return {first_row + segment, along * segments - segment};
}

// Adds a segment that carries on from the last one added, or starts from the phytomer.
void AddSegment(Import& import, const Phytomer& phytomer, NewNode node, Vec3 direction) {
  PlantGraph& graph = import.growth.graph;
  node.parent =
      node.continues ? static_cast<int32_t>(graph.nodes.size()) - 1 : graph.FindNode(phytomer.id);
  node.shoot = phytomer.shoot;
  node.birth_day = static_cast<float>(import.growth.now);
  const Quat before = graph.nodes.orientation[node.parent];
  node.rotation = Inverse(before) * SwingTo(before, Normalized(direction));
  graph.AddNode(node);
}

// The turn about z is the opposite of Helios 1.3.80's own, which mirrors each blade from its
// petiole.
Quat LeafOrientation(const PetioleTags::LeafTags& leaf, int side, int count, Vec3 petiole,
                     Vec3 stem) {
  const float elevation = Elevation(petiole);
  const float roll = count == 1 ? 90 - Elevation(stem) - leaf.roll : side * (elevation + leaf.roll);
  if (side == 0) return TurnZ(Azimuth(petiole)) * TurnY(-leaf.pitch - elevation) * TurnX(roll);
  return TurnZ(Azimuth(petiole) - 90 * side - leaf.yaw) * TurnY(-leaf.pitch) * TurnX(roll);
}

struct FlowerTags {
  float pitch, yaw, roll, azimuth, scale;
};

struct FloralBudTags {
  BudStateTag state;
  int index;
  bool terminal;
  float fruit_share, length, radius, pitch, curvature, offset;
  std::vector<FlowerTags> flowers;
};

FloralBudTags ReadFloralBudTags(Import& import, Element element, const TypeRules& type) {
  XmlInput& input = import.input;
  FloralBudTags tags{.state = static_cast<BudStateTag>(input.Integer(element, "bud_state", 0, 5)),
                     .index = input.Integer(element, "bud_index", 0, 255),
                     .terminal = input.Integer(element, "is_terminal", 0, 1) == 1,
                     .fruit_share = static_cast<float>(
                         input.Number(element, "current_fruit_scale_factor", 0, 1.001))};
  input.Integer(element, "parent_index", 0, 255);
  const Element peduncle = input.Optional(element, "peduncle");
  tags.length = import.Length(peduncle, "length", 0);
  tags.radius = import.Length(peduncle, "radius", 0);
  tags.pitch = import.Angle(peduncle, "pitch", 0);
  tags.curvature = import.Angle(peduncle, "curvature", 0);
  import.Angle(peduncle, "roll", 0);
  const Element inflorescence = input.Optional(element, "inflorescence");
  tags.offset = input.Number(inflorescence, "flower_offset", -1000, 1000, 0);
  const v1::Inflorescence& usual = *type.blooms(tags.terminal).inflorescence;
  const float scale = Typical(tags.state == BudStateTag::kFruit ? usual.fruit_prototype_scale()
                                                                : usual.flower_prototype_scale());
  for (const Element flower : XmlInput::Children(inflorescence, "flower")) {
    tags.flowers.push_back(
        {import.Angle(flower, "flower_pitch", 0), import.Angle(flower, "flower_yaw", 0),
         import.Angle(flower, "flower_roll", 0), import.Angle(flower, "flower_azimuth", 0),
         import.Length(flower, "flower_base_scale", scale)});
  }
  return tags;
}

// Returns the number of segments.
int AddPeduncle(Import& import, const FloralBudTags& tags, const BloomRules& rules,
                const Phytomer& phytomer, const Axes& axes, int bud_count) {
  const float spread = tags.terminal ? (bud_count > 1 ? 30.0F : 0) : 18.0F * tags.index / bud_count;
  Vec3 direction =
      Turn(axes.stem, Normalized(Cross(axes.stem, axes.petiole), UnitX()), tags.pitch + spread);
  direction = Turn(direction, axes.stem, Azimuth(axes.petiole) - Azimuth(direction));
  const int segments = tags.curvature == 0 ? 1 : static_cast<int>(rules.peduncle->segments());
  const float step = Max(tags.length, 1e-5F) / segments;
  for (int i = 0; i < segments; ++i) {
    direction =
        Raise(RotationBetween(UnitZ(), Normalized(direction)), tags.curvature * step) * UnitZ();
    AddSegment(import, phytomer,
               {.kind = PartKind::kPeduncle,
                .continues = i > 0,
                .style = static_cast<uint8_t>(rules.style),
                .length = step,
                .radius = Max(tags.radius, 1e-5F)},
               direction);
  }
  return segments;
}

// Sets a bloom's times so that it is now at the stage that the file gives.
void BackdateBloom(const Growth& growth, const FloralBudTags& tags, Bloom& bloom) {
  TimeBloom(growth, 0, bloom);
  double age = 0;
  if (tags.state == BudStateTag::kFruit) {
    const double ripening = bloom.ripens == kNever ? 0 : bloom.ripens - bloom.sets;
    // The inverse of how fruit swells.
    age = (bloom.sets == kNever ? 0 : bloom.sets) +
          ripening * (1 - std::sqrt(1 - Clamp((tags.fruit_share - 0.1F) / 0.9F, 0, 1)));
  } else if (bloom.opens != kNever) {
    age = tags.state == BudStateTag::kOpenFlower ? bloom.opens : bloom.opens / 2;
  }
  TimeBloom(growth, growth.now - age, bloom);
  bloom.stage = tags.state == BudStateTag::kFruit ? BloomStage::kFruit : BloomStage::kFlower;
  bloom.due = bloom.stage == BloomStage::kFruit ? kNever : std::max(bloom.sets, growth.now + 0.5);
}

void AddFlowers(Import& import, const FloralBudTags& tags, const Phytomer& phytomer,
                const Axes& axes, int bud_count) {
  Growth& growth = import.growth;
  const Shoot& shoot = growth.ShootOf(phytomer);
  const bool is_fruit = tags.state == BudStateTag::kFruit;
  const TypeRules& type = growth.TypeOf(shoot);
  const BloomRules& rules = type.blooms(tags.terminal);
  const int prototype = is_fruit ? rules.fruit : rules.flower;
  if (prototype == kNone || tags.flowers.empty()) return;

  const Nodes& nodes = growth.graph.nodes;
  const auto first_row = static_cast<int32_t>(nodes.size());
  const int segments = AddPeduncle(import, tags, rules, phytomer, axes, bud_count);
  const int count = static_cast<int>(tags.flowers.size());
  for (int i = 0; i < count; ++i) {
    const FlowerTags& flower = tags.flowers[i];
    const Seat seat = SeatOn(first_row, segments, count - 1 - i, count, tags.offset);
    const Quat orientation = AxisAngle(nodes.direction(seat.row), Radians(flower.yaw)) *
                             TurnZ(flower.azimuth) * TurnY(flower.pitch) * TurnX(flower.roll);
    const Quat rotation = Normalized(Inverse(nodes.orientation[seat.row]) * orientation);
    const Dice dice = growth.PlantDice().For(Stream::kFlower).For(growth.graph.next_part_id);
    Bloom bloom{
        .node = nodes.id[seat.row],
        .peduncle = nodes.id[first_row],
        .organ = growth.graph.next_part_id,
        .key = dice.random().key(),
        .type = shoot.type,
        .terminal = tags.terminal,
        .sets_fruit = dice.Chance(type.proto->fruit_set_probability()),
        .attach = seat.attach,
        .flower_rotation = rotation,
        .fruit_rotation = rotation,
        .flower_size = flower.scale,
        .fruit_size = is_fruit ? flower.scale : dice(rules.inflorescence->fruit_prototype_scale())};
    BackdateBloom(growth, tags, bloom);
    growth.state.blooms.push_back(bloom);
    growth.graph.AddOrgan({.node = seat.row,
                           .kind = is_fruit ? PartKind::kFruit : PartKind::kFlower,
                           .prototype = static_cast<uint8_t>(prototype),
                           .variant = static_cast<uint8_t>(bloom.key),
                           .birth_day = static_cast<float>(growth.now),
                           .attach = seat.attach,
                           .rotation = rotation});
  }
}

}  // namespace

void Import::GrowOn(float share, float rate, float length, float radius) {
  if (share > 0.9999F) return;
  share = Max(share, 0.01F);
  growth.state.expansions.push_back({growth.graph.next_part_id, growth.now - (share - 0.01) / rate,
                                     rate, length / share, radius / share});
}

PetioleTags ReadPetioleTags(Import& import, Element element, const TypeRules& type,
                            const Course& course, int index, int count) {
  XmlInput& input = import.input;
  const v1::Petiole& usual = type.proto->phytomer().petiole();
  const float length = import.Length(element, "petiole_length");
  const float radius = import.Length(element, "petiole_radius");
  const float pitch = import.Angle(element, "petiole_pitch");
  const float curvature = input.Number(element, "petiole_curvature", -1e12, 1e12);
  const float share = Max(input.Number(element, "current_leaf_scale_factor", 0, 1.001, 1), 0.01F);
  const float taper = input.Number(element, "petiole_taper", -1, 1, 1 - Typical(usual.taper()));
  const int segments =
      input.Integer(element, "petiole_length_segments", 1, kMostSegments, usual.segments());
  input.Integer(element, "petiole_radial_subdivisions", 0, 100000, 0);
  input.Number(element, "leaflet_scale", 0, 1000);
  // The file has the curvature of the full-grown petiole, and the length of the present one.
  PetioleTags tags{
      element,  length,
      radius,   share,
      taper,    static_cast<float>(input.Number(element, "leaflet_offset", -1000, 1000, 0)),
      segments, PetioleWalk(course, index, count, pitch, curvature / share * length / segments)};
  for (const Element leaf : XmlInput::Children(element, "leaf")) {
    tags.leaves.push_back({leaf, import.Length(leaf, "leaf_scale"),
                           import.Angle(leaf, "leaf_pitch"), import.Angle(leaf, "leaf_yaw"),
                           import.Angle(leaf, "leaf_roll")});
  }
  return tags;
}

void AddHeliosPetiole(Import& import, const PetioleTags& tags, const Phytomer& phytomer,
                      const Course& course) {
  Growth& growth = import.growth;
  const TypeRules& type = growth.TypeOf(growth.ShootOf(phytomer));
  // A type that Sapwood grows leafless, such as a trunk, borrows another's leaf.
  int prototype = type.leaf;
  for (const TypeRules& other : growth.rules.types)
    prototype = prototype == kNone ? other.leaf : prototype;
  if (prototype == kNone && !tags.leaves.empty())
    return import.input.Fail(tags.element, "the species has no leaf prototype for this leaf");

  const float rate = Typical(type.proto->elongation_rate_max());
  const Nodes& nodes = growth.graph.nodes;
  const auto first_row = static_cast<int32_t>(nodes.size());
  for (int i = 0; i < tags.segments; ++i) {
    const NewNode node{.kind = PartKind::kPetiole,
                       .continues = i > 0,
                       .style = static_cast<uint8_t>(type.petiole_style),
                       .length = tags.length / tags.segments,
                       .radius = tags.radius * tags.share * (1 - tags.taper * i / tags.segments)};
    import.GrowOn(tags.share, rate, node.length, node.radius);
    AddSegment(import, phytomer, node, tags.walk.Segment(i));
  }
  const int count = static_cast<int>(tags.leaves.size());
  for (int i = 0; i < count; ++i) {
    const int side = PlaceLeaflet(i, count, 0).side;
    const int shape = side != 0 && type.side_leaf != kNone ? type.side_leaf : prototype;
    const Seat seat =
        SeatOn(first_row, tags.segments, std::abs(i - (count - 1) / 2), count, tags.offset);
    const Quat orientation = LeafOrientation(tags.leaves[i], side, count,
                                             tags.walk.Segment(tags.segments - 1), course.last);
    const Leaf leaf{.id = growth.graph.next_part_id,
                    .petiole = nodes.id[first_row],
                    .phytomer = phytomer.id,
                    .birth = growth.now - tags.share / rate,
                    .rate = tags.share < 1 ? rate : 0};
    import.GrowOn(tags.share, rate, tags.leaves[i].scale, 0);
    const int32_t row = growth.graph.AddOrgan(
        {.node = seat.row,
         .prototype = static_cast<uint8_t>(shape),
         .variant = static_cast<uint8_t>(leaf.id),
         .birth_day = static_cast<float>(growth.now),
         .attach = seat.attach,
         .rotation = Normalized(Inverse(nodes.orientation[seat.row]) * orientation),
         .scale = tags.leaves[i].scale});
    RecordLeaf(growth, leaf, growth.graph.organs.position[row], orientation,
               growth.rules.OrganBounds(shape, tags.leaves[i].scale / tags.share),
               growth.PlantDice().For(Stream::kPetiole).For(leaf.petiole));
  }
}

void ReadFloralBud(Import& import, Element element, const Phytomer& phytomer, const Axes& axes,
                   int bud_count, bool add) {
  const FloralBudTags tags =
      ReadFloralBudTags(import, element, import.growth.TypeOf(import.growth.ShootOf(phytomer)));
  if (!add || !import.input.ok() || tags.state == BudStateTag::kDead) return;
  if (tags.state >= BudStateTag::kClosedFlower)
    return AddFlowers(import, tags, phytomer, axes, bud_count);
  AddBud(import.growth,
         {.phytomer = phytomer.id,
          .kind = tags.terminal ? BudKind::kTerminal : BudKind::kFloral,
          .slot = static_cast<uint8_t>(tags.index),
          .spin = Azimuth(Inverse(phytomer.frame) * axes.petiole)},
         tags.state == BudStateTag::kDormant);
}

}  // namespace sapwood::phytomer
