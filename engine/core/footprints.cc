#include "engine/core/footprints.h"

namespace sapwood {

bool Overlap(const Box& a, const Box& b) {
  constexpr float kSlack = 1e-3F;
  return Min(a.high.x, b.high.x) - Max(a.low.x, b.low.x) > kSlack &&
         Min(a.high.y, b.high.y) - Max(a.low.y, b.low.y) > kSlack;
}

std::vector<Box> JoinOverlapping(std::span<const Box> boxes, size_t most) {
  std::vector<Box> apart;
  for (Box box : boxes) {
    const auto swallow = [&box](const Box& other) {
      if (!Overlap(box, other)) return false;
      box.Add(other);
      return true;
    };
    while (std::erase_if(apart, swallow) > 0) {
    }
    apart.push_back(box);
    if (apart.size() <= most) continue;
    for (const Box& any : boxes) box.Add(any);
    return {box};
  }
  return apart;
}

}  // namespace sapwood
