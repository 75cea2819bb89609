// A GLB file starts with JSON that gives the size and bounds of every array. So arrays are made
// once to describe them, and those that did not fit in memory are made again to write them.
#include <functional>
#include <map>
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "engine/formats/file_names.h"
#include "engine/formats/gltf_arrays.h"
#include "engine/formats/text_writer.h"

namespace sapwood {
namespace {

using Json = nlohmann::json;
using Arrays = std::vector<GltfArray>;

constexpr size_t kMostKeptBytes = size_t{96} << 20;
constexpr size_t kMostFileBytes = 0xFFFFFFFF;
constexpr char kInstancing[] = "EXT_mesh_gpu_instancing";
constexpr char kCompression[] = "EXT_meshopt_compression";

size_t Padded(size_t bytes) { return (bytes + 3) / 4 * 4; }

absl::Status TooLarge() {
  return absl::ResourceExhaustedError(
      "the GLB file would pass the format's limit of 4 GiB. Take a file a plant, instancing, "
      "compression, a lower level of detail or a triangle budget");
}

Json TileExtras(const Plot& plot) {
  const Vec3 center = YUp(plot.center) + Vec3{};  // Without a negative zero.
  return {{"center", Json::array({center.x, center.y, center.z})},
          {"period_x", plot.size_x},
          {"period_z", plot.size_y}};
}

class GlbWriter {
 public:
  GlbWriter(const Model& model, const GlbSettings& settings)
      : model_(model),
        settings_(settings),
        baker_(model),
        pieces_(CutIntoPieces(model)),
        motions_(model.groups.size()) {
    json_["asset"] = {{"version", "2.0"}, {"generator", "Sapwood"}};
    json_["scene"] = 0;
    json_["scenes"].push_back(Json::object());
    if (model.plot) json_["scenes"][0]["extras"]["tile"] = TileExtras(*model.plot);
    ParallelFor(motions_.size(), [&](size_t i) { motions_[i] = {model.groups[i], settings}; });
    PlanMaterials();
    PlanGroups();
  }

  absl::Status Describe(const IsCancelled& is_cancelled) {
    RETURN_IF_ERROR(InOrder(
        jobs_.size(), is_cancelled, [&](size_t i) { return jobs_[i].make(); },
        [&](size_t i, Arrays& arrays) {
          jobs_[i].describe(arrays);
          if (stored_bytes_ <= kMostKeptBytes) jobs_[i].kept = std::move(arrays);
          return stored_bytes_ < kMostFileBytes ? absl::OkStatus() : TooLarge();
        }));
    if (stored_bytes_ > 0) json_["buffers"].push_back({{"byteLength", stored_bytes_}});
    if (unpacked_bytes_ > 0) {
      json_["buffers"].push_back({{"byteLength", unpacked_bytes_},
                                  {"extensions", {{kCompression, {{"fallback", true}}}}}});
      Require(kCompression);
      Require("KHR_mesh_quantization");
    }
    if (!shape_meshes_.empty()) Require(kInstancing);
    return absl::OkStatus();
  }

  absl::Status Write(const std::string& name, FileSink& sink, const IsCancelled& is_cancelled) {
    std::string text = json_.dump(-1, ' ', false, Json::error_handler_t::replace);
    text.resize(Padded(text.size()), ' ');
    const size_t total = 20 + text.size() + (stored_bytes_ > 0 ? 8 + stored_bytes_ : 0);
    if (total > kMostFileBytes) return TooLarge();
    std::string head = "glTF";
    for (const size_t word : {size_t{2}, total, text.size()})
      AppendBytes(head, static_cast<uint32_t>(word));
    absl::StrAppend(&head, "JSON", text);
    if (stored_bytes_ > 0) {
      AppendBytes(head, static_cast<uint32_t>(stored_bytes_));
      head.append("BIN", 4);
    }
    RETURN_IF_ERROR(sink.Open(name));
    RETURN_IF_ERROR(sink.Write(head));
    return InOrder(
        jobs_.size(), is_cancelled,
        [&](size_t i) {
          return jobs_[i].kept.empty() ? jobs_[i].make() : std::move(jobs_[i].kept);
        },
        [&](size_t /*i*/, Arrays& arrays) {
          for (GltfArray& array : arrays) {
            array.bytes.resize(Padded(array.bytes.size()));
            RETURN_IF_ERROR(sink.Write(array.bytes));
          }
          return absl::OkStatus();
        });
  }

 private:
  // Some arrays of the file. `describe` must add a view for each, in order.
  struct Job {
    std::function<Arrays()> make;
    std::function<void(const Arrays&)> describe;
    Arrays kept;
  };

