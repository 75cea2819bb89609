// Shoots and internodes from plant XML, and the state that lets an imported plant grow on.
#include <map>

#include "absl/container/flat_hash_set.h"
#include "engine/growth/phytomer/equations.h"
#include "engine/growth/phytomer/xml/attributes.h"
#include "engine/growth/phytomer/xml/import.h"
#include "engine/growth/phytomer/xml/plant_xml.h"
#include "engine/plant/graph_storage.h"

namespace sapwood::phytomer {
namespace {

constexpr double kOldest = 365'000;  // Days.

Vec3 ReadVector(XmlInput& input, Element parent, const char* tag) {
  const std::vector<double> v = input.Numbers(input.Required(parent, tag), 3);
  return {static_cast<float>(v[0]), static_cast<float>(v[1]), static_cast<float>(v[2])};
}

// What later phytomers need of one that has been read.
struct ReadNode {
  PartId id = kNoPart;
  Vec3 stem = Axes{}.stem;
  std::vector<Vec3> petioles = {Axes{}.petiole};  // The first segment of each.
};

class ShootReader {
 public:
  explicit ShootReader(Import& import)
      : import_(import), input_(import.input), growth_(import.growth) {}

  absl::Status ReadAll(Element instance) {
    const std::vector<Element> shoots = XmlInput::Children(instance, "shoot");
    for (const Element element : shoots) {
      if (!listed_.insert(input_.IntegerAttribute(element, "ID", 0, INT32_MAX)).second)
        input_.Fail(element, "another <shoot> has the same ID");
    }
    for (size_t i = 0; i < shoots.size() && input_.ok(); ++i) RETURN_IF_ERROR(ReadShoot(shoots[i]));
    return input_.status();
  }

  // The file has no vegetative buds. Each node without a branch gets its species' own: waiting if
  // it is young enough not to have had its chance yet, else resting.
  void AssumeBuds() {
    const std::vector<Bud> floral = std::exchange(growth_.state.buds, {});
    absl::flat_hash_set<PartId> leafy;
    for (const Leaf& leaf : growth_.state.leaves) leafy.insert(leaf.phytomer);
    for (const PartId id : from_helios_) {
      if (!branched_.contains(id)) AddAxillaryBuds(growth_, growth_.PhytomerOf(id));
    }
    std::erase_if(growth_.state.buds,
                  [](const Bud& bud) { return bud.kind != BudKind::kVegetative; });
    for (Bud& bud : growth_.state.buds) {
      const Phytomer& phytomer = growth_.PhytomerOf(bud.phytomer);
      const Shoot& shoot = growth_.ShootOf(phytomer);
      const v1::ShootType& type = *growth_.TypeOf(shoot).proto;
      const float age = (shoot.nodes - 1 - phytomer.rank) * Typical(type.phyllochron_min());
      const bool young = bud.due == kNever ? leafy.empty() || leafy.contains(bud.phytomer)
                                           : age < Typical(type.vegetative_bud_break_time());
      if (!young)
        bud = {.phytomer = bud.phytomer,
               .state = BudState::kResting,
               .slot = bud.slot,
               .type = bud.type,
               .spin = bud.spin};
    }
    growth_.state.buds.insert(growth_.state.buds.end(), floral.begin(), floral.end());
  }

 private:
  // The node that a shoot starts from, with only the petiole that it names. Empty on failure.
  std::optional<ReadNode> ReadParent(Element element, int id) {
    const int parent = input_.Integer(element, "parent_shoot_ID", -1, INT32_MAX);
    const size_t node = input_.Integer(element, "parent_node_index", 0, INT32_MAX);
    const size_t petiole = input_.Integer(element, "parent_petiole_index", 0, 255);
    if (!input_.ok()) return std::nullopt;
    if (parent < 0) return ReadNode{};
    const auto fail = [&](const char* tag, const std::string& reason) {
      input_.Fail(input_.Optional(element, tag), absl::StrCat("shoot ", id, " ", reason));
      return std::nullopt;
    };
    if (!listed_.contains(parent))
      return fail("parent_shoot_ID", absl::StrCat("has parent ", parent, ", which is missing"));
    const auto found = read_.find(parent);
    if (found == read_.end()) {
      return fail(
          "parent_shoot_ID",
          absl::StrCat("has parent ", parent,
                       ", which does not come before it; that is a cycle, or the wrong order"));
    }
    if (node >= found->second.size()) {
      return fail("parent_node_index",
                  absl::StrCat("starts at node ", node, " of shoot ", parent, ", which has ",
                               found->second.size(), " nodes"));
    }
    ReadNode from = found->second[node];
    if (petiole >= from.petioles.size()) {
      return fail("parent_petiole_index",
                  absl::StrCat("starts at petiole ", petiole, " of a node that has ",
                               from.petioles.size()));
    }
    from.petioles = {from.petioles[petiole]};
    return from;
  }

