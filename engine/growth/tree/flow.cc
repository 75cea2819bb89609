#include "engine/growth/tree/cycle.h"
#include "engine/growth/tree/equations.h"

namespace sapwood::tree {

void Flow::AddDemand(int32_t node, bool apical, float demand) {
  if (node == kNoRow) return;
  demand_[node] += demand;
  rate_[node] += FlowWeight(apical, xylem_flow_) * demand;
}

void Flow::Solve() {
  for (size_t row = nodes_.size(); row-- > 0;)
    AddDemand(nodes_[row].parent, nodes_[row].continues != 0, demand_[row]);
  for (size_t row = 0; row < nodes_.size(); ++row) {
    const double flow =
        static_cast<double>(demand_[row]) * Supply(nodes_[row].parent, nodes_[row].continues != 0);
    rate_[row] = rate_[row] > 0 ? flow / rate_[row] : 0;
  }
}

float Flow::Supply(int32_t node, bool apical) const {
  return node == kNoRow ? 1 : rate_[node] * FlowWeight(apical, xylem_flow_);
}

}  // namespace sapwood::tree
