#include <google/protobuf/descriptor.h>

#include <cmath>

#include "engine/organs/bark.h"
#include "engine/organs/organ_form.h"
#include "engine/organs/organ_size.h"
#include "proto/schema/validate.h"
#include "sapwood/v1/appearance.pb.h"
#include "sapwood/v1/parameter.pb.h"
#include "tests/engine/output/support.h"

namespace sapwood::output_testing {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using ::testing::HasSubstr;

constexpr char kFlat[] = R"("fold_deg": 0, "cup_deg": 0, "curl_deg": 0, "twist_deg": 0, "wave": 0)";

template <typename Described = v1::OrganPrototype>
Described Completed(const std::string& json) {
  auto message = Parsed<Described>(json);
  Must(Complete(message));
  return message;
}

v1::OrganPrototype FlatLeaf(const std::string& fields) {
  return Completed(R"({"variants": 16, "blade": {)" + fields + ", " + kFlat + "}}");
}

Surface Built(const v1::OrganPrototype& prototype, float maturity = 1, float detail = 1) {
  const auto form = Must(MakeOrganForm(prototype, detail));
  return form->Build(Random(0), form->Stage(maturity, 0));
}

Vec3 BodyColor(const v1::OrganPrototype& prototype, float maturity) {
  const auto form = Must(MakeOrganForm(prototype, 1));
  const Vec2 uv = BodyUv(0.27F, 0.5F);
  return form->Paint(Tile{32}).color.Nearest({(form->Stage(maturity, 0) + uv.x) / kStages, uv.y});
}

std::string Refusal(const v1::OrganPrototype& prototype) {
  return std::string(MeasureOrgan(prototype).status().message());
}

TEST(Blade, HasTheAreaOfItsOutlineAtEveryDetail) {
  const auto ellipse = FlatLeaf(R"("width": 0.6, "base_point": 0.5, "tip_point": 0.5)");
  const auto lens = FlatLeaf(R"("width": 0.6, "base_point": 1, "tip_point": 1)");
  EXPECT_NEAR(Must(MeasureOrgan(ellipse)).area, kPi / 4 * 0.6, 0.012);
  EXPECT_NEAR(Must(MeasureOrgan(lens)).area, 2.0 / 3 * 0.6, 0.012);
  for (const float detail : {0.01F, 0.02F, 0.16F, 4.F}) {
    EXPECT_NEAR(Built(ellipse, 1, detail).Area() / Built(ellipse).Area(), 1, 0.03) << detail;
  }
  for (const Vec3 normal : Built(ellipse).normals) EXPECT_NEAR(normal.z, 1, 1e-4);
}

TEST(Blade, FoldsAndCurlsWithoutStretching) {
  v1::OrganPrototype leaf = FlatLeaf(R"("width": 0.1)");
  const float flat_area = Must(MeasureOrgan(leaf)).area;
  leaf.mutable_blade()->set_curl_deg(90);
  leaf.mutable_blade()->set_fold_deg(20);
  const OrganSize bent = Must(MeasureOrgan(leaf));
  EXPECT_NEAR(bent.area / flat_area, 1, 0.03);
  EXPECT_LT(bent.bounds.low.z, -0.4);
}

TEST(Blade, LobesAreCutIntoTheMargin) {
  // A line near the margin enters the blade once for each lobe that it passes.
  const Surface leaf = Built(FlatLeaf(
      R"("width": 0.5, "base_point": 0.1, "tip_point": 0.1, "lobes": 4, "lobe_depth": 0.7)"));
  const auto inside = [&leaf](Vec3 point) {
    for (size_t i = 0; i < leaf.indices.size(); i += 3) {
      int turns = 0;
      for (int k = 0; k < 3; ++k) {
        const Vec3 from = leaf.positions[leaf.indices[i + k]];
        turns += Cross(leaf.positions[leaf.indices[i + (k + 1) % 3]] - from, point - from).z >= 0;
      }
      if (turns == 3) return true;
    }
    return false;
  };
  int entries = 0;
  for (int i = 0; i < 300; ++i) {
    entries += !inside({i / 300.F, 0.16F, 0}) && inside({(i + 1) / 300.F, 0.16F, 0});
  }
  EXPECT_EQ(entries, 4);
}

TEST(Fruit, IsASphereByDefaultAndFacesOutwards) {
  const Surface ball = Built(Completed(R"({"triangles": 4000, "fruit": {"stalk": 0}})"));
  EXPECT_NEAR(ball.Area(), kPi, 0.22);  // Variants differ by 5 % in width.
  for (const uint32_t i : ball.indices) {
    EXPECT_GT(Dot(ball.normals[i], Normalized(ball.positions[i] - Vec3{0.5F, 0, 0})), 0.98);
  }
}

TEST(Organ, ChangesWithMaturity) {
  const auto fruit = Completed(R"({"fruit": {"color": "#ff0000", "young_color": "#00ff00"}})");
  EXPECT_LT(Length(BodyColor(fruit, 0) - Vec3{0, 1, 0}), 0.15);
  EXPECT_LT(Length(BodyColor(fruit, 1) - Vec3{1, 0, 0}), 0.15);
  const auto leaf = Completed(R"({"blade": {"veins": 0, "young_color": "#0000c0",
                                            "color": "#00c000", "old_color": "#c00000"}})");
  EXPECT_GT(BodyColor(leaf, 0).z, 0.6);
  EXPECT_GT(BodyColor(leaf, 1).y, 0.6);
  EXPECT_GT(BodyColor(leaf, 2).x, 0.45);
  const auto flower = Completed(R"({"flower": {}})");
  EXPECT_GT(Built(flower, 1).Bounds().size().y, 2.5 * Built(flower, 0).Bounds().size().y);
}