  absl::Status ReadShoot(Element element) {
    const int id = input_.IntegerAttribute(element, "ID", 0, INT32_MAX);
    const std::vector<Element> phytomers = XmlInput::Children(element, "phytomer");
    if (phytomers.empty()) {  // Helios keeps the husk of a pruned shoot.
      read_[id];
      return absl::OkStatus();
    }
    const Element label = input_.Required(element, "shoot_type_label");
    const int type = import_.Found(
        label, growth_.rules.FindType(
                   XmlInput::Text(label),
                   absl::StrCat("species ", Quoted(growth_.rules.species->proto->name()))));
    std::optional<ReadNode> node = ReadParent(element, id);
    InternodeAngles first{.first = true,
                          .base_rotation = ReadVector(input_, element, "base_rotation")};
    if (!input_.ok()) return input_.status();

    const Element own = input_.Optional(element, "sapwood_shoot");
    const v1::ShootType& usual = *growth_.rules.types[type].proto;
    const float curvature =
        own ? ReadAttribute<float>(input_, own, "curvature")
            : HeliosCurvature(growth_.rules.species->proto->name(), usual.name(),
                              Typical(usual.gravitropic_curvature()));
    const bool continues =
        CarriesOn(node->id, own ? input_.IntegerAttribute(own, "continues", 0, 1) == 1
                                : first.base_rotation.x == 0);
    AddShoot(own, id, type, node->id, continues);
    std::vector<ReadNode>& nodes = read_[id];
    for (size_t i = 0; i < phytomers.size() && input_.ok(); ++i) {
      RETURN_IF_ERROR(Charged(growth_, [&] {
        node = ReadInternode(input_.Required(phytomers[i], "internode"), *node,
                             i == 0 ? first : InternodeAngles{}, curvature, i > 0 || continues);
      }));
      nodes.push_back(*node);
    }
    if (!own) {
      growth_.state.shoots.back().season_nodes = phytomers.size();
      WakeApex(growth_, growth_.state.shoots.size() - 1,
               growth_.now + Typical(usual.phyllochron_min()) / 2);
    }
    return absl::OkStatus();
  }

  // A shoot that goes straight on from its parent's tip takes over from that apex.
  bool CarriesOn(PartId parent, bool straight) {
    if (parent == kNoPart) return false;
    branched_.insert(parent);
    Shoot& shoot = growth_.ShootOf(growth_.PhytomerOf(parent));
    if (!straight || shoot.tip != parent || !carried_on_.insert(parent).second) return false;
    shoot.apex = Apex::kDead;
    shoot.due = kNever;
    return true;
  }

  void AddShoot(Element own, int file_id, int type, PartId parent, bool continues) {
    PlantGraph& graph = growth_.graph;
    Shoot shoot =
        own ? ReadRecord<Shoot>(input_, own)
            : Shoot{.key = growth_.PlantDice().random().For(Stream::kShoot).For(file_id).key()};
    if (own) import_.shoot_ids[graph.next_shoot_id] = shoot.id;
    const int order = parent == kNoPart
                          ? 0
                          : graph.shoots.order[graph.FindShoot(growth_.PhytomerOf(parent).shoot)] +
                                (continues ? 0 : 1);
    shoot.id = graph.AddShoot(order, type);
    shoot.type = type;
    growth_.state.shoots.push_back(shoot);
  }