  // Appends to a list at the top of the JSON, and returns the index.
  size_t Add(const char* list, Json value) {
    json_[list].push_back(std::move(value));
    return json_[list].size() - 1;
  }

  void Require(const char* extension) {
    Add("extensionsUsed", extension);
    Add("extensionsRequired", extension);
  }

  size_t AddView(const GltfArray& array, bool of_primitive) {
    Json view = {{"buffer", 0}, {"byteOffset", stored_bytes_}, {"byteLength", array.bytes.size()}};
    stored_bytes_ += Padded(array.bytes.size());
    const bool indices = array.semantic.empty();
    if (array.filter != nullptr) {
      view.update({{"byteStride", array.stride()},
                   {"count", array.count},
                   {"filter", array.filter},
                   {"mode", indices ? "TRIANGLES" : "ATTRIBUTES"}});
      view = {{"buffer", 1},
              {"byteOffset", unpacked_bytes_},
              {"byteLength", array.count * array.stride()},
              {"extensions", {{kCompression, view}}}};
      unpacked_bytes_ += Padded(array.count * array.stride());
    }
    if (of_primitive) view["target"] = indices ? 34963 : 34962;
    if (array.component == GltfArray::kByte) view["byteStride"] = array.stride();
    return Add("bufferViews", view);
  }

  size_t AddAccessor(const GltfArray& array, bool of_primitive) {
    Json accessor = {{"bufferView", AddView(array, of_primitive)},
                     {"componentType", static_cast<int>(array.component)},
                     {"count", array.count},
                     {"type", array.width == 1 ? "SCALAR" : absl::StrCat("VEC", array.width)}};
    if (array.component == GltfArray::kByte) accessor["normalized"] = true;
    if (array.bounds) {
      const auto components = [&array](Vec3 v) {
        return array.width == 1 ? Json::array({v.x}) : Json::array({v.x, v.y, v.z});
      };
      accessor["min"] = components(array.bounds->low);
      accessor["max"] = components(array.bounds->high);
    }
    return Add("accessors", accessor);
  }

  void AddPrimitive(size_t mesh, const Batch& batch, const Arrays& arrays) {
    const bool obstacle = batch.kind == PartKind{};
    Json primitive = {{"material", materials_[batch.material]},
                      {"extras", {{"kind", obstacle ? "obstacle" : PartKindName(batch.kind)}}}};
    for (const GltfArray& array : arrays) {
      const size_t accessor = AddAccessor(array, true);
      if (array.semantic.empty()) {
        primitive["indices"] = accessor;
      } else if (array.morph_target >= 0) {
        primitive["targets"][array.morph_target][array.semantic] = accessor;
      } else {
        primitive["attributes"][array.semantic] = accessor;
      }
    }
    json_["meshes"][mesh]["primitives"].push_back(std::move(primitive));
  }

  Json PlanTexture(const Image& image, const std::string& name, bool repeats) {
    const size_t index = Add("images", {{"name", name}, {"mimeType", "image/png"}});
    jobs_.push_back({[&image] { return Arrays{{.bytes = EncodePng(image)}}; },
                     [this, index](const Arrays& arrays) {
                       json_["images"][index]["bufferView"] = AddView(arrays[0], false);
                     }});
    const size_t sampler = Add("samplers", {{"magFilter", 9729},
                                            {"minFilter", 9987},
                                            {"wrapS", 33071},
                                            {"wrapT", repeats ? 10497 : 33071}});
    return {{"index", Add("textures", {{"source", index}, {"sampler", sampler}})}};
  }

  void PlanMaterials() {
    const std::vector<std::string> names = MaterialNames(model_);
    for (const uint32_t index : model_.UsedMaterials()) {
      const Material& material = model_.materials[index];
      Json json = {{"name", names[index]}, {"doubleSided", !material.stem}};
      json["pbrMetallicRoughness"] = {
          {"baseColorTexture", PlanTexture(material.textures.color, names[index], material.stem)},
          {"metallicFactor", 0},
          {"roughnessFactor", material.roughness}};
      if (!material.textures.normal.empty()) {
        json["normalTexture"] =
            PlanTexture(material.textures.normal, names[index] + "_normal", material.stem);
      }
      // Under a half, or mipmaps would thin the foliage out with distance.
      if (material.cutout) json.update({{"alphaMode", "MASK"}, {"alphaCutoff", 0.38}});
      materials_[index] = Add("materials", json);
    }
  }

