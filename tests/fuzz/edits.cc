// Turns bytes into a sequence of edits and steps. Edits are built by reflection, so a new kind is
// fuzzed as soon as it is declared.
#include <cmath>
#include <set>
#include <vector>

#include "engine/species/catalogue.h"
#include "sapwood/v1/edit.pb.h"
#include "sapwood/v1/parameter.pb.h"
#include "tests/fuzz/targets.h"

namespace sapwood::fuzz {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

class Choices {
 public:
  explicit Choices(std::string_view bytes) : bytes_(bytes) {}

  bool empty() const { return bytes_.empty(); }

  // 0 once the bytes have run out.
  size_t Below(size_t count) {
    if (bytes_.empty()) return 0;
    const auto byte = static_cast<unsigned char>(bytes_.front());
    bytes_.remove_prefix(1);
    return byte % count;
  }

  template <typename List>
  auto From(const List& list) {
    return list[Below(std::size(list))];
  }

  void Fill(Message& message, int depth) {
    const auto& type = *message.GetDescriptor();
    for (int i = 0; i < type.field_count(); ++i) {
      const FieldDescriptor& field = *type.field(i);
      // Most fields of a large message stay unset, or one would nearly always be refused.
      if (Below(type.field_count() > 5 ? 6 : 2) != 1) continue;
      for (size_t count = field.is_repeated() ? 1 + Below(3) : 1; count > 0; --count)
        Set(message, field, depth);
    }
  }

  void Set(Message& message, const FieldDescriptor& field, int depth) {
    const auto& fields = *message.GetReflection();
    const auto put = [&](auto add, auto set, const auto& value) {
      field.is_repeated() ? (fields.*add)(&message, &field, value)
                          : (fields.*set)(&message, &field, value);
    };
    using Fields = google::protobuf::Reflection;
    switch (field.cpp_type()) {
      case FieldDescriptor::CPPTYPE_MESSAGE:
        if (depth == 0) return;
        return Fill(field.is_repeated() ? *fields.AddMessage(&message, &field)
                                        : *fields.MutableMessage(&message, &field),
                    depth - 1);
      case FieldDescriptor::CPPTYPE_STRING:
        return put(&Fields::AddString, &Fields::SetString, Text());
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return put(&Fields::AddDouble, &Fields::SetDouble, Number(field));
      case FieldDescriptor::CPPTYPE_FLOAT:
        return put(&Fields::AddFloat, &Fields::SetFloat, static_cast<float>(Number(field)));
      case FieldDescriptor::CPPTYPE_UINT32:
        return put(&Fields::AddUInt32, &Fields::SetUInt32, Id(field));
      case FieldDescriptor::CPPTYPE_ENUM:
        return put(&Fields::AddEnumValue, &Fields::SetEnumValue, static_cast<int>(Below(9)));
      case FieldDescriptor::CPPTYPE_BOOL:
        return put(&Fields::AddBool, &Fields::SetBool, Below(4) != 0);
      default:
        return;
    }
  }

 private:
  std::string Text() {
    static const std::vector<std::string> words = {
        "0",          "1",         "90",          "1e9",       "true",       "[1,5]",
        "leaf.pitch", "spacing_m", "phyllochron", "max_nodes", "trifoliate", "#123456"};
    static const std::vector<std::string> species = BuiltInSpeciesNames();
    return Below(2) == 0 ? From(words) : From(species);
  }

  double Number(const FieldDescriptor& field) {
    const v1::Parameter& range = field.options().GetExtension(v1::parameter);
    const double edges[] = {range.min(), range.max(), 0, 1e-30, NAN, INFINITY};
    if (Below(8) == 7) return From(edges);
    return range.min() >= 0 ? range.min() + Below(256) / 200.0 : Below(256) / 200.0 - 0.3;
  }

  uint32_t Id(const FieldDescriptor& field) {
    if (Below(32) == 31) return UINT32_MAX - Below(2);
    return field.name().starts_with("plant_id") ? 1 + Below(2) : Below(Below(2) == 0 ? 6 : 256);
  }

  std::string_view bytes_;
};

std::vector<std::string> OneSpeciesOfEachModel() {
  std::vector<std::string> names = {"bean", "maize"};
  std::set<int> models = {v1::Species::kPhytomerModel};
  for (const std::string& name : BuiltInSpeciesNames()) {
    if (models.insert(BuiltInSpecies(name)->model_case()).second) names.push_back(name);
  }
  return names;
}

// Two young plants of a species, made once.
const World& Start(const std::string& species) {
  static auto& worlds = *new std::map<std::string, World>();
  if (!worlds.contains(species)) {
    v1::Scene scene;
    v1::Planting& planting = *scene.add_plantings();
    planting.set_species(species);
    planting.mutable_grid()->set_count(2);
    Limits limits = kLimits;
    limits.max_step_days = 500;
    limits.max_soil_cells = 100'000;
    absl::StatusOr<World> world = World::Create(scene, limits);
    Require(world.status(), species.c_str());
    Require(world->Step(world->mature_age_days() > 365 ? 150 : 20), species.c_str());
    worlds.emplace(species, *World::Load(world->Save(), kLimits));
  }
  return worlds.at(species);
}

}  // namespace

void FuzzEdits(std::string_view bytes) {
  constexpr int kMostChanges = 8;
  static const std::vector<std::string> species = OneSpeciesOfEachModel();
  Choices choices(bytes);
  World world = Start(choices.From(species));
  for (int i = 0; i < kMostChanges && !choices.empty(); ++i) {
    v1::Edit edit;
    const auto& kinds = *v1::Edit::descriptor();
    choices.Set(edit, *kinds.field(static_cast<int>(choices.Below(kinds.field_count()))), 4);
    const World before = world;
    if (!world.Apply(edit).ok() && world.plants() != before.plants()) {
      Require(absl::InternalError(edit.ShortDebugString()), "a refused edit changed the plants");
    }
    world.Step(choices.From(std::array{0.0, 0.0, 0.1, 1.0, 5.0})).IgnoreError();
    if (world.in_motion()) world.Move(20'000'000).IgnoreError();
  }
  Exercise(world);
}

}  // namespace sapwood::fuzz