  void ReadAngles(Element element, InternodeAngles& angles) {
    const char* phyllotaxis = input_.Optional(element, "phyllotactic_angle") &&
                                      !input_.Optional(element, "internode_phyllotactic_angle")
                                  ? "phyllotactic_angle"
                                  : "internode_phyllotactic_angle";
    angles.pitch = import_.Angle(element, "internode_pitch");
    angles.phyllotaxis = import_.Angle(element, phyllotaxis);
    angles.segments = input_.Integer(element, "internode_length_segments", 1, kMostSegments, 1);
    for (const auto& [tag, list] :
         {std::pair{"curvature_perturbations", &angles.curvature_perturbations},
          {"yaw_perturbations", &angles.yaw_perturbations}}) {
      const Element found = input_.Optional(element, tag);
      if (!found) continue;
      const std::vector<double> values = input_.Numbers(found, angles.segments);
      list->assign(values.begin(), values.end());
    }
  }

  ReadNode ReadInternode(Element element, const ReadNode& before, InternodeAngles angles,
                         float curvature, bool continues) {
    float length = import_.Length(element, "internode_length");
    const float radius = import_.Length(element, "internode_radius");
    float full_length = import_.Length(element, "internode_length_max", length);
    angles.curving = curvature * full_length;
    ReadAngles(element, angles);
    const Element own = input_.Optional(element, "sapwood_internode");
    if (!input_.ok()) return before;

    const Course course = WalkInternode({before.stem, before.petioles[0]}, angles);
    // One straight segment stands for all of Helios's, and ends where they do.
    const float straightness = angles.segments == 1 ? 1 : Length(course.chord);
    length *= straightness;
    full_length = Max(length, full_length * straightness);
    Shoot& shoot = growth_.state.shoots.back();
    const TypeRules& type = growth_.TypeOf(shoot);
    const Phytomer parent = before.id == kNoPart ? Phytomer{.end = growth_.graph.origin}
                                                 : growth_.PhytomerOf(before.id);
    const Quat frame =
        Normalized(FrameOf(course) * TurnZ(own ? ReadAttribute<float>(input_, own, "roll") : 0));
    const Phytomer phytomer{growth_.graph.next_part_id, shoot.id, shoot.nodes++, frame,
                            parent.end + frame * UnitZ() * full_length};
    if (own) {
      NoteOwnPart(import_, own, length, 0);
    } else {
      import_.GrowOn(full_length > 0 ? length / full_length : 1,
                     Typical(type.proto->elongation_rate_max()), length, 0);
      from_helios_.push_back(phytomer.id);
    }
    growth_.graph.AddNode(
        {.parent = before.id == kNoPart ? kNoRow : growth_.graph.FindNode(before.id),
         .shoot = shoot.id,
         .continues = continues,
         .style = static_cast<uint8_t>(type.stem_style),
         .birth_day = own ? ReadAttribute<float>(input_, own, "birth_day") : 0,
         .rotation = Normalized(Inverse(parent.frame) * frame),
         .length = length,
         .radius = radius});
    growth_.state.phytomers.push_back(phytomer);
    shoot.tip = phytomer.id;
    ReadNode node{phytomer.id, course.last,
                  ReadPetioles(element, phytomer, course, /*add_floral_buds=*/!own)};
    if (own) AddOwnBudsAndBlooms(import_, own, phytomer);
    return node;
  }

  std::vector<Vec3> ReadPetioles(Element internode, const Phytomer& phytomer, const Course& course,
                                 bool add_floral_buds) {
    const TypeRules& type = growth_.TypeOf(growth_.ShootOf(phytomer));
    const std::vector<Element> elements = XmlInput::Children(internode, "petiole");
    const int count = static_cast<int>(elements.size());
    std::vector<Vec3> directions;
    for (int i = 0; i < count && input_.ok(); ++i) {
      const PetioleTags tags = ReadPetioleTags(import_, elements[i], type, course, i, count);
      const Element own = input_.Optional(elements[i], "sapwood_petiole");
      if (!input_.ok()) break;
      directions.push_back(tags.walk.Segment(0));
      if (own) {
        AddOwnPetiole(import_, tags, own, phytomer);
      } else {
        AddHeliosPetiole(import_, tags, phytomer, course);
      }
      const std::vector<Element> buds = XmlInput::Children(elements[i], "floral_bud");
      for (const Element bud : buds)
        ReadFloralBud(import_, bud, phytomer, {course.last, directions.back()}, buds.size(),
                      add_floral_buds);
    }
    // A bare node still hinges what follows it, so it gets straight stand-ins for its petioles.
    const int usual =
        std::max(1L, lroundf(Typical(type.proto->phytomer().petiole().petioles_per_internode())));
    for (int i = directions.size(); i < usual; ++i)
      directions.push_back(PetioleWalk(course, i, usual, 45, 0).Segment(0));
    return directions;
  }

