// The command line, as typed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace sapwood::cli {

// Which server answers.
struct ServerArguments {
  std::string address;  // If empty, a private server starts.
  std::string data;
  std::string backend;
  std::optional<int> threads;
  std::string token;
  bool tls = false;
  std::string ca_file;  // Implies TLS.
  std::string name;     // Behind a proxy, the server for calls that name no session.
};

struct TimeArguments {
  std::optional<double> days;
  std::optional<double> years;
  std::optional<double> hours;
  std::optional<double> seconds;
  std::string until;
  std::string season;

  std::optional<double> InDays() const { return years ? *years * 365 : hours ? *hours / 24 : days; }
};

// What follows growth, in this order.
struct AfterArguments {
  std::string edits;
  std::optional<double> tie;
  std::optional<double> wilt;
  std::optional<double> rewater;
  std::optional<double> wind;
  std::optional<double> seconds;
};

struct GroundArguments {
  std::string soil;  // A texture, or the file of a profile.
  std::string management;
  std::vector<std::string> ample;
  std::string roots;
  std::optional<double> rain;
  std::optional<double> temperature;
  std::optional<double> radiation;
  std::optional<double> latitude;
  std::string weather;
  std::string start_date;
  std::string date_order;
  bool repeat_weather = false;
};

struct CropArguments {
  bool field = false;
  std::optional<double> density;
  bool from_seed = false;
  std::optional<double> transplant_age;
  std::optional<double> flowering_day;
  std::optional<double> maturity_day;
};

struct SceneArguments {
  std::string source;
  std::string species;
  std::optional<uint64_t> seed;
  std::vector<std::string> settings;  // PATH=VALUE
  std::vector<std::string> organs;    // NAME=FILE
  bool empty = false;
  std::optional<bool> schedule;

  std::string position;
  std::optional<uint32_t> count;
  std::optional<double> spacing;
  std::optional<uint32_t> rows;
  std::optional<double> row_spacing;
  std::optional<double> jitter;
  std::string scatter;
  std::optional<double> germination;
  std::vector<std::string> mix;  // SPECIES or SPECIES=WEIGHT
  CropArguments crop;

  std::vector<std::string> obstacles;
  std::string up;
  double mesh_scale = 1;
  bool avoid = false;
  bool physics = false;
  bool motion = false;

  GroundArguments ground;
  std::optional<double> scale;
  std::string depth_axis;
};

struct OutputArguments {
  std::vector<std::string> paths;
  std::vector<std::string> series_paths;
  std::string lod;
  std::vector<uint32_t> plants;
  bool per_plant = false;
  bool with_obstacles = false;
  std::optional<uint32_t> triangle_budget;

  bool instancing = false;
  bool compress = false;
  bool wind_data = false;
  std::optional<double> animate;

  std::string size;
  std::optional<uint32_t> samples;
  std::optional<double> azimuth;
  std::optional<double> elevation;
  std::optional<double> fov;
  std::optional<double> zoom;
  std::string camera;
  std::string look_at;
  std::string sun;
  std::optional<double> cloud;
  bool no_ground = false;
  bool show_roots = false;
};

// Beside these, an edit uses SceneArguments: `source` is what --add names.
struct EditArguments {
  std::string json;  // A file, "-" for standard input, or the JSON itself.
  std::vector<uint32_t> plants;
  std::vector<uint32_t> remove_plants;
  std::vector<uint32_t> prune_parts;
  std::vector<uint32_t> prune_shoots;
  std::optional<double> prune_above;
  std::optional<double> prune_roots_below;
  std::optional<double> remove_leaves_below;
  bool remove_leaves = false;
  bool harvest = false;
  std::optional<double> irrigate;
  std::optional<double> irrigate_litres;
  std::optional<double> fertilise;
  std::optional<double> fertilise_kg_ha;
  std::vector<uint32_t> remove_obstacles;
  bool water = false;
  bool withhold = false;
  bool release = false;
  std::optional<double> tie;
  std::optional<double> wind;
  std::vector<std::string> pins;    // ID or ID=X,Y,Z
  std::vector<std::string> pulls;   // ID=X,Y,Z
  std::vector<std::string> damage;  // ID or ID=FACTOR
};

struct ShapeArguments {
  std::vector<std::string> sources;
  std::vector<std::string> sessions;
  uint32_t count = 10;
  double azimuth = 0;
  bool perspective = false;
  std::optional<double> distance;
  bool no_symmetry = false;
  bool no_sliding = false;
};

struct Arguments {
  // Such as "grow" or "session step".
  std::string command;
  bool json = false;
  ServerArguments server;
  TimeArguments time;
  SceneArguments scene;
  AfterArguments after;
  OutputArguments output;
  EditArguments edit;
  ShapeArguments shape;

  std::string species_name;
  bool with_presets = false;
  std::string session_id;
  std::string session_name;
  std::string session_file;
  std::string move_to;
  std::string request_id;
  std::optional<uint64_t> expected_revision;
};

// Prints help or a mistake and exits, if that is what the command line holds.
Arguments ParseArguments(int argc, char** argv);

// Reads the value of `flag`: as many numbers as `form` ("X,Y,Z") has, between commas or an "x".
absl::StatusOr<std::vector<double>> ParseNumbers(const std::string& flag, const std::string& text,
                                                 const std::string& form);

template <typename Vector>
absl::Status ParseVector(const std::string& flag, const std::string& text, Vector& vector) {
  const absl::StatusOr<std::vector<double>> numbers = ParseNumbers(flag, text, "X,Y,Z");
  if (!numbers.ok()) return numbers.status();
  vector.set_x((*numbers)[0]);
  vector.set_y((*numbers)[1]);
  vector.set_z((*numbers)[2]);
  return absl::OkStatus();
}

}  // namespace sapwood::cli
