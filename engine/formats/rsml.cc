#include "engine/formats/rsml.h"

#include <map>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "sapwood/v1/species.pb.h"

namespace sapwood {
namespace {

using Element = pugi::xml_node;

constexpr int kDeepestOrder = 64;
constexpr double kAssumedPixel = 1e-4;  // Metres.
constexpr float kLargestCoordinate = 1e5F;

class RsmlReader {
 public:
  explicit RsmlReader(XmlInput& input)
      : input_(input), metadata_(input.Optional(input.root(), "metadata")) {}

  // In the file's own coordinates.
  std::vector<TracedPlant> ReadPlants() {
    std::vector<TracedPlant> plants;
    for (const Element plant :
         XmlInput::Children(input_.Required(input_.root(), "scene"), "plant")) {
      TracedPlant roots;
      for (const Element root : XmlInput::Children(plant, "root")) ReadRoot(root, -1, 0, roots);
      if (!roots.empty()) plants.push_back(std::move(roots));
    }
    if (plants.empty()) input_.Fail(input_.root(), "the file has no <root>");
    return plants;
  }

  // Some writers divide by the resolution and some multiply. No scan has under one dot to its unit.
  double Scale(std::string& said) {
    static const auto& units = *new std::map<std::string, double>{
        {"m", 1},     {"meter", 1}, {"metre", 1}, {"cm", 0.01},     {"mm", 1e-3},
        {"um", 1e-6}, {"µm", 1e-6}, {"nm", 1e-9}, {"inch", 0.0254}, {"in", 0.0254}};
    const Element element = input_.Optional(metadata_, "unit");
    const std::string unit = absl::AsciiStrToLower(XmlInput::Text(element));
    if (unit.empty() || unit.starts_with("pixel") || unit == "px") {
      said = "a guess, since it gives no scale";
      return kAssumedPixel;
    }
    if (!units.contains(unit))
      input_.Fail(element, absl::StrCat("the unit ", Quoted(unit),
                                        " is not known; give the scale (--scale METRES)"));
    const double resolution = input_.Number(metadata_, "resolution", 1e-12, 1e12, 1);
    said = absl::StrCat(unit, " at resolution ", resolution);
    return input_.ok() ? units.at(unit) * std::min(resolution, 1 / resolution) : 1;
  }

  std::string DepthAxis(const std::vector<TracedPlant>& plants) {
    if (!has_z_ || absl::StartsWithIgnoreCase(
                       XmlInput::Text(input_.Optional(metadata_, "software")), "archisimple"))
      return "+y";
    double fall = 0;
    for (const TracedRoot& root : plants[0])
      fall += plants[0][0].points[0].z - root.points.back().z;
    return fall >= 0 ? "-z" : "+z";
  }

 private:
  float Number(Element element, const char* what, const std::string& text) {
    float value = 0;
    if (absl::SimpleAtof(text, &value) && std::abs(value) < 1e12F) return value;
    input_.Fail(element, absl::StrCat("the ", what, " of <", element.name(), "> is ", Quoted(text),
                                      "; it must be a number"));
    return 0;
  }

  static pugi::xml_attribute Attribute(Element element, const char* name) {
    return element.find_attribute([name](pugi::xml_attribute attribute) {
      return absl::EqualsIgnoreCase(attribute.name(), name);
    });
  }

  void ReadRoot(Element element, int parent, int order, TracedPlant& roots) {
    if (order > kDeepestOrder)
      input_.Fail(element, absl::StrCat("roots branch more than ", kDeepestOrder, " deep"));
    TracedRoot root{parent};
    for (const Element point : XmlInput::Children(
             input_.Required(input_.Required(element, "geometry"), "polyline"), "point")) {
      const pugi::xml_attribute z = Attribute(point, "z");
      root.points.push_back({Number(point, "x", Attribute(point, "x").value()),
                             Number(point, "y", Attribute(point, "y").value()),
                             z ? Number(point, "z", z.value()) : 0});
      has_z_ |= root.points.back().z != 0;
    }
    if (root.points.empty()) input_.Fail(element, "this <root> has no <point>");
    if (!input_.ok()) return;
    for (const Element function :
         XmlInput::Children(input_.Optional(element, "functions"), "function")) {
      if (!SameName(Attribute(function, "name").value(), "diameter")) continue;
      for (const Element sample : XmlInput::Children(function, "sample")) {
        const pugi::xml_attribute value = Attribute(sample, "value");
        root.diameters.push_back(
            Number(sample, "value", value ? value.value() : XmlInput::Text(sample)));
        if (root.diameters.back() < 0) input_.Fail(sample, "a diameter is negative");
      }
    }
    if (!root.diameters.empty()) root.diameters.resize(root.points.size(), root.diameters.back());
    roots.push_back(std::move(root));
    const int index = static_cast<int>(roots.size()) - 1;
    for (const Element lateral : XmlInput::Children(element, "root"))
      ReadRoot(lateral, index, order + 1, roots);
  }

