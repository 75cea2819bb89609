#include "engine/environment/soil_flow.h"

#include <algorithm>
#include <array>

#include "engine/core/dispatch.h"
#include "engine/environment/soil_kernels.h"
#include "engine/environment/soil_seam_kernels.h"

namespace sapwood {
namespace {

// Below this, handing work to another thread costs more than it saves.
constexpr size_t kCellsPerSlab = 60'000;

// `axis` is 0 for x and 1 for y.
SoilRings RingsAlong(const SoilGrid& grid, int axis) {
  const auto row = static_cast<ptrdiff_t>(grid.row());
  if (axis == 0) return {static_cast<size_t>(grid.cells_y), grid.layer(), row, 1, grid.cells_x};
  return {static_cast<size_t>(grid.cells_x), grid.layer(), 1, row, grid.cells_y};
}

float SidewaysScale(const SoilGrid& grid, int axis, float hours) {
  const float edge = axis == 0 ? grid.cell_edges().x : grid.cell_edges().y;
  return hours / (edge * edge);
}

// A run of layers that one thread steps.
class Slab {
 public:
  Slab(const SoilGrid& grid, float held_share, int first, int end);

  // Reads what it needs of the slabs on either side, before they change.
  void ReadNeighbours(float hours, const float* water, const float* nutrients);
  void Step(float hours, float* water, float* nutrients);

 private:
  struct Prepared {
    std::vector<float> saturation, per_water, concentration;
  };
  struct Flow {
    std::vector<float> water, nutrients;
  };

  // Layers count from the lower border, which is 0.
  Prepared& PreparedLayer(int layer) { return prepared_[(layer + 4) % 4]; }
  void Prepare(int layer, const float* water, const float* nutrients, Prepared& into) const;
  // Through the top of `layer`. `around` holds the layer below it, itself and the two above.
  void FlowUp(int layer, float hours, const float* water,
              const std::array<const Prepared*, 4>& around, Flow& into) const;
  void FlowSideways(int layer, float hours, int axis, Flow& into);

