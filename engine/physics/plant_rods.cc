#include "engine/physics/plant_rods.h"

#include "engine/physics/by_id.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

// Ears and bunches are mostly air.
constexpr float kClusterFill = 0.3F;
// The radius of a midrib's inner half, over the fourth root of its blade's area times its squared
// length; and the outer half's share of that. With these, the default blade of a herb just carries
// itself.
constexpr double kMidribRadius = 0.0188;
constexpr double kMidribTaper = 0.595;
// So that no joint is too soft to solve for.
constexpr float kLeastLimpStiffness = 0.001F;

double MidribRadius(const Anatomy& anatomy, size_t part, bool outer) {
  const Anatomy::Part& leaf = anatomy.parts[part];
  const double area = leaf.volume / anatomy.species.wilting().blade_thickness_m();
  return kMidribRadius * std::sqrt(leaf.length * std::sqrt(area)) * (outer ? kMidribTaper : 1);
}

// What a joint bears: a rod and all that is beyond it.
struct Burden {
  double weight = 0;
  Vector3 moment = Vector3::Zero();
  double leverage = 0;

  void Add(const Vector3& lever, double more) {
    weight += more;
    moment += lever.cross(Vector3(0, 0, -more));
    leverage += lever.norm() * more;
  }
  void Add(const Vector3& lever, const Burden& child) {
    Add(lever, child.weight);
    moment += child.moment;
    leverage += child.leverage;
  }
};

struct Fruit {
  int32_t rod;
  Vector3 center;  // In the rod's frame.
  double mass;
  double radius;
};

// The grown shape, with the masses of the watered plant.
struct Frame {
  explicit Frame(const Anatomy& anatomy) {
    const Nodes& nodes = anatomy.graph.nodes;
    const Organs& organs = anatomy.graph.organs;
    rods.reserve(2 * anatomy.parts.size() - anatomy.segments);
    for (const Anatomy::Part& part : anatomy.parts) {
      const bool leaf = rods.size() >= anatomy.segments;
      const double length = leaf ? part.length / 2 : part.length;
      const float attach = (leaf ? organs.attach : nodes.attach)[part.row];
      Rod rod{.parent = part.parent,
              .along = part.parent != kNoRow ? attach * nodes.length[part.parent] : 0,
              .rotation =
                  Widen(leaf ? organs.rotation[part.row] * RodInOrgan() : nodes.rotation[part.row]),
              .length = length,
              .clearance = leaf ? 0.03 * part.length : part.radius,
              .mass = kDensity * part.volume * (length / part.length),
              .center = {0, 0, length / 2},
              .area = (leaf ? 0.5F : 1) * part.exposed};
      Add(rod);
      if (!leaf) continue;
      rod.parent = static_cast<int32_t>(rods.size()) - 1;
      rod.along = length;
      rod.rotation.setIdentity();
      Add(rod);
    }
    for (size_t row = 0; row < organs.size(); ++row) {
      if (organs.kind[row] != PartKind::kFruit) continue;
      const Box& bounds = anatomy.sizes[organs.prototype[row]].bounds;
      const Vec3 size = bounds.size() * organs.scale[row];
      const bool cluster = anatomy.species.organs(organs.prototype[row]).has_cluster();
      fruit.push_back({organs.node[row],
                       Widen(UnitZ() * (organs.attach[row] * nodes.length[organs.node[row]]) +
                             organs.rotation[row] * bounds.center() * organs.scale[row]),
                       kDensity * kPi / 6 * size.x * size.y * size.z * (cluster ? kClusterFill : 1),
                       Min(size.y, size.z) / 2});
    }
  }

  void Add(const Rod& rod) {
    rods.push_back(rod);
    orientations.push_back(rod.parent >= 0 ? orientations[rod.parent] * rod.rotation
                                           : rod.rotation);
  }

  // From each rod's own burden to that of its joint.
  void PassDown(std::vector<Burden>& burdens) const {
    for (size_t i = burdens.size(); i-- > 0;) {
      if (const int32_t parent = rods[i].parent; parent >= 0 && burdens[i].weight > 0)
        burdens[parent].Add(orientations[parent] * Vector3(0, 0, rods[i].along), burdens[i]);
    }
  }

  std::vector<Burden> OwnBurdens() const {
    std::vector<Burden> burdens(rods.size());
    for (size_t i = 0; i < rods.size(); ++i)
      burdens[i].Add(orientations[i] * rods[i].center, kGravity * rods[i].mass);
    PassDown(burdens);
    return burdens;
  }

