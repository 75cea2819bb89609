// Between plants and particles. particle_step.cc moves them.
#include "engine/physics/particles.h"

#include "engine/core/executor.h"
#include "engine/plant/measures.h"
#include "sapwood/v1/climber.pb.h"

namespace sapwood {
namespace {

// Past this many ids, a plant's leaves ride on their stems.
constexpr PartId kLargestWithFreeLeaves = 15'000;
constexpr float kDensity = 1000;
constexpr float kBladeMass = 0.3F;  // For each square metre.
constexpr float kLeastMass = 5e-5F;
// The share of a blade's area that the wind meets, however it turns.
constexpr float kExposure = 0.35F;
// A thinner stem would pass through another within a step.
constexpr float kLeastGirth = 0.004F;
constexpr float kGreatestGirth = 0.012F;
constexpr float kFirstStiffness = 0.2F;
constexpr float kLimpStiffness = 0.03F;

bool HasFreeLeaves(const Vine& vine) { return vine.graph.next_part_id <= kLargestWithFreeLeaves; }

template <typename... Arrays>
void ResizeTogether(size_t count, Arrays&... arrays) {
  const std::function<void()> jobs[] = {[&] { arrays.resize(count); }...};
  ParallelFor(std::size(jobs), [&](size_t i) { jobs[i](); });
}

}  // namespace

ParticleSystem::ParticleSystem(std::vector<Vine> vines, const Obstacles& obstacles, float drag)
    : vines_(std::move(vines)), spans_(vines_.size()), obstacles_(obstacles), drag_(drag) {
  size_t count = 0;
  for (size_t v = 0; v < vines_.size(); ++v) {
    const Vine& vine = vines_[v];
    const Nodes& nodes = vine.graph.nodes;
    Span& span = spans_[v];
    span.first = count;
    span.index.resize(vine.particles.size());
    for (size_t row = 0; row < span.index.size(); ++row) {
      const bool rides =
          !HasFreeLeaves(vine) && nodes.kind[row] != PartKind::kStem && nodes.parent[row] != kNoRow;
      span.index[row] = rides ? span.index[nodes.parent[row]] : static_cast<int32_t>(count++);
    }
    span.count = count - span.first;
    reach_ = Max(reach_, vine.model.segment_length_m() + kGreatestGirth);
  }
  ResizeTogether(count, bodies_, details_, particles_, bases_, now_, next_);
  ParallelFor(vines_.size(), [this](size_t v) { Fill(v); });
}

void ParticleSystem::Fill(size_t v) {
  const Vine& vine = vines_[v];
  const Span& span = spans_[v];
  const Nodes& nodes = vine.graph.nodes;
  const float stiffening_days = vine.model.stiffening_days();
  auto next = static_cast<int32_t>(span.first);
  for (int32_t row = 0; row < std::ssize(span.index); ++row) {
    const int32_t i = span.index[row];
    if (i != next) continue;
    ++next;
    const Particle& particle = particles_[i] = vine.particles[row];
    const float length = Max(nodes.length[row], 1e-4F);
    const float radius = nodes.radius[row];
    const float maturity = Clamp((vine.age - nodes.birth_day[row]) / stiffening_days, 0, 1);
    const bool stem = nodes.kind[row] == PartKind::kStem;
    bodies_[i] = {
        .parent = nodes.parent[row] == kNoRow ? -1 : span.index[nodes.parent[row]],
        .first_child = -1,
        .next_sibling = -1,
        .rotation = nodes.rotation[row],
        .length = nodes.length[row],
        .mass =
            Max(kDensity * 4 * kPi / 3 * radius * radius * length / 2, kLeastMass),  // Equation 2.
        .stiffness = Lerp(kFirstStiffness, 1, maturity) * Lerp(kLimpStiffness, 1, particle.turgor),
        .maturity = maturity,
        .girth = stem ? Clamp(radius, kLeastGirth, kGreatestGirth) : kGreatestGirth};
    details_[i] = {row, radius, 2 * radius * length, nodes.stress[row]};
    bases_[i] = nodes.base[row];
    now_[i] = {nodes.tip(row), nodes.orientation[row]};
  }
  const Organs& organs = vine.graph.organs;
  for (size_t row = 0; row < organs.size(); ++row) {
    const float area = OrganArea(organs, row, vine.sizes);
    bodies_[span.index[organs.node[row]]].mass += kBladeMass * area;
    details_[span.index[organs.node[row]]].area += kExposure * area;
  }
  for (size_t i = span.first + span.count; i-- > span.first;) {
    Body& body = bodies_[i];
    body.inertia =
        body.mass * (std::pow(particles_[i].full_length / 2, 2) + std::pow(body.girth, 2)) / 5;
    if (body.parent >= 0) body.next_sibling = std::exchange(bodies_[body.parent].first_child, i);
  }
}

void ParticleSystem::SetSails(std::span<Sail> sails) const {
  ParallelRanges(size(), 4096, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i)
      sails[i] = {now_[i].tip, particles_[i].velocity, IsGone(i) ? 0 : details_[i].area,
                  bodies_[i].mass};
  });
}