  const SoilGrid& grid_;
  float held_share_;
  int first_, end_;
  size_t margin_;  // Before and after each buffer's layer, for reads past its ends.
  std::array<Prepared, 4> prepared_;
  Prepared over_;  // The first layer of the next slab.
  Flow x_, y_, below_, above_, top_;
};

Slab::Slab(const SoilGrid& grid, float held_share, int first, int end)
    : grid_(grid), held_share_(held_share), first_(first), end_(end), margin_(2 * grid.row()) {
  const std::vector<float> blank(grid.layer() + 2 * margin_);
  over_ = {blank, blank, blank};
  prepared_.fill(over_);
  x_ = y_ = below_ = above_ = top_ = {blank, blank};
}

void Slab::Prepare(int layer, const float* water, const float* nutrients, Prepared& into) const {
  const size_t start = std::clamp(layer, 0, grid_.cells_z + 1) * grid_.layer();
  RunVectorised(PrepareSoilKernel{water + start, nutrients + start, &grid_.capacity[start],
                                  &grid_.wilting_point[start], &grid_.fertility[start], held_share_,
                                  &into.saturation[margin_], &into.per_water[margin_],
                                  &into.concentration[margin_]},
                0, grid_.layer());
}

void Slab::FlowUp(int layer, float hours, const float* water,
                  const std::array<const Prepared*, 4>& around, Flow& into) const {
  const size_t lower = layer * grid_.layer();
  const size_t upper = lower + grid_.layer();
  const SoilLine line{{&around[0]->concentration[margin_], &around[1]->concentration[margin_],
                       &around[2]->concentration[margin_], &around[3]->concentration[margin_]},
                      {&around[1]->saturation[margin_], &around[2]->saturation[margin_]},
                      {&around[1]->per_water[margin_], &around[2]->per_water[margin_]},
                      {&grid_.diffusivity[lower], &grid_.diffusivity[upper]}};
  RunVectorised(UpwardFlowKernel{line,
                                 {water + lower, water + upper},
                                 {&grid_.permeability[lower], &grid_.permeability[upper]},
                                 &grid_.capacity[lower],
                                 &grid_.field_capacity[upper],
                                 hours / (grid_.cell_size * grid_.cell_size),
                                 hours / grid_.cell_size,
                                 &into.water[margin_],
                                 &into.nutrients[margin_]},
                0, grid_.layer());
}

void Slab::FlowSideways(int layer, float hours, int axis, Flow& into) {
  const Prepared& cells = PreparedLayer(layer);
  const SoilRings rings = RingsAlong(grid_, axis);
  const float scale = SidewaysScale(grid_, axis, hours);
  const SoilLine line =
      SoilLine::Along(rings.stride, &cells.concentration[margin_], &cells.saturation[margin_],
                      &cells.per_water[margin_], &grid_.diffusivity[layer * grid_.layer()]);
  RunVectorised(SidewaysFlowKernel{line, scale, &into.water[margin_], &into.nutrients[margin_]}, 0,
                grid_.layer());
  if (!grid_.wraps) return;
  RunVectorised(
      SeamFlowKernel{rings, line.concentration[1], line.saturation[0], line.per_water[0],
                     line.diffusivity[0], scale, &into.water[margin_], &into.nutrients[margin_]},
      0, rings.per_layer);
}

void Slab::ReadNeighbours(float hours, const float* water, const float* nutrients) {
  for (const auto& [layer, flow] : {std::pair{end_ - 1, &top_}, {first_ - 1, &below_}}) {
    for (int i = layer - 1; i <= layer + 2; ++i) Prepare(i, water, nutrients, PreparedLayer(i));
    FlowUp(layer, hours, water,
           {&PreparedLayer(layer - 1), &PreparedLayer(layer), &PreparedLayer(layer + 1),
            &PreparedLayer(layer + 2)},
           *flow);
    if (flow == &top_) std::swap(over_, PreparedLayer(end_));
  }
}

void Slab::Step(float hours, float* water, float* nutrients) {
  const auto row = static_cast<ptrdiff_t>(grid_.row());
  for (int layer = first_; layer < end_; ++layer) {
    if (layer + 2 < end_) Prepare(layer + 2, water, nutrients, PreparedLayer(layer + 2));
    if (layer + 1 < end_) {
      const Prepared* furthest = layer + 2 < end_ ? &PreparedLayer(layer + 2) : &over_;
      FlowUp(
          layer, hours, water,
          {&PreparedLayer(layer - 1), &PreparedLayer(layer), &PreparedLayer(layer + 1), furthest},
          above_);
    } else {
      std::swap(above_, top_);
    }
    FlowSideways(layer, hours, 0, x_);
    FlowSideways(layer, hours, 1, y_);
    for (const auto& [member, amount] :
         {std::pair{&Flow::water, water}, {&Flow::nutrients, nutrients}}) {
      RunVectorised(ApplyFlowKernel{&(x_.*member)[margin_], &(y_.*member)[margin_],
                                    &(below_.*member)[margin_], &(above_.*member)[margin_], row,
                                    amount + layer * grid_.layer()},
                    0, grid_.layer());
    }
    for (int axis = 0; grid_.wraps && axis < 2; ++axis) {
      const SoilRings rings = RingsAlong(grid_, axis);
      RunVectorised(ClearSeamKernel{rings, water, nutrients}, layer * rings.per_layer,
                    (layer + 1) * rings.per_layer);
    }
    std::swap(below_, above_);
  }
}

// For the CPU. It works up through the layers with a few of them in hand, so that what the kernels
// pass to each other stays in the cache. A face between two slabs is worked out by both, from the
// same numbers, so their count changes nothing.
class FlowByLayers : public SoilFlow {
 public:
  FlowByLayers(const SoilGrid& grid, const SoilCells& cells) : cells_(cells) {
    const int count = std::clamp<int>(grid.size() / kCellsPerSlab, 1,
                                      std::clamp(grid.cells_z / 4, 1, ThreadCount()));
    for (int i = 0; i < count; ++i)
      slabs_.emplace_back(grid, cells.held_share, 1 + grid.cells_z * i / count,
                          1 + grid.cells_z * (i + 1) / count);
  }