TEST(Cluster, RepeatsItsShapeAndKeepsItsCoverAtLowDetail) {
  const std::string needle = std::string(R"("blade": {"width": 0.08, )") + kFlat + "}";
  const auto spray = Completed(R"({"triangles": 200, )" + needle + R"(,
      "cluster": {"count": 100, "size": 0.2, "disorder": 0, "axis_width": 0}})");
  const float one = Must(MeasureOrgan(Completed("{" + needle + "}"))).area;
  EXPECT_EQ(Built(spray).triangle_count(), 200);
  EXPECT_NEAR(Built(spray).Area() / (100 * 0.2 * 0.2 * one), 1, 0.12);
  EXPECT_LT(Built(spray, 1, 0.16F).triangle_count(), 70);
  EXPECT_NEAR(Built(spray, 1, 0.16F).Area() / Built(spray).Area(), 1, 0.1);
}

// An upright triangle, 60 pixels wide and 100 high, off the middle of the image.
std::string TrianglePng(int channels, Vec3 ink, Vec3 paper) {
  Image image(120, 140, channels);
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      const bool inside = y < 110 && fabsf(x + 0.5F - 45) < 0.3F * (y - 9);
      image.Set(x, y, inside ? ink : paper);
      if (channels == 4) image.at(x, y)[3] = inside ? 255 : 0;
    }
  }
  return EncodePng(image);
}

