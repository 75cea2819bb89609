#include "engine/growth/phytomer/xml/stem_walk.h"

#include <array>

#include "proto/schema/text.h"

namespace sapwood::phytomer {
namespace {

constexpr float kNoLength = 1e-6F;

Vec3 BendingAxis(Vec3 direction) {
  const Vec3 axis = Cross(direction, UnitZ());
  return Length(axis) < kNoLength ? UnitY() : axis;
}

float GravitropicWeight(Vec3 direction) { return (1 - direction.z) * (direction.z < 0 ? 1 : 0.5F); }

// The turn about the unit vector `axis` that takes `from` to the side on which `to` lies.
float TurnBetween(Vec3 from, Vec3 to, Vec3 axis) {
  const Vec3 a = Cross(axis, from);
  const Vec3 b = Cross(axis, to);
  return Degrees(atan2f(Dot(Cross(a, b), axis), Dot(a, b)));
}

Vec3 PetioleSide(const Course& course) {
  return Turn(Cross(course.hinge, course.last), course.last, course.spin);
}

}  // namespace

Vec3 Turn(Vec3 v, Vec3 axis, float degrees) {
  return Length(axis) < kNoLength ? v : AxisAngle(Normalized(axis), Radians(degrees)) * v;
}

float Azimuth(Vec3 v) { return Degrees(atan2f(v.y, v.x)); }
float Elevation(Vec3 v) { return Degrees(atan2f(v.z, hypotf(v.x, v.y))); }

Course WalkInternode(const Axes& from, const InternodeAngles& angles) {
  const Vec3 base_hinge = Cross(from.stem, from.petiole);
  Course course{.hinge = Length(base_hinge) < kNoLength ? UnitX() : Normalized(base_hinge),
                .spin = angles.first ? 0 : angles.phyllotaxis};
  Vec3 direction = Turn(from.stem, course.hinge, (angles.first ? 0.5F : -1.25F) * angles.pitch);
  if (angles.first) {
    const auto [pitch, yaw, roll] = angles.base_rotation;
    for (Vec3* v : {&direction, &course.hinge})
      *v = Turn(Turn(Turn(*v, from.stem, roll), base_hinge, pitch), from.stem, yaw);
  }
  const Vec3 bending_axis = BendingAxis(direction);
  for (int i = 0; i < angles.segments; ++i) {
    if (!angles.first && !angles.curvature_perturbations.empty()) {
      direction = Turn(direction, bending_axis,
                       angles.curving * GravitropicWeight(direction) / angles.segments +
                           angles.curvature_perturbations[i]);
      if (!angles.yaw_perturbations.empty())
        direction = Turn(direction, UnitZ(), angles.yaw_perturbations[i]);
    }
    direction = Normalized(direction);
    course.chord += direction / angles.segments;
  }
  course.last = direction;
  return course;
}

// Around the internode as it is after bending, which is how Helios grows it. Its reader does not.
PetioleWalk::PetioleWalk(const Course& course, int index, int count, float pitch, float bend)
    : bend_(bend) {
  const float spin = course.spin + 360.0F * index / count;
  start_ = Turn(Turn(course.last, course.hinge, fabsf(pitch)), course.last, spin);
  hinge_ = Turn(course.hinge, course.last, spin);
}

Quat FrameOf(const Course& course) {
  return FrameAlong(Normalized(course.chord, course.last), PetioleSide(course));
}

InternodeAngles SolveInternode(const Axes& from, Quat frame, bool first, float curving) {
  const Vec3 target = frame * UnitZ();
  InternodeAngles angles{
      .first = first, .curving = curving, .curvature_perturbations = {0}, .yaw_perturbations = {0}};
  if (first) {
    angles.base_rotation = {Degrees(AngleBetween(from.stem, target)),
                            TurnBetween(from.petiole, target, from.stem), 0};
  } else {
    const float rise = Elevation(target) - Elevation(from.stem);
    angles.curvature_perturbations[0] = rise - curving * GravitropicWeight(from.stem);
    angles.yaw_perturbations[0] =
        remainderf(Azimuth(target) - Azimuth(WalkInternode(from, angles).last), 360);
  }
  const Course course = WalkInternode(from, angles);
  (first ? angles.base_rotation.z : angles.phyllotaxis) =
      TurnBetween(PetioleSide(course), frame * UnitX(), course.last);
  return angles;
}

float HeliosCurvature(const std::string& species, const std::string& shoot_type, float fallback) {
  struct Known {
    const char* species;
    const char* shoot_type;  // Null for all.
    float curvature;
  };
  static constexpr std::array<Known, 17> kKnown = {{
      {"almond", "trunk", 0},
      {"almond", "scaffold", 150},
      {"almond", "proleptic", 250},
      {"almond", "sylleptic", 600},
      {"apple", "trunk", 0},
      {"apple", "proleptic", 475},
      {"bean", nullptr, 200},
      {"cowpea", nullptr, 200},
      {"grapevine_VSP", "grapevine_trunk", 400},
      {"grapevine_VSP", "grapevine_cane", 10},
      {"grapevine_VSP", "grapevine_shoot", 400},
      {"maize", nullptr, -250},
      {"sorghum", nullptr, -700},
      {"soybean", nullptr, 400},
      {"strawberry", nullptr, -5},
      {"tomato", nullptr, 150},
      {"wheat", nullptr, -350},
  }};
  for (const Known& known : kKnown) {
    if (SameName(species, known.species) &&
        (known.shoot_type == nullptr || SameName(shoot_type, known.shoot_type)))
      return known.curvature;
  }
  return fallback;
}

}  // namespace sapwood::phytomer