  void Step(float hours) override {
    ParallelFor(slabs_.size(),
                [&](size_t i) { slabs_[i].ReadNeighbours(hours, cells_.water, cells_.nutrients); });
    ParallelFor(slabs_.size(),
                [&](size_t i) { slabs_[i].Step(hours, cells_.water, cells_.nutrients); });
  }

 private:
  SoilCells cells_;
  std::vector<Slab> slabs_;
};

// For a device, which wants few launches and long ones.
class FlowAtOnce : public SoilFlow {
 public:
  // Each array has a layer to spare on either side, for reads past its ends.
  FlowAtOnce(const SoilGrid& grid, const SoilCells& cells) : grid_(grid), cells_(cells) {
    const size_t stride = grid.size() + 2 * grid.layer();
    float* next = room_.Zeroed(9 * stride) + grid.layer();
    for (float** array :
         {&saturation_, &per_water_, &concentration_, &water_flow_[0], &water_flow_[1],
          &water_flow_[2], &nutrient_flow_[0], &nutrient_flow_[1], &nutrient_flow_[2]})
      *array = std::exchange(next, next + stride);
  }

  void Step(float hours) override {
    const auto row = static_cast<ptrdiff_t>(grid_.row());
    const auto layer = static_cast<ptrdiff_t>(grid_.layer());
    const size_t faces = grid_.size() - layer;
    const float diffusion_scale = hours / (grid_.cell_size * grid_.cell_size);
    RunOnDevice(grid_.size(),
                PrepareSoilKernel{cells_.water, cells_.nutrients, cells_.capacity,
                                  cells_.wilting_point, cells_.fertility, cells_.held_share,
                                  saturation_, per_water_, concentration_});
    for (const int axis : {0, 1}) {
      const SoilRings rings = RingsAlong(grid_, axis);
      const float scale = SidewaysScale(grid_, axis, hours);
      RunOnDevice(faces, SidewaysFlowKernel{Line(rings.stride), scale, water_flow_[axis],
                                            nutrient_flow_[axis]});
      RunOnDevice(SeamLines(rings),
                  SeamFlowKernel{rings, concentration_, saturation_, per_water_, cells_.diffusivity,
                                 scale, water_flow_[axis], nutrient_flow_[axis]});
    }
    RunOnDevice(faces, UpwardFlowKernel{Line(layer),
                                        {cells_.water, cells_.water + layer},
                                        {cells_.permeability, cells_.permeability + layer},
                                        cells_.capacity,
                                        cells_.field_capacity + layer,
                                        diffusion_scale,
                                        hours / grid_.cell_size,
                                        water_flow_[2],
                                        nutrient_flow_[2]});
    for (const auto& [flow, amount] :
         {std::pair{water_flow_, cells_.water}, {nutrient_flow_, cells_.nutrients}}) {
      RunOnDevice(faces - layer, ApplyFlowKernel{flow[0] + layer, flow[1] + layer, flow[2],
                                                 flow[2] + layer, row, amount + layer});
    }
    for (const int axis : {0, 1}) {
      const SoilRings rings = RingsAlong(grid_, axis);
      RunOnDevice(SeamLines(rings), ClearSeamKernel{rings, cells_.water, cells_.nutrients});
    }
  }

 private:
  size_t SeamLines(const SoilRings& rings) const {
    return grid_.wraps ? rings.per_layer * (grid_.cells_z + 1) : 0;
  }

  SoilLine Line(ptrdiff_t stride) const {
    return SoilLine::Along(stride, concentration_, saturation_, per_water_, cells_.diffusivity);
  }

  const SoilGrid& grid_;
  SoilCells cells_;
  Scratch<float> room_;
  float *saturation_, *per_water_, *concentration_;
  std::array<float*, 3> water_flow_, nutrient_flow_;  // Along each axis.
};

}  // namespace

std::unique_ptr<SoilFlow> SoilFlow::Over(const SoilGrid& grid, const SoilCells& cells) {
  if (ActiveDevice() != nullptr) return std::make_unique<FlowAtOnce>(grid, cells);
  return std::make_unique<FlowByLayers>(grid, cells);
}

}  // namespace sapwood