TEST(Silhouette, IsTracedFromAlphaOrFromContrast) {
  v1::OrganPrototype leaf = FlatLeaf(R"("color": "#00c000")");
  for (const std::string& png : {TrianglePng(3, {}, {1, 1, 1}), TrianglePng(3, {1, 1, 1}, {}),
                                 TrianglePng(4, {}, {}), TrianglePng(4, {0.8F, 0, 0}, {})}) {
    leaf.mutable_blade()->set_silhouette_png(png);
    EXPECT_NEAR(Must(MeasureOrgan(leaf)).area, 0.3, 0.02);
    for (const Vec3 point : Built(leaf).positions)
      EXPECT_LT(fabsf(point.y), 0.34 * (1 - point.x) + 0.02);
  }
  EXPECT_GT(BodyColor(leaf, 1).x, 0.7);  // The last has colours of its own.
}

TEST(Silhouette, RefusesWhatIsNoLeaf) {
  v1::OrganPrototype leaf = Completed(R"({"name": "mine", "blade": {}})");
  const auto refusal = [&leaf](const std::string& png) {
    leaf.mutable_blade()->set_silhouette_png(png);
    return Refusal(leaf);
  };
  EXPECT_THAT(refusal("GIF89a"), HasSubstr("\"mine\": blade.silhouette_png: not a readable PNG"));
  EXPECT_THAT(refusal(TrianglePng(4, {}, {}).substr(0, 200)), HasSubstr("not a readable PNG"));
  EXPECT_THAT(refusal(TrianglePng(3, {}, {})), HasSubstr("blank"));
  EXPECT_THAT(refusal(EncodePng(Image(5000, 1))), HasSubstr("at most 4096"));
}

TEST(CustomMesh, IsScaledToUnitLengthOrRefused) {
  const auto custom = [](const std::string& vertices, const std::string& indices) {
    return Completed(R"({"mesh": {"triangles": {"vertices": [)" + vertices + R"(], "indices": [)" +
                     indices + "]}}}");
  };
  EXPECT_FLOAT_EQ(Must(MeasureOrgan(custom("0,0,0, 4,-1,0, 4,1,0", "0,1,2"))).area, 0.25);
  EXPECT_THAT(Refusal(custom("0,0,0, 4,-1,0, 4,1,0", "0,1,3")), HasSubstr("holds 3"));
  EXPECT_THAT(Refusal(custom("0,0,0, 4,-1,0, 4,1", "0,1,2")), HasSubstr("three a vertex"));
  EXPECT_THAT(Refusal(custom("0,0,0, 4,-1,0, 4,1,0", "0,1")), HasSubstr("three a triangle"));
  EXPECT_THAT(Refusal(custom("0,0,0, -4,-1,0, -4,1,0", "0,1,2")), HasSubstr("along +x"));
  EXPECT_THAT(Refusal(custom("0,0,0, 1,0,0, 2,0,0", "0,1,2")), HasSubstr("no area"));
}

TEST(Bark, ComesWithAgeOrGirth) {
  const auto style = Completed<v1::StemStyle>(
      R"({"color": "#00c000", "bark_color": "#a00000", "bark_age_days": 100, "bark_radius_m": 0.1})");
  EXPECT_EQ(BarkStage(style, 1, 0.001F), 0);
  EXPECT_EQ(BarkStage(style, 100, 0.001F), kStages - 1);
  EXPECT_EQ(BarkStage(style, 1, 0.2F), kStages - 1);
  EXPECT_EQ(BarkStage(Completed<v1::StemStyle>("{}"), 1e5, 1), 0);
  const Image image = PaintBark(style, Tile{32}).color;
  EXPECT_GT(image.Nearest({0.05F, 0.5F}).y, 0.6);
  EXPECT_EQ(image.Nearest({0.95F, 0.5F}).y, 0);
}

// Calls `visit(message, field)` for each number, flag and colour that is described.
template <typename Visit>
void ForEachParameter(Message& message, const Visit& visit) {
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (field->message_type() == nullptr) {
      const v1::Parameter& parameter = field->options().GetExtension(v1::parameter);
      if (parameter.max_size() == 0) visit(message, field, parameter);
    } else if (message.GetReflection()->HasField(message, field)) {
      ForEachParameter(*message.GetReflection()->MutableMessage(&message, field), visit);
    }
  }
}

// To the place `share` within the parameter's range.
void SetParameter(Message& message, const FieldDescriptor* field, const v1::Parameter& range,
                  double share) {
  const google::protobuf::Reflection& fields = *message.GetReflection();
  const double value = range.min() + share * (range.max() - range.min());
  if (range.color()) return fields.SetString(&message, field, share > 0.5 ? "#f0f0f0" : "#101010");
  if (field->type() == FieldDescriptor::TYPE_BOOL)
    return fields.SetBool(&message, field, share > 0.5);
  if (field->type() == FieldDescriptor::TYPE_DOUBLE)
    return fields.SetDouble(&message, field, value);
  fields.SetUInt32(&message, field, lround(value));
}

const std::vector<std::string>& Examples() {
  static const std::vector<std::string> examples = {
      R"({"blade": {"lobes": 2, "lobe_depth": 0.1, "teeth": 20}})",
      R"({"blade": {"lobes": 2, "palmate": {}}})", R"({"flower": {}})",
      R"({"fruit": {"ribs": 4, "sepals": 5, "speckles": 50, "tuft": {"count": 4}}})",
      R"({"fruit": {}, "cluster": {"branches": 4, "width": 0.2}})"};
  return examples;
}

std::string Fingerprint(const v1::OrganPrototype& prototype) {
  const auto form = Must(MakeOrganForm(prototype, 1));
  const Textures textures = form->Paint(Tile{16});
  const Surface surface = form->Build(Random(0), form->Stage(1, 0));
  return std::string(reinterpret_cast<const char*>(surface.positions.data()),
                     surface.positions.size() * sizeof(Vec3)) +
         std::string(textures.color.bytes.begin(), textures.color.bytes.end()) +
         std::string(textures.normal.bytes.begin(), textures.normal.bytes.end()) +
         std::to_string(form->translucency() + form->underside().value_or(Vec3{}).x);
}

TEST(Organ, EveryParameterOfAShapeHasAnEffect) {
  std::map<std::string, bool> has_effect;
  for (const std::string& example : Examples()) {
    v1::OrganPrototype prototype = Completed(example);
    ForEachParameter(
        prototype, [&](Message& message, const FieldDescriptor* field, const v1::Parameter& range) {
          if (&message == &prototype || has_effect[field->full_name()]) return;
          const std::string saved = message.SerializeAsString();
          SetParameter(message, field, range, 0.1);
          const std::string low = Fingerprint(prototype);
          SetParameter(message, field, range, 0.6);
          has_effect[field->full_name()] = Fingerprint(prototype) != low;
          message.ParseFromString(saved);
        });
  }
  EXPECT_GT(has_effect.size(), 80);
  for (const auto& [name, effect] : has_effect) EXPECT_TRUE(effect) << name;
}

TEST(Organ, AnyAllowedValuesGiveASoundMesh) {
  for (int trial = 0; trial < 300; ++trial) {
    v1::OrganPrototype prototype = Completed(Examples()[trial % Examples().size()]);
    int draws = 0;
    ForEachParameter(
        prototype, [&](Message& message, const FieldDescriptor* field, const v1::Parameter& range) {
          const Random random = Random(trial).For(draws++);
          if (random.Chance(0.5F))
            SetParameter(message, field, range, Clamp(random.For(0).Uniform(-1, 2), 0, 1));
        });
    if (trial % 10 > 0) prototype.set_triangles(2 + trial % 7 * (trial % 41));
    SCOPED_TRACE(ToJson(prototype, false));
    const Surface surface = Built(prototype, trial % 3, trial % 2 == 0 ? 4 : 0.02F);
    ASSERT_GT(surface.triangle_count(), 0);
    ASSERT_LT(std::max(surface.triangle_count(), surface.positions.size()), 65535);
    ASSERT_TRUE(std::isfinite(surface.Area()));
    ASSERT_TRUE(
        std::ranges::all_of(surface.normals, [](Vec3 n) { return fabsf(Length(n) - 1) < 1e-4F; }));
    ASSERT_TRUE(std::ranges::all_of(
        surface.uvs, [](Vec2 uv) { return uv.x > 0 && uv.x < 1 && uv.y > 0 && uv.y < 1; }));
    ASSERT_FALSE(Must(MakeOrganForm(prototype, 1))->Paint(Tile{16}).color.empty());
  }
}

}  // namespace
}  // namespace sapwood::output_testing
