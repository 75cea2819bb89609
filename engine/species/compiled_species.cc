#include "engine/species/compiled_species.h"

#include "engine/species/named_list.h"
#include "engine/species/root_presets.h"
#include "engine/species/wilting_presets.h"
#include "proto/schema/fields.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/validate.h"

namespace sapwood {
namespace {

// Moves into `derived` what it leaves unset. Groups merge; values and lists do not.
void Inherit(Message& derived, Message& base) {
  const auto& reflection = *derived.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(base, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->is_repeated() ? reflection.FieldSize(derived, field) == 0
                             : !reflection.HasField(derived, field)) {
      reflection.SwapFields(&derived, &base, {field});
    } else if (IsGroup(field) && !field->is_repeated()) {
      Inherit(*reflection.MutableMessage(&derived, field),
              *reflection.MutableMessage(&base, field));
    }
  }
}

absl::Status ResolveShootTypes(v1::PhytomerModel& model) {
  RETURN_IF_ERROR(CheckNamesDiffer(model.shoot_types(), "shoot_types"));
  for (int i = 0; i < model.shoot_types_size(); ++i) {
    v1::ShootType& type = *model.mutable_shoot_types(i);
    if (!type.has_like()) continue;
    const std::string path = absl::StrCat("shoot_types[", Quoted(type.name()), "].like");
    ASSIGN_OR_RETURN(const int index,
                     FindNamed(model.shoot_types(), type.like(), "shoot type", path));
    if (index >= i)
      return absl::InvalidArgumentError(absl::StrCat(path, " must name an earlier shoot type"));
    v1::ShootType base = model.shoot_types(index);
    // These say where one type sits in the plant, not what it is like.
    base.clear_next_type();
    base.clear_bud_rules();
    Inherit(type, base);
    type.clear_like();
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ResolveSpecies(v1::Species& species) {
  RETURN_IF_ERROR(Validate(species));
  if (species.has_phytomer_model())
    RETURN_IF_ERROR(ResolveShootTypes(*species.mutable_phytomer_model()));
  if (species.stem_styles().empty()) species.add_stem_styles()->set_name("stem");
  FillRootPresets(species);
  FillWiltingPresets(species);
  RETURN_IF_ERROR(CheckNamesDiffer(species.organs(), "organs"));
  RETURN_IF_ERROR(CheckNamesDiffer(species.stem_styles(), "stem_styles"));
  FillPresets(species);
  if (species.usual_temperature_c() < species.base_temperature_c() + 1) {
    return absl::InvalidArgumentError(
        "usual_temperature_c must be at least 1 above base_temperature_c");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const CompiledSpecies>> CompiledSpecies::Compile(
    v1::Species species) {
  RETURN_IF_ERROR(ResolveSpecies(species));
  auto compiled = std::make_shared<CompiledSpecies>();
  compiled->proto = std::make_shared<const v1::Species>(std::move(species));
  for (const v1::OrganPrototype& organ : compiled->proto->organs()) {
    ASSIGN_OR_RETURN(compiled->organ_sizes.emplace_back(), MeasureOrgan(organ));
  }
  compiled->numbers.Add(*compiled->proto);
  return compiled;
}

absl::StatusOr<int> CompiledSpecies::FindOrgan(const std::string& name,
                                               const std::string& path) const {
  return FindNamed(proto->organs(), name, "organ", path);
}

absl::StatusOr<int> CompiledSpecies::FindStyle(const std::string& name,
                                               const std::string& path) const {
  return FindNamed(proto->stem_styles(), name, "stem style", path);
}

}  // namespace sapwood
