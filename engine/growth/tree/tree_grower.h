// The tree model as a Grower.
#pragma once

#include "engine/growth/abilities.h"
#include "engine/growth/tree/cycle.h"

namespace sapwood::tree {

struct Rules {
  const v1::TreeModel& model() const { return species->proto->tree_model(); }

  std::shared_ptr<const CompiledSpecies> species;
  int style = 0;
  std::optional<int> leaf;
};

// Brings the graph's stems and leaves up to the state, at this age.
void Publish(const Rules& rules, const State& state, double age, PlantGraph& graph);

class TreeGrower : public Grower, public LightSeeker, public Yearly {
 public:
  TreeGrower(std::shared_ptr<const Rules> rules, State state)
      : rules_(std::move(rules)), state_(std::move(state)) {}

  std::unique_ptr<Grower> Clone() const override { return std::make_unique<TreeGrower>(*this); }
  void Save(storage::v1::PlantBlob& blob) const override;
  size_t ByteSize() const override {
    return state_.nodes.capacity() * sizeof(Node) + state_.buds.capacity() * sizeof(Bud);
  }

  double NextEvent() const override;
  absl::Status Advance(double age, PlantGraph& graph, const Surroundings& around) override;
  void Settle(double age, PlantGraph& graph) override;
  void AfterCut(double age, PlantGraph& graph, std::span<const PartId> stumps) override;

  bool IsDormant(double age) const override;
  double NextTurn(double age) const override;
  std::string ShootTypeName(int type) const override { return type == 0 ? "trunk" : "branch"; }

  double NextNeedForLight() const override { return NextEvent(); }
  bool AwaitsLight() const override { return state_.trunk.awaits_light != 0; }
  std::vector<ShadeSource> CastShade(double age, const PlantGraph& graph) const override;
  absl::Status TakeLight(const LightField& field, size_t plant, double age, const PlantGraph& graph,
                         const Surroundings& around) override;

 private:
  std::shared_ptr<const Rules> rules_;
  State state_;
};

class TreeModel : public GrowthModel {
 public:
  static absl::StatusOr<std::shared_ptr<const GrowthModel>> Create(
      std::shared_ptr<const CompiledSpecies> species);
  explicit TreeModel(std::shared_ptr<const Rules> rules) : rules_(std::move(rules)) {}

  absl::StatusOr<std::unique_ptr<Grower>> Sow(Random random, bool empty, PlantGraph& graph,
                                              const Surroundings& around) const override;
  absl::StatusOr<std::unique_ptr<Grower>> Load(const storage::v1::PlantBlob& blob, double age,
                                               const PlantGraph& graph) const override;
  float LeafLength() const override { return 0; }

 private:
  std::shared_ptr<const Rules> rules_;
};

}  // namespace sapwood::tree
