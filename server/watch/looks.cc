#include "server/watch/looks.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "engine/geometry/library.h"
#include "engine/organs/bark.h"
#include "engine/organs/wilted.h"
#include "engine/organs/withered.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/species.pb.h"
#include "server/store/digest.h"

namespace sapwood {
namespace {

constexpr size_t kCacheBytes = 64 << 20;
constexpr size_t kMessageBytes = 1 << 20;
// Of all the variants and stages of one look. A more lavish organ is sent in less detail.
constexpr size_t kMostTriangles = 400'000;

// A look is wilted or not, at each level of withering. State 0 is the fresh one.
constexpr int kStates = 2 * (kFullyWithered + 1);

LookSource InState(const LookSource& fresh, int state) {
  const bool wilted = state % 2 == 1;
  const int level = state / 2;
  const std::string withered = level > 0 ? absl::StrCat("withered", level) : "";
  return {fresh.description, Sha256(absl::StrCat(fresh.digest, wilted ? "wilted" : "", withered)),
          wilted, level};
}

// One description for each entry of a species' list, or a plain one if the list is empty.
template <typename Entry>
void AddLooks(const google::protobuf::RepeatedPtrField<Entry>& list, Entry* (v1::Species::*add)(),
              std::vector<LookSource>& looks) {
  for (int i = 0; i < std::max(list.size(), 1); ++i) {
    auto description = std::make_shared<v1::Species>();
    Entry& entry = *((*description).*add)();
    if (!list.empty()) entry = list[i];
    FillPresets(entry);
    looks.push_back({description, Sha256(description->SerializeAsString())});
  }
}

template <typename T>
std::string Packed(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

v1::Look& AddMessage(uint32_t id, std::vector<v1::Frame>& messages) {
  messages.emplace_back().set_more(true);
  v1::Look& look = *messages.back().add_looks();
  look.set_id(id);
  return look;
}

// Stages that differ only in colour share a mesh.
std::vector<v1::OrganMesh> VariantMeshes(const OrganForm& form, uint32_t variant) {
  std::vector<v1::OrganMesh> meshes;
  for (int stage = 0; stage < kStages; ++stage) {
    const Surface surface = form.BuildVariant(variant, stage);
    std::string positions = Packed(surface.positions);
    if (meshes.empty() || meshes.back().positions() != positions) {
      v1::OrganMesh& mesh = meshes.emplace_back();
      mesh.set_variant(variant);
      mesh.set_positions(std::move(positions));
      mesh.set_normals(Packed(surface.normals));
      mesh.set_uvs(Packed(surface.uvs));
      mesh.set_indices(Packed(surface.indices));
    }
    meshes.back().add_stages(stage);
  }
  return meshes;
}

// Returns the index of the organ's material in the library's model.
absl::StatusOr<uint32_t> AddMeshes(const LookSource& source, Detail detail, Library& library,
                                   std::vector<v1::Frame>& messages) {
  ASSIGN_OR_RETURN(const auto* organs, library.Organs(*source.description, detail));
  const Library::Organ& organ = library.WitheredOf(
      source.wilted ? library.WiltedOf(*organs->front()) : *organs->front(), source.wither_level);
  const size_t triangles = organ.form->Build(Random(0), kStages - 1).triangle_count();
  if (triangles * organ.variants * kStages > kMostTriangles && detail != Detail::kLeast) {
    return AddMeshes(source, static_cast<Detail>(static_cast<int>(detail) - 1), library, messages);
  }
  v1::Look* look = nullptr;
  for (uint32_t variant = 0; variant < organ.variants; ++variant) {
    for (v1::OrganMesh& mesh : VariantMeshes(*organ.form, variant)) {
      if (look == nullptr || look->ByteSizeLong() + mesh.ByteSizeLong() > kMessageBytes) {
        look = &AddMessage(source.id(), messages);
      }
      *look->add_meshes() = std::move(mesh);
    }
  }
  return organ.material;
}

absl::StatusOr<std::vector<v1::Frame>> BuildLook(const LookSource& source, Detail detail) {
  const v1::Species& description = *source.description;
  const bool is_stem = description.organs().empty();
  std::vector<v1::Frame> messages;
  AddMessage(source.id(), messages);
  Model model;
  Library library(model);
  uint32_t index = 0;
  if (is_stem) {
    ASSIGN_OR_RETURN(const auto* stems, library.Stems(description, source.wither_level));
    index = stems->front().material;
  } else {
    ASSIGN_OR_RETURN(index, AddMeshes(source, detail, library, messages));
  }
  const Material& built = model.materials[index];
  const Textures textures = built.paint(TileFor(detail));
  v1::Material& material = *messages.front().mutable_looks(0)->mutable_material();
  material.set_name(is_stem ? description.stem_styles(0).name() : description.organs(0).name());
  material.set_stages(kStages);
  material.set_color_png(EncodePng(textures.color));
  if (!textures.normal.empty()) material.set_normal_png(EncodePng(textures.normal));
  material.set_roughness(built.roughness);
  material.set_translucency(built.translucency);
  return messages;
}

uint8_t PackShare(float share) { return RoundedWithin(255 * share, 0, 255); }

Detail DetailOf(v1::LevelOfDetail lod) {
  if (lod == v1::LEVEL_OF_DETAIL_LOW) return Detail::kLow;
  return lod == v1::LEVEL_OF_DETAIL_HIGH ? Detail::kHigh : Detail::kMedium;
}

}  // namespace

uint32_t LookSource::id() const {
  uint32_t id = 0;
  std::memcpy(&id, digest.data(), sizeof(id));
  return id;
}

SpeciesLooks::SpeciesLooks(std::shared_ptr<const v1::Species> species)
    : species_(std::move(species)) {
  AddLooks(species_->stem_styles(), &v1::Species::add_stem_styles, looks_);
  stem_count_ = looks_.size();
  AddLooks(species_->organs(), &v1::Species::add_organs, looks_);
  for (const LookSource& fresh : looks_) {
    for (int state = 1; state < kStates; ++state) ailing_.push_back(InState(fresh, state));
  }
  Model model;
  Library library(model);
  // Stages do not depend on detail. A species with a broken organ never reaches a world.
  for (const Library::Organ* organ : *library.Organs(*species_, Detail::kLeast).value()) {
    organs_.push_back({organ->form, organ->variants});
  }
}

uint32_t SpeciesLooks::IdOf(size_t index, bool wilted, int wither_level) const {
  const int state = 2 * wither_level + (wilted ? 1 : 0);
  return (state == 0 ? looks_[index] : ailing_[index * (kStates - 1) + state - 1]).id();
}

RowHead SpeciesLooks::SegmentHead(const PlantView& plant, size_t row) const {
  const Nodes& nodes = plant.graph->nodes;
  const size_t index = nodes.style[row] % stem_count_;
  const int stage = BarkStage(looks_[index].description->stem_styles(0),
                              plant.age_days - nodes.birth_day[row], nodes.radius[row]);
  return {plant.id,
          nodes.id[row],
          nodes.parent[row] == kNoRow ? kNoParent : nodes.id[nodes.parent[row]],
          IdOf(index, /*wilted=*/false, WitherLevel(plant)),
          nodes.kind[row],
          static_cast<uint8_t>(stage),
          PackShare(nodes.stress[row]),
          PackShare(nodes.water[row])};
}

RowHead SpeciesLooks::OrganHead(const PlantView& plant, size_t row) const {
  const Organs& organs = plant.graph->organs;
  const size_t index = organs.prototype[row] % organs_.size();
  const Organ& organ = organs_[index];
  const OrganLook look = LookOf(*organ.form, organ.variants, organs, row);
  return {plant.id,
          organs.id[row],
          plant.graph->nodes.id[organs.node[row]],
          IdOf(stem_count_ + index, look.wilted, WitherLevel(plant, row)),
          organs.kind[row],
          static_cast<uint8_t>(look.stage),
          static_cast<uint8_t>(look.variant),
          PackShare(organs.water[row])};
}

absl::StatusOr<LookCache::Messages> LookCache::Get(const LookSource& source,
                                                   v1::LevelOfDetail lod) {
  const std::string key = absl::StrCat(source.digest, static_cast<int>(DetailOf(lod)));
  const KeyedMutex::Lock lock(building_, key);
  if (Messages known = Find(key)) return known;
  ASSIGN_OR_RETURN(std::vector<v1::Frame> built, BuildLook(source, DetailOf(lod)));
  Messages messages = std::make_shared<const std::vector<v1::Frame>>(std::move(built));
  Keep(key, messages);
  return messages;
}

LookCache::Messages LookCache::Find(const std::string& key) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(entries_, key, &Entry::key);
  if (found == entries_.end()) return nullptr;
  entries_.splice(entries_.begin(), entries_, found);
  return found->messages;
}

void LookCache::Keep(const std::string& key, const Messages& messages) {
  size_t bytes = 0;
  for (const v1::Frame& message : *messages) bytes += message.ByteSizeLong();
  const std::lock_guard lock(mutex_);
  entries_.push_front({key, messages, bytes});
  for (bytes_ += bytes; bytes_ > kCacheBytes; entries_.pop_back()) bytes_ -= entries_.back().bytes;
}

}  // namespace sapwood
