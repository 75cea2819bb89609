#include "engine/growth/rhizomorph/system.h"

#include <algorithm>

namespace sapwood::rhizomorph {

Potentials Balance(Totals shoot, Totals root, double age_days) {
  constexpr double kSeedReserveDays = 182;
  const float vigour = Min(shoot.flux, root.flux);
  // As printed, the split gives both systems the same potential. This weight favours the one whose
  // resource is short, so that drought turns growth to the roots.
  const float weight = Clamp(root.flux / Max(shoot.flux, 1e-9F), 0.1F, 10);
  const float each = vigour / Max(weight * shoot.maintenance + root.maintenance, 1e-9F);
  if (age_days < kSeedReserveDays) return {Clamp(weight * each, 0.25F, 1), 1};
  return {Min(weight * each, 1), Min(each, 1)};
}

Vec3 BudDirection(const Segment& segment, float half_turns, float radians) {
  const float azimuth = Radians(137.5F) * (segment.rank + segment.axis % 97) + kPi * half_turns;
  // FrameOf spins freely about a root that points straight down, which would bunch its branches.
  const Quat frame = segment.direction.z >= 0
                         ? FrameOf(segment)
                         : RotationBetween(-UnitZ(), segment.direction) * AxisAngle(UnitX(), kPi);
  return Normalized(
      frame * Vec3{sinf(radians) * cosf(azimuth), sinf(radians) * sinf(azimuth), cosf(radians)});
}

int32_t System::Add(Segment segment) {
  segment.id = next_id;
  next_id += 2;
  if (segment.parent != kNoRow) {
    const Segment& parent = segments[segment.parent];
    segment.end = parent.end;
    segment.light = parent.light;
    segment.vertical = parent.vertical;
    segment.depth = std::min(parent.depth + 1, 65535);
    segment.order = std::min(parent.order + 1 - segment.continues, 255);
  }
  segments.push_back(segment);
  return static_cast<int32_t>(segments.size()) - 1;
}

int32_t System::Branch(int32_t parent, Vec3 direction, float diameter, float birth_day) {
  return Add({.parent = parent,
              .axis = next_axis++,
              .direction = direction,
              .diameter = diameter,
              .birth_day = birth_day});
}

int32_t System::Continue(int32_t parent, Vec3 direction, float diameter, float birth_day) {
  segments[parent].is_tip = 0;
  return Add({.parent = parent,
              .axis = segments[parent].axis,
              .direction = direction,
              .diameter = diameter,
              .birth_day = birth_day,
              .rank = static_cast<uint16_t>(segments[parent].rank + 1),
              .continues = 1});
}

void System::Lengthen(int32_t row, float metres) {
  segments[row].length += metres;
  segments[row].end += segments[row].direction * metres;
}

std::vector<float> System::SignalAndThicken(float dominance, float decay) {
  std::vector<float> signal(segments.size());
  std::vector<float> sections(segments.size());
  for (size_t row = segments.size(); row-- > 0;) {
    Segment& segment = segments[row];
    signal[row] = decay * signal[row] + (segment.is_tip != 0 ? dominance : 0);
    segment.diameter = Max(segment.diameter, sqrtf(sections[row]));
    if (segment.parent == kNoRow) continue;
    signal[segment.parent] += signal[row];
    sections[segment.parent] += segment.diameter * segment.diameter;
  }
  return signal;
}

float System::Maintenance(float internode, float tip_diameter) const {
  double sum = 0;
  for (const Segment& segment : segments) sum += segment.length * segment.diameter;
  return static_cast<float>(sum / (internode * tip_diameter));
}

std::vector<float> System::Allot(std::span<const Demand> demands, float bonus) const {
  std::vector<float> signal(segments.size());
  std::vector<float> rate(
      segments.size());  // First the weighted signals, then the vigour for each unit.
  double growth = 0;
  double total = 0;
  for (const Demand& demand : demands) {
    signal[demand.row] = demand.signal;
    rate[demand.row] = bonus * demand.signal;
    growth += demand.growth;
    total += demand.signal;
  }
  for (size_t row = segments.size(); row-- > 0;) {
    const Segment& segment = segments[row];
    if (segment.parent == kNoRow) continue;
    signal[segment.parent] += signal[row];
    rate[segment.parent] += (segment.continues != 0 ? bonus : 1) * signal[row];
  }
  for (size_t row = 0; row < segments.size(); ++row) {
    const Segment& segment = segments[row];
    if (rate[row] <= 0) continue;
    const float supply = segment.parent == kNoRow
                             ? growth / total
                             : rate[segment.parent] * (segment.continues != 0 ? bonus : 1);
    rate[row] = supply * signal[row] / rate[row];
  }
  std::vector<float> allotted(demands.size());
  std::ranges::transform(demands, allotted.begin(), [&](const Demand& demand) {
    return rate[demand.row] * bonus * demand.signal;
  });
  return allotted;
}

void System::Remove(std::vector<uint8_t> gone) {
  std::vector<int32_t> moved_to(segments.size(), kNoRow);
  int32_t kept = 0;
  for (size_t row = 0; row < gone.size(); ++row) {
    Segment segment = segments[row];
    if (gone[row] != 0 || (segment.parent != kNoRow && moved_to[segment.parent] == kNoRow))
      continue;
    if (segment.parent != kNoRow) segment.parent = moved_to[segment.parent];
    moved_to[row] = kept;
    segments[kept++] = segment;
  }
  segments.resize(kept);
}

void System::FollowCut(const PlantGraph& graph, int buds) {
  std::vector<uint8_t> gone(segments.size());
  for (size_t row = 0; row < segments.size(); ++row) {
    const Segment& segment = segments[row];
    gone[row] = graph.FindNode(segment.id) == kNoRow;
    if (gone[row] != 0 && segment.parent != kNoRow) segments[segment.parent].buds = buds;
  }
  Remove(std::move(gone));
}

int32_t System::PublishOne(const Segment& segment, int32_t parent_row, PartKind kind, int style,
                           PlantGraph& graph) const {
  graph.next_part_id = segment.id;
  graph.next_shoot_id = segment.axis;
  if (segment.continues == 0) graph.AddShoot(segment.order, segment.order == 0 ? 0 : 1);
  return graph.AddNode(
      {.parent = parent_row,
       .shoot = segment.axis,
       .kind = kind,
       .continues = segment.continues != 0,
       .style = static_cast<uint8_t>(style),
       .birth_day = segment.birth_day,
       .rotation = Inverse(parent_row == kNoRow ? Quat{} : graph.nodes.orientation[parent_row]) *
                   FrameOf(segment),
       .length = Max(segment.length, 1e-5F),
       .radius = segment.diameter / 2});
}

bool System::IsSound(uint32_t first_id) const {
  PartId least_id = first_id;
  ShootId least_axis = first_id;
  std::vector<uint8_t> continued(segments.size());
  for (size_t row = 0; row < segments.size(); ++row) {
    const Segment& segment = segments[row];
    const bool at_base = segment.parent == kNoRow;
    if (segment.id < least_id || segment.id >= next_id ||
        (!at_base && static_cast<size_t>(segment.parent) >= row) || segment.length < 0 ||
        segment.diameter < 0 || segment.light < 0 || fabsf(Length(segment.direction) - 1) > 0.01F ||
        segment.continues > 1) {
      return false;
    }
    if (segment.continues != 0
            ? at_base || segment.axis != segments[segment.parent].axis ||
                  continued[segment.parent]++ != 0 || segments[segment.parent].is_tip != 0
            : segment.axis < least_axis) {
      return false;
    }
    least_id = segment.id + 2;
    least_axis = std::max(least_axis, segment.axis + 1);
  }
  return least_id <= next_id && least_axis <= next_axis && next_id < (1U << 31) &&
         next_axis < (1U << 31);
}

}  // namespace sapwood::rhizomorph
