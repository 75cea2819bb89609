#include "engine/growth/twig_leaf.h"

#include "engine/environment/cone.h"
#include "proto/schema/status_macros.h"

namespace sapwood {

absl::StatusOr<std::tuple<int, std::optional<int>>> FindWoodAndLeaf(
    const CompiledSpecies& species, const std::string& style, const v1::TreeFoliage& foliage) {
  std::tuple<int, std::optional<int>> found;
  if (!style.empty()) {
    ASSIGN_OR_RETURN(std::get<0>(found), species.FindStyle(style, "style"));
  }
  if (!foliage.prototype().empty()) {
    ASSIGN_OR_RETURN(std::get<1>(found),
                     species.FindOrgan(foliage.prototype(), "foliage.prototype"));
  }
  return found;
}

NewOrgan TwigLeaf(const v1::TreeFoliage& foliage, const Dice& dice, Quat twig) {
  Quat leaf = twig * AxisAngle(UnitZ(), dice.random().For(1).Uniform(0, 2 * kPi)) *
              AxisAngle(UnitY(), Radians(dice(foliage.pitch()) - 90));
  // Rolling about its own axis keeps a needle spray on its twig.
  const Vec3 up = Inverse(leaf) * UnitZ();
  leaf = leaf * AxisAngle(UnitX(), dice(foliage.level()) * atan2f(-up.y, up.z));
  if (const float droop = dice(foliage.droop()); droop > 0)
    leaf = RotationBetween(leaf * UnitX(), TurnTowards(leaf * UnitX(), -UnitZ(), droop)) * leaf;
  return {.variant = static_cast<uint8_t>(dice.random().key()),
          .attach = 0.5F,
          .rotation = Normalized(Inverse(twig) * leaf),
          .scale = dice(foliage.prototype_scale())};
}

}  // namespace sapwood
