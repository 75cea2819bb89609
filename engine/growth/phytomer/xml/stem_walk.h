// How the angles of plant XML add up to directions. The reader follows these rules and the writer
// solves them, so the two cannot drift apart. Angles are in degrees.
#pragma once

#include <string>
#include <vector>

#include "engine/core/vec.h"

namespace sapwood::phytomer {

// `v` turned about `axis`, or left alone if the axis has no length.
Vec3 Turn(Vec3 v, Vec3 axis, float degrees);
float Azimuth(Vec3 v);
float Elevation(Vec3 v);

// What an internode starts from: the stem before it, and a petiole there.
struct Axes {
  Vec3 stem{0, 0, 1};
  Vec3 petiole{0, -1, 0};
};

struct InternodeAngles {
  bool first = false;  // Of its shoot.
  Vec3 base_rotation;  // Pitch, yaw and roll of the shoot; for the first only.
  float pitch = 0;
  float phyllotaxis = 0;
  float curving = 0;  // The shoot's gravitropic curvature times the internode's full length.
  int segments = 1;
  std::vector<float> curvature_perturbations;  // One a segment, or none for no bending at all.
  std::vector<float> yaw_perturbations;
};

struct Course {
  Vec3 chord;  // From base to tip, for an internode of unit length.
  Vec3 last;   // The direction of its last segment.
  Vec3 hinge;  // About which its petioles pitch.
  float spin;  // Of petiole 0 about the stem.
};

Course WalkInternode(const Axes& from, const InternodeAngles& angles);

// Petiole `index` of `count`, turning by `bend` before each segment.
class PetioleWalk {
 public:
  PetioleWalk(const Course& course, int index, int count, float pitch, float bend);

  // The direction of a segment, from 0.
  Vec3 Segment(int index) const { return Turn(start_, hinge_, -bend_ * (index + 1)); }

 private:
  Vec3 start_;
  Vec3 hinge_;
  float bend_;
};

// The internode's frame: +z along its chord, +x towards petiole 0.
Quat FrameOf(const Course& course);

// Angles under which an internode of one segment has `frame`, or very nearly.
InternodeAngles SolveInternode(const Axes& from, Quat frame, bool first, float curving);

// The file leaves a shoot's gravitropic curvature to the reader's own species. This gives the
// middle of Helios's value, where that is known, else `fallback`.
float HeliosCurvature(const std::string& species, const std::string& shoot_type, float fallback);

}  // namespace sapwood::phytomer
