#pragma once

#include <span>

#include "engine/plant/measures.h"

namespace sapwood::physiology {

// A settled plant, as light and carbon meet it.
struct Body {
  const PlantGraph& graph;
  size_t segments;  // The rows of its nodes before those of any root system.
  std::span<const OrganSize> sizes;
  double development;

  float Area(size_t row) const { return OrganArea(graph.organs, row, sizes); }
  // 0 for anything but a leaf.
  float GreenArea(size_t row) const {
    if (graph.organs.kind[row] != PartKind::kLeaf) return 0;
    return Area(row) * (1 - SmoothStep(1.3F, 1.7F, graph.organs.maturity[row]));
  }
  double GreenArea() const {
    double area = 0;
    for (size_t row = 0; row < graph.organs.size(); ++row) area += GreenArea(row);
    return area;
  }
};

}  // namespace sapwood::physiology
