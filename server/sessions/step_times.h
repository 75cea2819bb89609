// Where the time of steps goes.
#pragma once

#include <map>
#include <mutex>
#include <string>

#include "server/sessions/gate.h"

namespace sapwood {

class World;

// Thread-safe.
class StepTimes {
 public:
  struct Total {
    double seconds = 0;
    double plant_days = 0;
  };

  // By the growth model of the world's plants: "phytomer", "tree" and so on, "mixed" or "none".
  void AddGrowth(const World& world, double seconds, double days);
  // As "motion".
  void AddMotion(double seconds);

  std::map<std::string, Total> totals() const;

 private:
  void Add(const std::string& model, const Total& amount);

  mutable std::mutex mutex_;
  std::map<std::string, Total> totals_;  // Guarded by mutex_.
};

// The gate that all simulation passes, and the record of the time spent inside.
struct SimulationGate : Gate {
  using Gate::Gate;

  StepTimes times;
};

}  // namespace sapwood
