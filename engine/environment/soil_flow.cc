#include "engine/environment/soil_flow.h"

#include <algorithm>

#include "engine/core/executor.h"
#include "engine/environment/soil_kernels.h"

namespace sapwood {
namespace {

// Below this, handing work to another thread costs more than it saves.
constexpr size_t kCellsPerSlab = 60'000;

}  // namespace

// A face between two slabs is worked out by both, from the same numbers, so their count changes
// nothing.
SoilFlow::SoilFlow(const SoilGrid& grid) {
  const int count = std::clamp<int>(grid.size() / kCellsPerSlab, 1,
                                    std::clamp(grid.cells_z / 4, 1, ThreadCount()));
  for (int i = 0; i < count; ++i)
    slabs_.emplace_back(grid, 1 + grid.cells_z * i / count, 1 + grid.cells_z * (i + 1) / count);
}

void SoilFlow::Step(float hours, std::span<float> water, std::span<float> nutrients) {
  ParallelFor(slabs_.size(),
              [&](size_t i) { slabs_[i].ReadNeighbours(hours, water.data(), nutrients.data()); });
  ParallelFor(slabs_.size(),
              [&](size_t i) { slabs_[i].Step(hours, water.data(), nutrients.data()); });
}

SoilFlow::Slab::Slab(const SoilGrid& grid, int first, int end)
    : grid_(grid), first_(first), end_(end), margin_(2 * grid.row()) {
  const std::vector<float> blank(grid.layer() + 2 * margin_);
  over_ = {blank, blank, blank};
  prepared_.fill(over_);
  x_ = y_ = below_ = above_ = top_ = {blank, blank};
}

void SoilFlow::Slab::Prepare(int layer, const float* water, const float* nutrients,
                             Prepared& into) const {
  const size_t start = std::clamp(layer, 0, grid_.cells_z + 1) * grid_.layer();
  RunVectorised(PrepareSoilKernel{water + start, nutrients + start, &grid_.capacity[start],
                                  &into.saturation[margin_], &into.per_water[margin_],
                                  &into.concentration[margin_]},
                0, grid_.layer());
}

void SoilFlow::Slab::FlowUp(int layer, float hours, const float* water,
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

void SoilFlow::Slab::FlowSideways(int layer, float hours, ptrdiff_t stride, Flow& into) {
  const Prepared& cells = PreparedLayer(layer);
  const float* concentration = &cells.concentration[margin_];
  const float* diffusivity = &grid_.diffusivity[layer * grid_.layer()];
  const SoilLine line{
      {concentration - stride, concentration, concentration + stride, concentration + 2 * stride},
      {&cells.saturation[margin_], &cells.saturation[margin_ + stride]},
      {&cells.per_water[margin_], &cells.per_water[margin_ + stride]},
      {diffusivity, diffusivity + stride}};
  RunVectorised(SidewaysFlowKernel{line, hours / (grid_.cell_size * grid_.cell_size),
                                   &into.water[margin_], &into.nutrients[margin_]},
                0, grid_.layer());
}

void SoilFlow::Slab::ReadNeighbours(float hours, const float* water, const float* nutrients) {
  for (const auto& [layer, flow] : {std::pair{end_ - 1, &top_}, {first_ - 1, &below_}}) {
    for (int i = layer - 1; i <= layer + 2; ++i) Prepare(i, water, nutrients, PreparedLayer(i));
    FlowUp(layer, hours, water,
           {&PreparedLayer(layer - 1), &PreparedLayer(layer), &PreparedLayer(layer + 1),
            &PreparedLayer(layer + 2)},
           *flow);
    if (flow == &top_) std::swap(over_, PreparedLayer(end_));
  }
}

void SoilFlow::Slab::Step(float hours, float* water, float* nutrients) {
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
    FlowSideways(layer, hours, 1, x_);
    FlowSideways(layer, hours, row, y_);
    for (const auto& [member, amount] :
         {std::pair{&Flow::water, water}, {&Flow::nutrients, nutrients}}) {
      RunVectorised(ApplyFlowKernel{&(x_.*member)[margin_], &(y_.*member)[margin_],
                                    &(below_.*member)[margin_], &(above_.*member)[margin_], row,
                                    amount + layer * grid_.layer()},
                    0, grid_.layer());
    }
    std::swap(below_, above_);
  }
}

}  // namespace sapwood
