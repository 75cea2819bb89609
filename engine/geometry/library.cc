#include "engine/geometry/library.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "engine/organs/bark.h"
#include "engine/organs/card.h"
#include "engine/organs/wilted.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

// Each can hold several megabytes of textures.
constexpr size_t kMaxLooks = 512;

// The factor on an organ's triangles.
float OrganDetail(Detail detail) {
  constexpr float kFactors[] = {0.02F, 0.16F, 1, 4};
  return kFactors[static_cast<int>(detail)];
}

float Roughness(double gloss) { return Lerp(0.8F, 0.15F, static_cast<float>(gloss)); }

template <typename Message>
std::vector<const Message*> OrPlain(const google::protobuf::RepeatedPtrField<Message>& list) {
  static const Message plain = [] {
    Message message;
    message.set_name("plain");
    FillPresets(message);
    return message;
  }();
  if (list.empty()) return {&plain};
  return {list.pointer_begin(), list.pointer_end()};
}

}  // namespace

uint32_t Library::Add(Material material) {
  model_.materials.push_back(std::move(material));
  return model_.materials.size() - 1;
}

absl::Status Library::CheckRoom() const {
  if (stem_materials_.size() + forms_.size() < kMaxLooks) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat("the plants have more than ", kMaxLooks,
                   " different organs and stem styles; take fewer plants at a time"));
}

uint32_t Library::WitheredMaterial(uint32_t fresh, int level) {
  if (level == 0) return fresh;
  const auto [entry, added] = withered_materials_.try_emplace({fresh, level});
  if (!added) return entry->second;
  Material material = model_.materials[fresh];
  material.name += "_withered";
  material.roughness = WitheredRoughness(material.roughness, level);
  material.paint = [paint = material.paint, level](Tile tile) {
    return Withered(paint(tile), level);
  };
  return entry->second = Add(std::move(material));
}

absl::StatusOr<const std::vector<Library::Stem>*> Library::Stems(const v1::Species& species,
                                                                 int wither_level) {
  std::vector<Stem>& stems = stems_[{&species, wither_level}];
  if (!stems.empty()) return &stems;
  for (const v1::StemStyle* style : OrPlain(species.stem_styles())) {
    const auto [entry, added] = stem_materials_.try_emplace(style->SerializeAsString());
    if (added) {
      RETURN_IF_ERROR(CheckRoom());
      entry->second = Add({.name = absl::StrCat(species.name(), "_", style->name()),
                           .roughness = Roughness(style->gloss()),
                           .stem = true,
                           .paint = [own = *style](Tile tile) { return PaintBark(own, tile); }});
    }
    stems.push_back({style, WitheredMaterial(entry->second, wither_level)});
  }
  return &stems;
}

absl::StatusOr<const std::vector<Library::Organ*>*> Library::Organs(const v1::Species& species,
                                                                    Detail detail) {
  std::vector<Organ*>& organs = organs_[{&species, detail}];
  if (!organs.empty()) return &organs;
  for (const v1::OrganPrototype* prototype : OrPlain(species.organs())) {
    Organ& organ = forms_[{prototype->SerializeAsString(), detail}];
    organs.push_back(&organ);
    if (organ.form) continue;
    RETURN_IF_ERROR(CheckRoom());
    ASSIGN_OR_RETURN(organ.form, MakeOrganForm(*prototype, OrganDetail(detail)));
    organ.variants = prototype->has_mesh() ? 1 : std::max(prototype->variants(), 1U);
    organ.shapes.assign(organ.variants * kStages, -1);
    organ.material = Add({.name = absl::StrCat(species.name(), "_", prototype->name()),
                          .roughness = Roughness(prototype->gloss()),
                          .translucency = organ.form->translucency(),
                          .underside = organ.form->underside(),
                          .paint = [form = organ.form](Tile tile) { return form->Paint(tile); }});
  }
  return &organs;
}

