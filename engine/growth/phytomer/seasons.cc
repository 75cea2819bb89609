// Dormancy and the fall of leaves (section 2.5).
#include "engine/growth/phytomer/growth.h"

namespace sapwood::phytomer {
namespace {

// Each turn of the season is a pass over the whole plant, so they may not come without end.
constexpr float kShortestSeason = 1;

double EndOfSeason(const Growth& growth) {
  const float length = growth.SeasonDice()(growth.rules.phenology().time_to_senescence());
  return length < 0 ? kNever : growth.state.season.start + Max(length, kShortestSeason);
}

void BreakDormancy(Growth& growth) {
  Season& season = growth.state.season;
  season.dormant = 0;
  ++season.number;
  season.start = growth.now;
  season.turn_due = EndOfSeason(growth);
  season.flowering_due = growth.now + TimeToFlowering(growth);

  for (Expansion& part : growth.state.expansions) part.start = std::min(part.start, growth.now);
  for (size_t i = 0; i < growth.state.shoots.size(); ++i) {
    Shoot& shoot = growth.state.shoots[i];
    shoot.season_nodes = 0;
    const Dice dice = growth.ShootDice(shoot, 0).For(Stream::kSeason).For(season.number);
    WakeApex(growth, i, growth.now + dice(growth.TypeOf(shoot).proto->vegetative_bud_break_time()));
  }
  for (size_t i = 0; i < growth.state.buds.size(); ++i) ScheduleBud(growth, i);
  growth.memory.agenda.Rebuild(growth.state);
}

void EnterDormancy(Growth& growth) {
  SettleSizes(growth);  // Girth takes account of the leaves before they go.
  Season& season = growth.state.season;
  season.dormant = 1;
  const float length = growth.SeasonDice()(growth.rules.phenology().time_to_dormancy_break());
  season.turn_due = length < 0 ? kNever : growth.now + length;
  season.flowering_due = kNever;

  for (Shoot& shoot : growth.state.shoots) {
    if (shoot.apex == Apex::kDead) continue;
    shoot.apex = Apex::kResting;
    shoot.due = kNever;
    AddTerminalBuds(growth, shoot);
  }
  for (Bud& bud : growth.state.buds) bud.due = kNever;

  const Nodes& nodes = growth.graph.nodes;
  const bool deciduous = !growth.rules.phenology().evergreen();
  for (size_t row = 0; row < nodes.size(); ++row) {
    if (nodes.kind[row] == PartKind::kPeduncle ||
        (deciduous && nodes.kind[row] == PartKind::kPetiole)) {
      growth.memory.fallen.push_back(nodes.id[row]);
    }
  }
  // The shade of last summer's leaves goes with them.
  for (Phytomer& phytomer : growth.state.phytomers) phytomer.light = deciduous ? 1 : phytomer.light;
  SettleSizes(growth);
  ApplyBudRules(growth, v1::RULE_STAGE_DORMANCY);
}

}  // namespace

void StartFirstSeason(Growth& growth) {
  const v1::Phenology& phenology = growth.rules.phenology();
  const float wait = !phenology.starts_dormant()
                         ? 0
                         : growth.SeasonDice()(phenology.has_time_to_first_dormancy_break()
                                                   ? phenology.time_to_first_dormancy_break()
                                                   : phenology.time_to_dormancy_break());
  growth.state.season.turn_due = wait < 0 ? kNever : wait;
  growth.memory.agenda.Rebuild(growth.state);
}

void ReviseSeason(Growth& growth) {
  Season& season = growth.state.season;
  if (season.dormant == 0) {
    season.turn_due = std::max(EndOfSeason(growth), growth.now);
  } else if (season.turn_due == kNever) {
    const float wait = growth.SeasonDice()(growth.rules.phenology().time_to_dormancy_break());
    if (wait >= 0) season.turn_due = growth.now + wait;
  }
  growth.memory.agenda.Add(season.turn_due, Event::Kind::kSeason);
}

void OnSeasonTurn(Growth& growth) {
  if (growth.state.season.dormant != 0) {
    BreakDormancy(growth);
  } else {
    EnterDormancy(growth);
  }
}

void OnFlowering(Growth& growth) {
  growth.state.season.flowering_due = kNever;
  ApplyBudRules(growth, v1::RULE_STAGE_FLOWERING);
}

void OnShedding(Growth& growth) {
  growth.state.season.shedding_due = kNever;
  SettleSizes(growth);
  for (const Leaf& leaf : growth.state.leaves) {
    if (leaf.falls <= growth.now) {
      growth.memory.fallen.push_back(leaf.petiole);
    } else {
      growth.state.season.shedding_due = std::min(growth.state.season.shedding_due, leaf.falls);
    }
  }
  SettleSizes(growth);
}

}  // namespace sapwood::phytomer
