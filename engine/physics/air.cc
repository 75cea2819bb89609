#include "engine/physics/air.h"

#include "engine/environment/shapes.h"
#include "sapwood/v1/physics.pb.h"

namespace sapwood {
namespace {

constexpr size_t kGrain = 256;

float VolumeOf(const v1::Emitter& emitter) {
  return kPi * emitter.radius_m() * emitter.radius_m() * emitter.reach_m() / emitter.particles();
}

}  // namespace

GustField GustsOf(const v1::Wind& wind, double seconds) {
  const float azimuth = Radians(wind.azimuth_deg());
  return {{cosf(azimuth), sinf(azimuth), 0},
          static_cast<float>(wind.speed_m_per_s()),
          static_cast<float>(wind.gustiness()),
          static_cast<float>(std::fmod(wind.speed_m_per_s() * seconds, GustField::kPeriod))};
}

Air::Air(const v1::Wind& wind, const Obstacles& obstacles, Random random,
         std::vector<AirParticle>& particles)
    : wind_(wind), obstacles_(obstacles), random_(random), particles_(particles) {
  for (const v1::Emitter& emitter : wind.emitters())
    reach_ = Max(reach_, 2 * cbrtf(VolumeOf(emitter)));
  Index();
}

bool Air::is_calm() const { return wind_.speed_m_per_s() == 0 && wind_.emitters().empty(); }

void Air::Index() { view_ = air_grid_.Build(mirror_.Send(particles_), particles_.size(), reach_); }

void Air::Blow(std::span<const Sail> sails, double time, float seconds, std::span<Breeze> breezes) {
  Dispatch(sails.size(),
           BlowKernel{view_, particles_.empty() ? nullptr : mirror_.Place(particles_),
                      GustsOf(wind_, time), sails.data(), breezes.data(), seconds},
           4 * kGrain);
}

void Air::Step(std::span<const Sail> sails, std::span<const Breeze> breezes, int64_t tick,
               float seconds) {
  if (wind_.emitters().empty()) return;
  const AirParticle* air = mirror_.Place(particles_);
  float* excess = excess_.Reserve(particles_.size());
  velocities_.resize(particles_.size());
  const NeighbourView sail_view = sail_grid_.Build(sails.data(), sails.size(), reach_);
  Dispatch(particles_.size(), AirPressureKernel{view_, air, excess}, kGrain);
  Dispatch(
      particles_.size(),
      AirForceKernel{view_, sail_view, air, excess, breezes.data(), velocities_.Place(), seconds},
      kGrain);
  velocities_.Fetch();
  ParallelRanges(particles_.size(), kGrain, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      AirParticle& particle = particles_[i];
      Vec3& velocity = particle.velocity = velocities_[i];
      const auto ahead = [&] {
        return obstacles_.Cast(particle.position, Normalized(velocity),
                               Length(velocity) * seconds + 0.01F);
      };
      if (const std::optional<Contact> hit = ahead()) {
        velocity -= hit->normal * Dot(velocity, hit->normal);
        if (ahead()) velocity = {};  // In a corner.
      }
      if (particle.position.z >= 0 && particle.position.z + velocity.z * seconds < 0)
        velocity.z = 0;
      particle.position += velocity * seconds;
      particle.seconds_left -= seconds;
    }
  });
  std::erase_if(particles_, [](const AirParticle& particle) { return particle.seconds_left <= 0; });
  Emit(tick, seconds);
  Index();
}

void Air::Emit(int64_t tick, float seconds) {
  for (int index = 0; index < wind_.emitters_size(); ++index) {
    const v1::Emitter& emitter = wind_.emitters(index);
    const Vec3 velocity = ToVec3(emitter.velocity());
    const float lifetime = Max(emitter.reach_m() / Length(velocity), seconds);
    const double rate = static_cast<double>(emitter.particles()) * seconds / lifetime;
    const Quat frame = RotationBetween(UnitZ(), Normalized(velocity));
    for (auto n = static_cast<int64_t>(rate * tick); n < static_cast<int64_t>(rate * (tick + 1));
         ++n) {
      // A low-discrepancy sequence fills the mouth evenly.
      const double shift = random_.For(index).Uniform();
      const auto radius = static_cast<float>(emitter.radius_m() *
                                             std::sqrt(std::fmod(0.7548776662 * n + shift, 1)));
      const auto angle = static_cast<float>(2 * M_PI * std::fmod(0.5698402910 * n, 1));
      const auto late = static_cast<float>(tick + 1 - n / rate);
      particles_.push_back({ToVec3(emitter.position()) +
                                frame * Vec3{radius * cosf(angle), radius * sinf(angle), 0} +
                                velocity * (late * seconds),
                            velocity, VolumeOf(emitter), lifetime});
    }
  }
}

}  // namespace sapwood
