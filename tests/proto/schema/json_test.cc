#include "proto/schema/json.h"

#include <gmock/gmock.h>
#include <google/protobuf/util/json_util.h>
#include <gtest/gtest.h>

#include <set>

#include "engine/species/catalogue.h"
#include "engine/species/compiled_species.h"
#include "engine/species/overrides.h"
#include "proto/schema/fields.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/edit.pb.h"
#include "sapwood/v1/geometry.pb.h"

namespace sapwood {
namespace {

using ::testing::HasSubstr;

std::string Error(const std::string& json) {
  v1::ShootType type;
  return std::string(ParseJson(json, type).message());
}

TEST(JsonTest, ErrorsGiveTheLineTheValueAndWhatIsAllowed) {
  EXPECT_THAT(Error("{\n\"name\": \"a\"\n\"max_nodes\": 3}"), HasSubstr("line 3: malformed JSON"));
  EXPECT_THAT(Error("{\n\"max_nodes\": NaN}"), HasSubstr("line 2: malformed JSON"));
  EXPECT_THAT(Error("{\n\"max_nodes\": 1e999}"), HasSubstr("line 2"));
  EXPECT_THAT(Error(""), HasSubstr("line 1: malformed JSON"));
  EXPECT_EQ(Error("{\n\n\"max_nodes\": 0\n}"),
            "line 3: max_nodes is 0; it must be from 1 to 100000");
  EXPECT_EQ(Error("{\"phytomer\":\n{\"lief\": {}}}"),
            "line 2: phytomer: unknown parameter \"lief\"; the nearest is \"leaf\"");
  EXPECT_THAT(Error(R"({"tortuosity": {"uniform": [5, 2]}})"),
              HasSubstr("give the lesser value first"));
  EXPECT_THAT(Error(R"({"tortuosity": {"normal": [5]}})"), HasSubstr("it needs [mean, deviation]"));
  EXPECT_THAT(Error(R"({"tortuosity": {"normal": [5, -1]}})"), HasSubstr("deviation is -1"));
  EXPECT_THAT(Error(R"({"tortuosity": {"constant": 1, "normal": [5, 1]}})"),
              HasSubstr("cannot be given together"));
  EXPECT_THAT(Error(R"({"tortuosity": 1, "Tortuosity": 2})"), HasSubstr("given twice"));
  EXPECT_THAT(Error(R"({"bud_rules": [{"stage": "winter"}]})"),
              HasSubstr("one of creation, flowering, dormancy"));
  EXPECT_THAT(Error(std::string(100000, '[')), HasSubstr("nested more than"));
}

TEST(JsonTest, OrdinarySpellingsReadAlike) {
  const auto read = [](const std::string& json) {
    v1::ShootType type;
    EXPECT_TRUE(ParseJson(json, type).ok()) << json;
    return type.SerializeAsString();
  };
  const std::string plain = read(R"({"name": "é", "max_nodes": 5})");
  EXPECT_EQ(read("\xEF\xBB\xBF{\r\n// note\r\n\"Name\": \"é\", \"maxNodes\": \"5.0\"}"), plain);
  EXPECT_EQ(read("{\"name\": \"\xE9\", \"MAX_NODES\": {\"constant\": 5e0}, \"tortuosity\": null}"),
            plain);
}

TEST(JsonTest, BuiltInSpeciesSurviveOurFormAndTheStandardOne) {
  for (const std::string& name : BuiltInSpeciesNames()) {
    const absl::StatusOr<v1::Species> read = BuiltInSpecies(name);
    ASSERT_TRUE(read.ok()) << read.status();
    v1::Species species = *read;
    EXPECT_EQ(species.name(), name);
    ASSERT_TRUE(ResolveSpecies(species).ok());
    std::string standard;
    ASSERT_TRUE(google::protobuf::util::MessageToJsonString(species, &standard).ok());
    for (const std::string& json : {ToJson(species), standard}) {
      v1::Species copy;
      ASSERT_TRUE(ParseJson(json, copy).ok());
      EXPECT_EQ(copy.SerializeAsString(), species.SerializeAsString()) << name;
    }
  }
}

void CheckPresets(const Descriptor* type, std::set<const Descriptor*>& seen) {
  if (type == nullptr || !seen.insert(type).second) return;
  const std::unique_ptr<Message> message(
      google::protobuf::MessageFactory::generated_factory()->GetPrototype(type)->New());
  for (int i = 0; i < type->field_count(); ++i) {
    const FieldDescriptor* field = type->field(i);
    CheckPresets(field->message_type(), seen);
    if (ParameterOf(field).preset().empty()) continue;
    EXPECT_TRUE(field->has_presence() || field->is_repeated()) << field->full_name();
    EXPECT_EQ(SetFieldFromJson(*message, field, ParameterOf(field).preset(), field->full_name()),
              absl::OkStatus());
  }
}

TEST(ParameterOptionTest, EveryPresetIsValid) {
  std::set<const Descriptor*> seen;
  for (const Descriptor* type :
       {v1::Scene::descriptor(), v1::Edit::descriptor(), v1::ExportOptions::descriptor()})
    CheckPresets(type, seen);
}

TEST(ParameterOptionTest, MessagesFromTheWireAreChecked) {
  v1::Species species;
  species.mutable_phytomer_model()->add_shoot_types()->set_name("cane");
  species.mutable_phytomer_model()->mutable_shoot_types(0)->mutable_tortuosity()->set_constant(NAN);
  EXPECT_THAT(std::string(Validate(species).message()),
              HasSubstr("phytomer_model.shoot_types[\"cane\"].tortuosity is nan"));
}

TEST(OverrideTest, LongAndShortPathsMeetTheSameParameter) {
  const auto pitches = [](const std::string& path) {
    v1::Species species;
    EXPECT_TRUE(
        ParseJson(
            R"({"phytomer_model": {"shoot_types": [{"name": "a"}, {"name": "b", "like": "a"}]}})",
            species)
            .ok());
    EXPECT_TRUE(ResolveSpecies(species).ok());
    v1::Override change;
    change.set_path(path);
    change.set_value("7");
    EXPECT_EQ(ApplyOverride(change, species), absl::OkStatus());
    const auto& types = species.phytomer_model().shoot_types();
    return std::pair(types[0].phytomer().leaf().pitch().constant(),
                     types[1].phytomer().leaf().pitch().constant());
  };
  for (const char* path :
       {"phytomer_model.shoot_types.a.phytomer.leaf.pitch", "shoot_types[0].leaf.pitch",
        "a.phytomer_parameters.leaf.pitch", "A.Leaf.Pitch"}) {
    EXPECT_EQ(pitches(path), std::pair(7.0, 0.0)) << path;
  }
  for (const char* path :
       {"leaf.pitch", "shoot_types.*.phytomer.leaf.pitch", "leaf.pitch.constant"})
    EXPECT_EQ(pitches(path), std::pair(7.0, 7.0)) << path;
}

}  // namespace
}  // namespace sapwood
