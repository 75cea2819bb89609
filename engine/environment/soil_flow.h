#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/environment/soil_grid.h"

namespace sapwood {

// Steps the flow within a grid whose borders are closed. It works up through the layers with a few
// of them in hand, so that what the kernels pass to each other stays in the cache.
class SoilFlow {
 public:
  explicit SoilFlow(const SoilGrid& grid);

  // `hours` is at most the grid's stable step.
  void Step(float hours, std::span<float> water, std::span<float> nutrients);

 private:
  // A run of layers that one thread steps.
  class Slab {
   public:
    Slab(const SoilGrid& grid, int first, int end);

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
    void FlowSideways(int layer, float hours, ptrdiff_t stride, Flow& into);

    const SoilGrid& grid_;
    int first_, end_;
    size_t margin_;  // Before and after each buffer's layer, for reads past its ends.
    std::array<Prepared, 4> prepared_;
    Prepared over_;  // The first layer of the next slab.
    Flow x_, y_, below_, above_, top_;
  };

  std::vector<Slab> slabs_;
};

}  // namespace sapwood