  XmlInput& input_;
  Element metadata_;
  bool has_z_ = false;
};

// The turn that takes the file's downward axis to -z.
absl::StatusOr<Quat> Upright(const std::string& axis) {
  const std::string name = absl::AsciiStrToLower(absl::StripPrefix(axis, "+"));
  for (const auto& [letter, direction] :
       {std::pair{"x", UnitX()}, {"y", UnitY()}, {"z", UnitZ()}}) {
    if (name == letter) return RotationBetween(direction, -UnitZ());
    if (name == absl::StrCat("-", letter)) return RotationBetween(-direction, -UnitZ());
  }
  return absl::InvalidArgumentError(absl::StrCat("depth_axis is ", Quoted(axis),
                                                 "; it must be one of +x, -x, +y, -y, +z and -z"));
}

void AddPoint(Element root, Vec3 point, float diameter) {
  Element element = root.child("geometry").child("polyline").append_child("point");
  element.append_attribute("x") = point.x;
  element.append_attribute("y") = point.y;
  element.append_attribute("z") = point.z;
  root.child("functions").child("function").append_child("sample").append_attribute("value") =
      diameter;
}

void WriteRoots(const PlantView& plant, Element element) {
  const Nodes& nodes = plant.graph->nodes;
  std::vector<Element> root_of(nodes.size());
  for (size_t row = 0; row < nodes.size(); ++row) {
    if (nodes.kind[row] != PartKind::kRoot) continue;
    const Element parent = nodes.parent[row] == kNoRow ? Element() : root_of[nodes.parent[row]];
    Element& root = root_of[row] = parent;
    if (nodes.continues[row] == 0 || !parent) {
      root = (parent ? Element(parent) : element).append_child("root");
      root.append_attribute("ID") = absl::StrCat(plant.id, "-", nodes.id[row]).c_str();
      root.append_attribute("label") = parent ? "lateral" : "primary";
      root.append_child("geometry").append_child("polyline");
      Element function = root.append_child("functions").append_child("function");
      function.append_attribute("name") = "diameter";
      function.append_attribute("domain") = "polyline";
      AddPoint(root, nodes.base[row], 2 * nodes.radius[row]);
    }
    AddPoint(root, nodes.tip(row), 2 * nodes.radius[row]);
  }
}

}  // namespace

absl::StatusOr<std::vector<TracedPlant>> ReadRsml(XmlInput& input, const RsmlOverrides& overrides,
                                                  std::vector<std::string>& warnings) {
  RsmlReader reader(input);
  std::vector<TracedPlant> plants = reader.ReadPlants();
  std::string said = "as asked";
  const double scale = overrides.scale_m ? *overrides.scale_m : reader.Scale(said);
  RETURN_IF_ERROR(input.status());
  const std::string axis =
      overrides.depth_axis.empty() ? reader.DepthAxis(plants) : overrides.depth_axis;
  ASSIGN_OR_RETURN(const Quat upright, Upright(axis));
  for (TracedPlant& plant : plants) {
    for (TracedRoot& root : plant) {
      for (float& diameter : root.diameters) diameter = Min(diameter * scale, 100);
      for (Vec3& point : root.points) {
        point = upright * point * scale;
        if (!(Length(point) < kLargestCoordinate))
          return absl::InvalidArgumentError(
              "a root lies over 100 km from the origin; check the scale");
      }
    }
  }
  if (scale != 1 || axis != "-z") {
    warnings.push_back(absl::StrCat("took one unit of the RSML as ", scale, " m (", said,
                                    ") and depth along ", axis,
                                    "; --scale and --depth-axis override them"));
  }
  return plants;
}

absl::StatusOr<std::string> WriteRsml(const SceneView& view) {
  pugi::xml_document document;
  Element rsml = document.append_child("rsml");
  Element metadata = rsml.append_child("metadata");
  for (const auto& [tag, text] : {std::pair{"version", "1"},
                                  {"unit", "m"},
                                  {"resolution", "1"},
                                  {"last-modified", "1970-01-01T00:00:00"},
                                  {"software", "sapwood"},
                                  {"user", ""},
                                  {"file-key", ""}}) {
    metadata.append_child(tag).text() = text;
  }
  Element scene = rsml.append_child("scene");
  for (const PlantView& plant : view.plants) {
    Element element = scene.append_child("plant");
    element.append_attribute("ID") = plant.id;
    element.append_attribute("label") = plant.species->name().c_str();
    WriteRoots(plant, element);
    if (!element.first_child()) scene.remove_child(element);
  }
  if (!scene.first_child())
    return absl::FailedPreconditionError(
        "no plant has roots to write; give the scene soil (--soil or --roots) and time to grow");
  std::ostringstream out;
  document.save(out, " ");
  return std::move(out).str();
}

}  // namespace sapwood
