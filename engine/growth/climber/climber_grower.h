// Climbing plants (Hädrich et al. 2017). Tips sense the world from the plant's present pose, which
// engine/physics/particles.h moves.
#pragma once

#include "engine/growth/climber/state.h"

namespace sapwood::climber {

absl::StatusOr<std::shared_ptr<const GrowthModel>> CreateModel(
    std::shared_ptr<const CompiledSpecies> species);

class ClimberGrower : public Grower,
                      public LightSeeker,
                      public Supple,
                      public Guidable,
                      public Wintering {
 public:
  ClimberGrower(std::shared_ptr<const Rules> rules, State state)
      : rules_(std::move(rules)), state_(std::move(state)) {}

  std::unique_ptr<Grower> Clone() const override { return std::make_unique<ClimberGrower>(*this); }
  void Save(storage::v1::PlantBlob& blob) const override;
  size_t ByteSize() const override { return state_.particles.capacity() * (sizeof(Particle) + 8); }

  double NextEvent() const override { return state_.header.next_tick; }
  absl::Status Advance(double age, PlantGraph& graph, const Surroundings& around) override;
  void Settle(double age, PlantGraph& graph) override;
  void AfterCut(double age, PlantGraph& graph, std::span<const PartId> stumps) override;

  bool IsDormant(double /*age*/) const override { return false; }
  std::string ShootTypeName(int /*type*/) const override { return "vine"; }

  double NextNeedForLight() const override { return state_.header.next_light; }
  bool AwaitsLight() const override { return state_.header.next_light < state_.header.next_tick; }
  std::vector<ShadeSource> CastShade(double age, const PlantGraph& graph) const override;
  absl::Status TakeLight(const LightField& field, size_t plant, double age, const PlantGraph& graph,
                         const Surroundings& around) override;

  bool IsBare() const override { return state_.header.bare != 0; }
  absl::Status SetBare(bool bare, double age, PlantGraph& graph,
                       const Surroundings& around) override;

  std::span<const Particle> particles() const override { return state_.particles; }
  std::span<Particle> mutable_particles() override { return state_.particles; }

  absl::Status StartBranch(const PlantGraph& graph, int32_t row,
                           std::optional<Vec3> direction) override;
  void AnswerPaint(const PlantGraph& graph, std::span<const Dab> dabs) override;

 private:
  void Resize(double age, PlantGraph& graph);

  std::shared_ptr<const Rules> rules_;
  State state_;
};

}  // namespace sapwood::climber