std::vector<std::vector<int32_t>> ParticleSystem::Finish() {
  std::vector<std::vector<int32_t>> gone(vines_.size());
  ParallelFor(vines_.size(), [&](size_t v) {
    const Vine& vine = vines_[v];
    Nodes& nodes = vine.graph.nodes;
    for (int32_t row = 0; row < std::ssize(vine.particles); ++row) {
      const int32_t i = spans_[v].index[row];
      if (details_[i].row != row) {
        nodes.base[row] = now_[i].tip;
        nodes.orientation[row] = Normalized(now_[i].frame * nodes.rotation[row]);
        if (particles_[i].footing != Footing::kAnchored)
          vine.particles[row].footing = particles_[i].footing;
        continue;
      }
      vine.particles[row] = particles_[i];
      nodes.base[row] = bodies_[i].parent >= 0 ? now_[bodies_[i].parent].tip : bases_[i];
      nodes.orientation[row] = now_[i].frame;
      nodes.stress[row] = details_[i].stress;
      if (bodies_[i].parent >= 0) continue;
      nodes.parent[row] = kNoRow;
      nodes.continues[row] = 0;
      if (IsGone(i)) gone[v].push_back(row);
    }
    vine.graph.PoseOrgans();
  });
  return gone;
}

std::vector<int32_t> SetInPlace(PlantGraph& graph, std::span<Particle> particles) {
  std::vector<int32_t> pieces;
  Nodes& nodes = graph.nodes;
  for (int32_t row = 0; row < std::ssize(particles); ++row) {
    Particle& particle = particles[row];
    const int32_t parent = nodes.parent[row];
    if (particle.footing == Footing::kFalling && parent == kNoRow) pieces.push_back(row);
    if (particle.footing == Footing::kLoose) particle.footing = Footing::kPoised;
    particle.velocity = {};
    particle.home = nodes.base[row] + nodes.direction(row) * particle.full_length;
    particle.home_frame = nodes.orientation[row];
    nodes.stress[row] = 0;
    nodes.rotation[row] = Normalized(
        (parent == kNoRow ? Quat{} : Inverse(nodes.orientation[parent])) * nodes.orientation[row]);
  }
  return pieces;
}

void BreakOff(int32_t row, PlantGraph& graph, std::span<Particle> particles) {
  graph.nodes.parent[row] = kNoRow;
  graph.nodes.continues[row] = 0;
  particles[row].footing = Footing::kFalling;
  for (size_t other = row + 1; other < particles.size(); ++other) {
    const int32_t parent = graph.nodes.parent[other];
    if (parent != kNoRow && particles[parent].footing == Footing::kFalling)
      particles[other].footing = Footing::kFalling;
  }
}

}  // namespace sapwood
