#include "engine/physics/posture.h"

#include "engine/physics/by_id.h"
#include "engine/physics/particles.h"

namespace sapwood {
namespace {

constexpr double kAnchorSlack = 5e-5;  // More than rounding.

PartId JointId(const Anatomy& anatomy, size_t rod) {
  const size_t part = rod < anatomy.segments ? rod : (rod + anatomy.segments) / 2;
  return 2 * anatomy.parts[part].id + (rod == TipRod(anatomy, part) ? 1 : 0);
}

}  // namespace

void Posture::Pin(PartId id, Vec3 point, float slack) { PutById(pins_, {id, point, slack}); }
void Posture::Pull(PartId id, Vec3 force) { PutById(pulls_, {id, force}); }

bool Posture::Release(std::optional<PartId> id) {
  const auto chosen = [id](const Hold& hold) { return !id || hold.id == *id; };
  return std::erase_if(pins_, chosen) + std::erase_if(pulls_, chosen) > 0;
}

Rods Posture::Begin(const Anatomy& anatomy, const Wetness& wetness, const PhysicsContext& context,
                    std::span<const Particle> particles) const {
  RodLoads loads = context.loads;
  for (const Hold& pin : pins_) {
    if (const int32_t part = anatomy.Find(pin.id); part != kNoRow)
      loads.ties.push_back({TipRod(anatomy, part), Widen(pin.vector), pin.slack});
  }
  for (const Hold& pull : pulls_) {
    if (const int32_t part = anatomy.Find(pull.id); part != kNoRow)
      loads.pulls.push_back({TipRod(anatomy, part), Widen(pull.vector)});
  }
  for (size_t row = 0; row < particles.size(); ++row) {
    if (particles[row].footing == Footing::kAnchored)
      loads.ties.push_back({row, Widen(anatomy.graph.nodes.tip(row)), kAnchorSlack});
  }
  Rods rods(Widen(anatomy.graph.origin),
            BuildRods(anatomy, wetness, context.on ? held_ : FruitLoads(anatomy)),
            std::move(loads));
  if (Resumes(context)) rods.SetState(Recall(anatomy, rods.pose().size()));
  return rods;
}

void Posture::AddHolds(Vine& vine) const {
  const auto row_of = [&vine](const Hold& hold) {
    const int32_t organ = vine.graph.FindOrgan(hold.id);
    return organ != kNoRow ? vine.graph.organs.node[organ] : vine.graph.FindNode(hold.id);
  };
  const auto is_particle = [&vine](int32_t row) {
    return row != kNoRow && row < std::ssize(vine.particles);
  };
  for (const Hold& pin : pins_) {
    if (is_particle(row_of(pin))) vine.grips.push_back({row_of(pin), pin.vector, pin.slack});
  }
  for (const Hold& pull : pulls_) {
    if (is_particle(row_of(pull))) vine.pulls.push_back({row_of(pull), pull.vector});
  }
}

std::vector<RodState> Posture::Recall(const Anatomy& anatomy, size_t count) const {
  std::vector<RodState> states(count);
  for (size_t i = 0; i < count; ++i) {
    if (const Joint* joint = FindById(joints_, JointId(anatomy, i)))
      states[i] = {Rotation(joint->bend.data()), Vector3(joint->velocity.data()),
                   Vector3(joint->spin.data())};
  }
  return states;
}

void Posture::End(const Anatomy& anatomy, const Rods& rods, bool in_motion) {
  const std::vector<RodState>& states = rods.state();
  joints_.resize(in_motion ? states.size() : 0);
  for (size_t i = 0; i < joints_.size(); ++i) {
    Joint& joint = joints_[i];
    joint.id = JointId(anatomy, i);
    Eigen::Vector4d::Map(joint.bend.data()) = states[i].bend.coeffs();
    Vector3::Map(joint.velocity.data()) = states[i].velocity;
    Vector3::Map(joint.spin.data()) = states[i].spin;
  }
  SortById(joints_);
}

bool Posture::Joint::IsSound() const {
  return fabs(Rotation(bend.data()).norm() - 1) < 1e-6 &&
         Vector3(velocity.data()).norm() + Vector3(spin.data()).norm() < 1e9;
}

void Posture::Save(PlantBlob& blob) const {
  SaveById("posture.fruit", held_, blob);
  SaveById("posture.pins", pins_, blob);
  SaveById("posture.pulls", pulls_, blob);
  SaveById("posture.joints", joints_, blob);
}

absl::Status Posture::Load(const PlantBlob& blob) {
  RETURN_IF_ERROR(LoadById("posture.fruit", blob, held_));
  RETURN_IF_ERROR(LoadById("posture.pins", blob, pins_));
  RETURN_IF_ERROR(LoadById("posture.pulls", blob, pulls_));
  return LoadById("posture.joints", blob, joints_);
}

}  // namespace sapwood