  std::vector<Burden> FruitBurdens(size_t segments) const {
    std::vector<Burden> burdens(segments);
    for (const Fruit& one : fruit)
      burdens[one.rod].Add(orientations[one.rod] * one.center, kGravity * one.mass);
    PassDown(burdens);
    return burdens;
  }

  // From each rod's base to the farthest tip or fruit.
  std::vector<double> Reaches() const {
    std::vector<double> reaches(rods.size());
    for (const Fruit& one : fruit) reaches[one.rod] = std::max(reaches[one.rod], one.center.norm());
    for (size_t i = rods.size(); i-- > 0;) {
      reaches[i] = std::max(reaches[i], rods[i].length);
      if (const int32_t parent = rods[i].parent; parent >= 0)
        reaches[parent] = std::max(reaches[parent], rods[i].along + reaches[i]);
    }
    return reaches;
  }

  std::vector<Rod> rods;
  std::vector<Rotation> orientations;
  std::vector<Fruit> fruit;
};

}  // namespace

std::vector<FruitLoad> FruitLoads(const Anatomy& anatomy) {
  const Frame frame(anatomy);
  const std::vector<Burden> burdens = frame.FruitBurdens(anatomy.segments);
  std::vector<FruitLoad> loads;
  for (size_t i = 0; i < burdens.size(); ++i) {
    if (burdens[i].weight == 0) continue;
    loads.push_back({anatomy.parts[i].id,
                     Narrow(Vector3(frame.orientations[i].conjugate() * burdens[i].moment)),
                     static_cast<float>(burdens[i].leverage)});
  }
  return loads;
}

std::vector<Rod> BuildRods(const Anatomy& anatomy, const Wetness& wetness,
                           const std::vector<FruitLoad>& held) {
  Frame frame(anatomy);
  const std::vector<Burden> own = frame.OwnBurdens();
  const std::vector<Burden> fruit = frame.FruitBurdens(anatomy.segments);
  const std::vector<double> reaches = frame.Reaches();
  std::vector<double> half_give(frame.rods.size());  // The compliance of half a rod, when watered.
  for (size_t i = 0; i < frame.rods.size(); ++i) {
    Rod& rod = frame.rods[i];
    const bool segment = i < anatomy.segments;
    const size_t part = segment ? i : (i + anatomy.segments) / 2;
    Tissue tissue = anatomy.TissueOf(part);
    rod.preload = frame.orientations[i].conjugate() * -own[i].moment;
    double leverage = segment ? fruit[i].leverage : 0;
    if (const FruitLoad* load = segment ? FindById(held, anatomy.parts[i].id) : nullptr) {
      rod.preload -= Widen(load->moment);
      leverage = std::max<double>(leverage, load->leverage);
    }
    // By Hardy's inequality, a tree whose EI is everywhere twice its leverage times its reach
    // cannot buckle under its own weight.
    const double needed = 2 * (own[i].leverage + leverage) * reaches[i];
    const bool continues =
        segment ? anatomy.graph.nodes.continues[i] != 0 : i == TipRod(anatomy, part);
    const double radius =
        segment ? anatomy.parts[part].radius : MidribRadius(anatomy, part, /*outer=*/continues);
    const double square = radius * radius;
    const double given = tissue.modulus * kPi / 4 * square * square;
    half_give[i] = rod.length / 2 / std::max(given, tissue.load_margin * needed);
    // A midrib that is too soft for its blade stands by turgor alone, and keeps less when limp.
    if (!segment && given < needed)
      tissue.limp_stiffness = Max(tissue.limp_stiffness * given / needed, kLeastLimpStiffness);
    const double share = tissue.Stiffness(wetness.fullness[part]);
    rod.stiffness = share / (half_give[i] + (continues ? half_give[rod.parent] : 0));
    rod.preload *= share;
    rod.mass *= tissue.Weight(wetness.fullness[part]);
  }
  for (const Fruit& one : frame.fruit) {
    Rod& rod = frame.rods[one.rod];
    rod.center = (rod.center * rod.mass + one.center * one.mass) / (rod.mass + one.mass);
    rod.mass += one.mass;
    rod.clearance = std::max(rod.clearance, one.radius);
  }
  return std::move(frame.rods);
}

}  // namespace sapwood