  void PlanGroups() {
    auto piece = pieces_.begin();
    std::vector<size_t> growing;
    for (size_t i = 0; i < model_.groups.size(); ++i) {
      const Group& group = model_.groups[i];
      const GroupMotion& motion = motions_[i];
      const std::string name = SafeName(group.name, "plant");
      const size_t node = Add("nodes", {{"name", name}, {"extras", {{"plant", group.plant_id}}}});
      json_["scenes"][0]["nodes"].push_back(node);
      std::optional<size_t> mesh;
      for (; piece != pieces_.end() && piece->group == &group; ++piece) {
        if (settings_.instancing && group.graph != nullptr && piece->batch->tubes.empty()) {
          if (piece->begin == 0) PlanInstances(node, group, *piece->batch, motion);
          continue;
        }
        if (!mesh) mesh = Add("meshes", {{"name", name}});
        jobs_.push_back({[this, piece, &motion] {
                           return PieceArrays(baker_, *piece, motion, settings_.compression);
                         },
                         [this, piece, mesh](const Arrays& arrays) {
                           AddPrimitive(*mesh, *piece->batch, arrays);
                         }});
      }
      if (mesh) json_["nodes"][node]["mesh"] = *mesh;
      if (mesh && !motion.earlier.empty()) growing.push_back(node);
    }
    if (!growing.empty()) PlanAnimation(growing);
  }

  size_t ShapeMesh(uint32_t shape, const Batch& batch) {
    const auto [entry, added] = shape_meshes_.try_emplace({shape, batch.kind});
    if (!added) return entry->second;
    const size_t mesh = Add("meshes", {{"name", absl::StrCat("shape_", shape)}});
    jobs_.push_back(
        {[this, shape] {
           return ShapeArraysOf(model_.shapes[shape].surface, settings_.compression);
         },
         [this, mesh, &batch](const Arrays& arrays) { AddPrimitive(mesh, batch, arrays); }});
    return entry->second = mesh;
  }

  // A child of the plant's node for each shape that the batch uses.
  void PlanInstances(size_t parent, const Group& group, const Batch& batch,
                     const GroupMotion& motion) {
    std::map<uint32_t, std::vector<uint32_t>> items_by_shape;
    for (uint32_t i = 0; i < batch.placements.size(); ++i)
      items_by_shape[batch.placements[i].shape].push_back(i);
    for (const auto& entry : items_by_shape) {
      const size_t node = Add(
          "nodes", {{"name", PartKindName(batch.kind)}, {"mesh", ShapeMesh(entry.first, batch)}});
      json_["nodes"][parent]["children"].push_back(node);
      jobs_.push_back({[this, &group, &batch, &motion, items = entry.second] {
                         return InstanceArrays(group, batch, items, motion, settings_.compression);
                       },
                       [this, node](const Arrays& arrays) {
                         Json attributes;
                         for (const GltfArray& array : arrays)
                           attributes[array.semantic] = AddAccessor(array, false);
                         json_["nodes"][node]["extensions"][kInstancing]["attributes"] = attributes;
                       }});
    }
  }

  void PlanAnimation(const std::vector<size_t>& nodes) {
    Json animation = {{"name", "growth"}};
    for (const size_t node : nodes) {
      animation["channels"].push_back(
          {{"sampler", 0}, {"target", {{"node", node}, {"path", "weights"}}}});
    }
    Add("animations", animation);
    jobs_.push_back({[this] { return AnimationArrays(*settings_.animation_s); },
                     [this](const Arrays& arrays) {
                       Json sampler;
                       for (const GltfArray& array : arrays)
                         sampler[array.semantic] = AddAccessor(array, false);
                       json_["animations"][0]["samplers"].push_back(sampler);
                     }});
  }

  const Model& model_;
  const GlbSettings& settings_;
  Baker baker_;
  std::vector<Piece> pieces_;
  std::vector<GroupMotion> motions_;
  Json json_;
  std::vector<Job> jobs_;
  std::map<uint32_t, size_t> materials_;  // From the model's index to the file's.
  std::map<std::pair<uint32_t, PartKind>, size_t> shape_meshes_;
  size_t stored_bytes_ = 0;
  size_t unpacked_bytes_ = 0;
};

}  // namespace

absl::Status WriteGlb(const Model& model, const GlbSettings& settings, const std::string& stem,
                      FileSink& sink, const IsCancelled& is_cancelled) {
  // A mesh has at least a vertex for every two triangles: refuse what cannot fit before making it.
  const int64_t vertex_bytes = 48 + (settings.animation_s ? 12 * kGrowthTargets : 0);
  const int64_t least_bytes =
      model.TriangleCount() / 2 * vertex_bytes / (settings.compression ? 8 : 1);
  if (!settings.instancing && least_bytes > static_cast<int64_t>(kMostFileBytes)) return TooLarge();
  GlbWriter writer(model, settings);
  RETURN_IF_ERROR(writer.Describe(is_cancelled));
  return writer.Write(stem + ".glb", sink, is_cancelled);
}

}  // namespace sapwood