Library::Organ& Library::WiltedOf(Organ& organ) {
  if (organ.wilted) return *organ.wilted;
  const std::shared_ptr<const OrganForm> form = MakeWilted(organ.form, organ.variants);
  const uint32_t variants = WiltedVariants(organ.variants);
  const uint32_t material = Add({.name = model_.materials[organ.material].name + "_wilted",
                                 .translucency = form->translucency(),
                                 .paint = [form](Tile tile) { return form->Paint(tile); }});
  organ.wilted = std::make_unique<Organ>(
      Organ{form, material, variants, std::vector<int32_t>(variants * kStages, -1)});
  return *organ.wilted;
}

Library::Organ& Library::WitheredOf(Organ& organ, int level) {
  if (level == 0) return organ;
  std::unique_ptr<Organ>& dry = organ.withered[level - 1];
  if (dry) return *dry;
  dry = std::make_unique<Organ>(Organ{MakeWithered(organ.form, level),
                                      WitheredMaterial(organ.material, level), organ.variants,
                                      std::vector<int32_t>(organ.shapes.size(), -1)});
  model_.materials[dry->material].translucency = dry->form->translucency();
  model_.materials[dry->material].underside = dry->form->underside();
  return *dry;
}

Library::Organ& Library::StateOf(Organ& fresh, const PlantView& plant, size_t row) {
  const bool wilted = LookOf(*fresh.form, fresh.variants, plant.graph->organs, row).wilted;
  return WitheredOf(wilted ? WiltedOf(fresh) : fresh, WitherLevel(plant, row));
}

uint32_t Library::ShapeOf(Organ& organ, uint32_t variant, int stage) {
  variant %= organ.variants;
  int32_t& shape = organ.shapes[variant * kStages + stage];
  if (shape >= 0) return shape;
  Surface surface = organ.form->BuildVariant(variant, stage);
  for (Vec2& uv : surface.uvs) uv.x = (stage + uv.x) / kStages;
  shape = static_cast<int32_t>(model_.shapes.size());
  model_.shapes.push_back({std::move(surface), organ.material});
  return shape;
}

uint32_t Library::CardOf(const Organ& organ, int stage, int count, float length) {
  const auto [entry, added] =
      cards_.try_emplace({organ.material, stage, count, length}, model_.shapes.size());
  if (!added) return entry->second;
  Material material = model_.materials[organ.material];
  material.name += "_card";
  material.cutout = true;
  material.paint = [=, form = organ.form](Tile tile) {
    return PaintCard(*form, stage, count, length, std::max(2 * tile.width, 256));
  };
  model_.shapes.push_back({CardSurface(), Add(std::move(material))});
  return entry->second;
}

uint32_t Library::PlainMaterial(const std::string& color) {
  const auto [entry, added] = plain_materials_.try_emplace(color);
  if (!added) return entry->second;
  return entry->second = Add({.name = "obstacle", .paint = [color](Tile /*tile*/) {
                                Textures textures{.color = Image(1, 1)};
                                textures.color.Set(0, 0, ParseColor(color, {0.7F, 0.7F, 0.7F}));
                                return textures;
                              }});
}

Batch& BatchFor(std::vector<Batch>& batches, uint32_t material, PartKind kind) {
  for (Batch& batch : batches) {
    if (batch.material == material && batch.kind == kind) return batch;
  }
  return batches.emplace_back(Batch{material, kind});
}

absl::StatusOr<std::vector<Batch>> PlaceOrgans(const PlantView& plant, Detail detail,
                                               Library& library) {
  ASSIGN_OR_RETURN(const auto* prototypes, library.Organs(*plant.species, detail));
  const Organs& organs = plant.graph->organs;
  std::vector<Batch> batches;
  for (int32_t row = 0; row < std::ssize(organs.id); ++row) {
    Library::Organ& fresh = *(*prototypes)[organs.prototype[row] % prototypes->size()];
    const OrganLook look = LookOf(*fresh.form, fresh.variants, organs, row);
    Library::Organ& organ =
        library.WitheredOf(look.wilted ? library.WiltedOf(fresh) : fresh, WitherLevel(plant, row));
    BatchFor(batches, organ.material, organs.kind[row])
        .placements.push_back({organs.position[row], Normalized(organs.orientation[row]),
                               organs.scale[row], library.ShapeOf(organ, look.variant, look.stage),
                               row});
  }
  return batches;
}

}  // namespace sapwood
