// One step of the particles. What has an order, from base to tips or back, or meets obstacles runs
// on the host.
#include "engine/environment/cone.h"
#include "engine/physics/particles.h"
#include "sapwood/v1/climber.pb.h"

namespace sapwood {
namespace {

constexpr int kMatchings = 2;
constexpr size_t kGrain = 1024;
// In metres.
constexpr float kWeakestAnchor = 0.025F;  // How far a new anchor stretches before it lets go.
constexpr float kStrongestAnchor = 0.5F;
constexpr float kJerk = 0.8F;  // A stretch so sudden snaps a stem that a steady pull would peel.
constexpr float kBreakingStretch = 0.06F;  // For each millimetre of radius, at a sensitivity of 1.
constexpr float kLongestDrag = 0.15F;      // In one step.
constexpr float kLookAround = 0.25F;
constexpr float kAnchoringGap = 0.008F;
// The speed, in m/s, below which a young stem takes hold of what it touches.
constexpr float kAnchoringSpeed = 0.02F;

float Tenacity(const Body& body) {
  return Lerp(kWeakestAnchor, kStrongestAnchor, body.maturity * body.maturity);
}

float Stress(const Vine& vine, float stretch, float radius) {
  return vine.model.breaking_sensitivity() * stretch / (kBreakingStretch * Max(1000 * radius, 1));
}

}  // namespace

bool ParticleSystem::IsGone(size_t i) const {
  return particles_[i].fallen_seconds > kSecondsToVanish;
}

void ParticleSystem::Step(std::span<const Breeze> breezes) {
  for (size_t v = 0; v < vines_.size(); ++v) {
    for (const auto& [row, force] : vines_[v].pulls) {
      const int32_t i = spans_[v].index[row];
      const Vec3 change = force * (kParticleTick / bodies_[i].mass);
      particles_[i].velocity += change * (kFastestAir / Max(Length(change), kFastestAir));
    }
  }
  RunKernels(breezes);
  ParallelFor(vines_.size(), [this](size_t v) {
    const Span& span = spans_[v];
    for (size_t i = span.first; i < span.first + span.count; ++i) details_[i].stress = 0;
    for (const Vine::Grip& grip : vines_[v].grips) Drag(vines_[v], span, grip);
    Resolve(vines_[v], span);
  });
  now_.swap(next_);
}

void ParticleSystem::RunKernels(std::span<const Breeze> breezes) {
  const Body* bodies = bodies_changed_.exchange(false) ? bodies_.Send() : bodies_.Place();
  const Vec3* bases = bases_.Send();
  const Placing* now = now_.Send();
  Particle* particles = particles_.Send();
  Placing* next = next_.Place();
  Match* matches = matches_.Reserve(size());
  Capsule* capsules = capsules_.Reserve(size());
  Vec3* centers = centers_.Reserve(size());
  Dispatch(size(),
           PredictKernel{bodies, now, breezes.empty() ? nullptr : breezes.data(), particles, next,
                         drag_, kParticleTick},
           kGrain);
  for (int i = 0; i < kMatchings; ++i) {
    Dispatch(size(), MatchKernel{bodies, next, bases, particles, matches}, kGrain);
    Dispatch(size(), GatherKernel{bodies, matches, particles, next}, kGrain);
  }
  Dispatch(size(), CapsuleKernel{bodies, particles, now, next, capsules, centers}, kGrain);
  Dispatch(size(), CollideKernel{grid_.Build(centers, size(), reach_), capsules, next}, kGrain);
  particles_.Fetch();
  next_.Fetch();
}

// Draws the stem after a gripped particle, as far back as the first anchor that holds. What the
// stem then falls short by is the stretch that peels anchors off, or breaks it.
void ParticleSystem::Drag(const Vine& vine, const Span& span, const Vine::Grip& grip) {
  const int32_t gripped = span.index[grip.row];
  const Vec3 away = next_[gripped].tip - grip.point;
  const Vec3 target = grip.point + away * Min(1, grip.slack / Max(Length(away), 1e-9F));
  const Vec3 move = target - now_[gripped].tip;
  next_[gripped].tip = now_[gripped].tip + move * Min(1, kLongestDrag / Max(Length(move), 1e-9F));

  float reach = 0;
  int32_t last = gripped;
  for (int32_t i = gripped;; i = bodies_[i].parent) {
    last = i;
    reach += bodies_[i].length;
    const int32_t parent = bodies_[i].parent;
    if (parent < 0) break;
    if (particles_[parent].footing == Footing::kAnchored) {
      const float stretch = Length(target - now_[parent].tip) - reach;
      const bool snaps = stretch > kJerk && Stress(vine, stretch, details_[i].radius) > 1;
      if (snaps || stretch < Tenacity(bodies_[parent])) break;
      particles_[parent].footing = Footing::kLoose;
    }
    next_[parent].tip =
        next_[i].tip + Normalized(next_[parent].tip - next_[i].tip) * bodies_[i].length;
  }
  if (particles_[last].footing == Footing::kFalling) {
    particles_[last].fallen_seconds = 0;
    return;
  }
  const Vec3 hold = bodies_[last].parent >= 0 ? now_[bodies_[last].parent].tip : bases_[last];
  const float stretch = Max(0, Length(target - hold) - reach);
  for (int32_t i = gripped; i != bodies_[last].parent; i = bodies_[i].parent)
    details_[i].stress = Stress(vine, stretch, details_[last].radius) * (i == last ? 1 : 0.8F);
  if (details_[last].stress > 1) Break(last);
}

void ParticleSystem::Break(size_t i) {
  bodies_changed_ = true;
  if (const int32_t parent = std::exchange(bodies_[i].parent, -1); parent >= 0) {
    int32_t* link = &bodies_[parent].first_child;
    while (*link != static_cast<int32_t>(i)) link = &bodies_[*link].next_sibling;
    *link = bodies_[i].next_sibling;
  }
  particles_[i].footing = Footing::kFalling;
}

// Returns the normal of what it touched.
std::optional<Vec3> ParticleSystem::KeepClear(const Vine& vine, size_t i, Vec3 from, Vec3& tip) {
  std::optional<Vec3> touched;
  const float radius = Min(details_[i].radius, kAnchoringGap / 2);
  if (const float floor = Min(vine.ground + radius, from.z); tip.z < floor) {
    tip.z = floor;
    touched = UnitZ();
  }
  Particle& particle = particles_[i];
  const float room = particle.clear - radius;
  if (obstacles_.list().empty() ||
      (Length(tip - particle.clear_at) < room && Length(from - particle.clear_at) < room))
    return touched;
  // The whole move is swept, so nothing tunnels through a thin wall.
  const Vec3 heading = Normalized(tip - from);
  if (const std::optional<Contact> hit = obstacles_.Cast(from, heading, Length(tip - from))) {
    tip = from + heading * hit->distance + hit->normal * radius;
    touched = hit->normal;
  }
  const std::optional<Contact> near = obstacles_.Nearest(tip, kLookAround);
  particle.clear_at = tip;
  particle.clear = near ? near->distance : kLookAround;
  if (particle.clear >= radius) return touched;
  tip += near->normal * (radius - near->distance);
  return near->normal;
}

// Measures stress and then restores each length, from the base to the tips.
void ParticleSystem::Resolve(const Vine& vine, const Span& span) {
  const float friction = vine.model.friction();
  const float elasticity = vine.model.elasticity();
  for (size_t i = span.first; i < span.first + span.count; ++i) {
    const Body& body = bodies_[i];
    Particle& particle = particles_[i];
    Placing& next = next_[i];
    if (body.parent >= 0) {
      const Particle& parent = particles_[body.parent];
      const float stretch = Length(next.tip - next_[body.parent].tip) - body.length;
      const float stress = Stress(vine, Max(0, stretch), details_[i].radius);
      details_[i].stress = Max(details_[i].stress, stress);
      if (parent.footing == Footing::kFalling ||
          (parent.footing == Footing::kLoose && particle.footing == Footing::kPoised))
        particle.footing = parent.footing;
      particle.fallen_seconds = parent.fallen_seconds;
      if (stress > 1 && particle.footing != Footing::kFalling) Break(i);
    } else if (particle.footing == Footing::kFalling) {
      particle.fallen_seconds += kParticleTick;
    }

    const Vec3 from = now_[i].tip;
    const bool free = body.parent < 0 && particle.footing == Footing::kFalling;
    Vec3 base = body.parent >= 0 ? next_[body.parent].tip : bases_[i];
    const auto at_length = [&](Vec3 tip) {
      return free ? tip : base + Normalized(tip - base, next.frame * UnitZ()) * body.length;
    };
    Vec3 tip = at_length(next.tip);
    const std::optional<Vec3> touched = KeepClear(vine, i, from, tip);
    if (touched) {
      // Restoring the length may take it back in, so it goes where both hold.
      const float rise = Clamp(Dot(tip - base, *touched), -body.length, body.length);
      const Vec3 along =
          Normalized(tip - base - *touched * Dot(tip - base, *touched), Perpendicular(*touched));
      if (!free)
        tip = base + *touched * rise + along * sqrtf(body.length * body.length - rise * rise);
    }
    if (free) {
      base = bases_[i] = tip - next.frame * UnitZ() * body.length;
    } else {
      next.frame = SwingTo(next.frame, Normalized(tip - base, next.frame * UnitZ()));
    }
    next.tip = base + next.frame * UnitZ() * body.length;  // Bit for bit as the graph has it.

    const float approach = touched ? Min(0, Dot(particle.velocity, *touched)) : 0;
    particle.velocity = (next.tip - from) / kParticleTick;
    particle.velocity =
        particle.velocity * (kFastestAir / Max(Length(particle.velocity), kFastestAir));
    if (touched) {
      const Vec3 sliding = particle.velocity - *touched * Dot(particle.velocity, *touched);
      particle.velocity = sliding * (1 - friction) - *touched * (approach * elasticity);
    }

    if (particle.footing == Footing::kAnchored && body.length == particle.full_length &&
        Length(next.tip - particle.home) > Tenacity(body)) {
      particle.footing = Footing::kLoose;
    } else if (particle.footing == Footing::kLoose && body.maturity < 1 && vine.grips.empty() &&
               vine.graph.nodes.kind[details_[i].row] == PartKind::kStem &&
               particle.clear + Length(next.tip - particle.clear_at) < kAnchoringGap &&
               particle.clear > 0 && Length(particle.velocity) < kAnchoringSpeed) {
      particle.footing = Footing::kAnchored;
      particle.home = base + next.frame * UnitZ() * particle.full_length;
      particle.home_frame = next.frame;
    }
  }
}

}  // namespace sapwood