  Import& import_;
  XmlInput& input_;
  Growth& growth_;
  absl::flat_hash_set<int> listed_;            // The IDs of all the file's shoots.
  std::map<int, std::vector<ReadNode>> read_;  // Those read so far.
  absl::flat_hash_set<PartId> branched_;
  absl::flat_hash_set<PartId> carried_on_;
  std::vector<PartId> from_helios_;  // Internodes without Sapwood's additions.
};

// Takes a plant with no parts through its seasons. One that is in leaf cannot be dormant.
absl::Status AssumeSeason(PhytomerGrower& grower, Growth& growth, Element instance) {
  RETURN_IF_ERROR(grower.Advance(growth.now, growth.graph, *growth.around));
  const bool in_leaf =
      instance.find_node([](Element element) { return XmlInput::Is(element, "leaf"); });
  if (grower.IsDormant(growth.now) && in_leaf && !growth.rules.phenology().evergreen())
    OnSeasonTurn(growth);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<ImportedPlant> ReadPlantXml(XmlInput& input, Element instance,
                                           const PhytomerModel& model, Vec3 offset, Random random,
                                           const Surroundings& around) {
  input.IntegerAttribute(instance, "ID", INT32_MIN, INT32_MAX);
  PlantGraph graph{.origin = ReadVector(input, instance, "base_position") + offset};
  if (Length(graph.origin) > 1e5F)
    input.Fail(input.Optional(instance, "base_position"),
               "<base_position> must be within 100 km of the origin");
  const double age = input.Number(instance, "plant_age", 0, kOldest);
  const Element own = input.Optional(instance, "sapwood_plant");
  PhytomerGrower grower(model.rules(), {.season = own ? ReadRecord<Season>(input, own)
                                                      : Season{.key = random.key()}});
  RETURN_IF_ERROR(input.status());

  Growth growth = grower.At(age, graph, &around);
  if (!own) {
    StartFirstSeason(growth);
    RETURN_IF_ERROR(AssumeSeason(grower, growth, instance));
  }
  Import import{input, growth};
  ShootReader shoots(import);
  RETURN_IF_ERROR(shoots.ReadAll(instance));
  shoots.AssumeBuds();
  if (own) {
    for (const Element root : XmlInput::Children(own, "root")) {
      if (graph.shoots.size() == 0) graph.AddShoot(0, 0);
      AddOwnSegments(import, root, kNoRow, graph.shoots.id[0], PartKind::kRoot);
    }
    const auto next_part_id = ReadAttribute<PartId>(input, own, "next_part_id");
    const auto next_shoot_id = ReadAttribute<ShootId>(input, own, "next_shoot_id");
    RETURN_IF_ERROR(input.status());
    RestoreIds(import, next_part_id, next_shoot_id);
  }

  // The checks that guard the store also catch additions that were edited into nonsense.
  PlantBlob blob;
  SaveGraph(graph, blob);
  grower.Save(blob);
  const v1::Species& species = *model.rules()->species->proto;
  absl::StatusOr<std::unique_ptr<Grower>> checked = model.Load(blob, age, graph);
  if (!checked.ok() || !LoadGraph(blob, species.organs_size(), species.stem_styles_size()).ok()) {
    input.Fail(instance,
               "the plant's <sapwood_...> elements disagree with the rest of it, such as its age; "
               "remove them to read it as a Helios file");
    return input.status();
  }
  (*checked)->Settle(age, graph);
  return ImportedPlant{std::move(graph), *std::move(checked), age};
}

}  // namespace sapwood::phytomer
