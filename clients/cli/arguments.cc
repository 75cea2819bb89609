#include "clients/cli/arguments.h"

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <iostream>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "proto/schema/text.h"

namespace sapwood::cli {
namespace {

// Adds options under one heading of the help.
class Group {
 public:
  Group(CLI::App& app, std::string heading) : app_(app), heading_(std::move(heading)) {}

  template <typename Value>
  CLI::Option* Add(const char* name, Value& value, const char* form, const char* help) {
    // A repeatable option takes one value each time, and so never swallows SOURCE.
    return app_.add_option(name, value, help)
        ->type_name(form)
        ->allow_extra_args(false)
        ->group(heading_);
  }

  CLI::Option* Flag(const char* name, bool& value, const char* help) {
    return app_.add_flag(name, value, help)->group(heading_);
  }

  // A flag and its opposite.
  void Switch(const std::string& name, std::optional<bool>& value, const char* help,
              const char* opposite_help) {
    const auto add = [&](const std::string& flag, bool on, const char* text) {
      // The count is negative for --flag=off.
      const auto set = [&value, on](int64_t count) { value = (count > 0) == on; };
      return app_.add_flag_function(flag, set, text)->group(heading_);
    };
    CLI::Option* on = add("--" + name, true, help);
    add("--no-" + name, false, opposite_help)->excludes(on);
  }

 private:
  CLI::App& app_;
  const std::string heading_;
};

CLI::Validator OneOf(const std::vector<std::string>& words) {
  return CLI::IsMember(words, CLI::ignore_case).description("");
}

void AddServerOptions(CLI::App& app, Arguments& arguments) {
  Group group(app, "Server");
  ServerArguments& server = arguments.server;
  group.Add("--server", server.address, "HOST:PORT", "By default a private one starts");
  group.Add("--token", server.token, "TOKEN",
            "Better given as SAPWOOD_TOKEN, which ps does not show");
  group.Flag("--tls", server.tls, "Use TLS, and trust the system's authorities");
  group.Add("--ca-file", server.ca_file, "FILE", "Use TLS, and trust this authority");
  group.Add("--on", server.name, "NAME", "Behind a proxy, the server to use");
  group.Add("--data", server.data, "DIR", "Where a private server keeps sessions");
  group.Add("--threads", server.threads, "N", "A private server's threads");
  group.Add("--backend", server.backend, "B", "auto, cpu or cuda")
      ->transform(OneOf({"auto", "cpu", "cuda"}));
}

void AddTimeOptions(CLI::App& app, TimeArguments& time) {
  Group group(app, "Time");
  CLI::Option* days = group.Add("--days", time.days, "D", "Time to grow");
  CLI::Option* years =
      group.Add("--years", time.years, "Y", "The same in years of 365 days")->excludes(days);
  CLI::Option* hours =
      group.Add("--hours", time.hours, "H", "The same in hours")->excludes(days, years);
  group.Add("--until", time.until, "YYYY-MM-DD", "Or up to this date")
      ->excludes(days, years, hours);
  group.Add("--season", time.season, "SEASON", "Then on to mid spring, summer, autumn or winter")
      ->transform(OneOf({"spring", "summer", "autumn", "winter"}));
}

void AddSeriesOption(CLI::App& app, OutputArguments& output) {
  Group(app, "Files")
      .Add("--series", output.series_paths, "FILE", "A row a day (.csv), or its plots (.svg)");
}

void AddScheduleOption(CLI::App& app, const char* heading, SceneArguments& scene) {
  Group(app, heading)
      .Switch("schedule", scene.schedule, "Grow by the schedule alone",
              "Grow by light and carbon, as is the default");
}

void AddAfterOptions(CLI::App& app, AfterArguments& after) {
  Group group(app, "After growing, in this order");
  group.Add("--edit", after.edits, "EDITS", "Edits as JSON: a file, or the text");
  group.Add("--tie", after.tie, "M", "Tie the main stems where they are, this far apart");
  group.Add("--wilt", after.wilt, "HOURS", "Withhold water");
  group.Add("--rewater", after.rewater, "HOURS", "Give it back");
  group.Add("--wind", after.wind, "M_PER_S", "Blow, along +x");
  group.Add("--seconds", after.seconds, "S", "Let the plants move for this long");
}

void AddGroundOptions(CLI::App& app, GroundArguments& ground) {
  Group group(app, "Soil and weather");
  group.Add("--soil", ground.soil, "NAME|FILE",
            "A texture, such as sand, loam or clay; or a profile (.csv)");
  group.Add("--management", ground.management, "FILE",
            "A table of date or day, water_mm and nitrogen_kg_ha");
  group.Add("--ample", ground.ample, "water|nitrogen", "That resource is never short")
      ->delimiter(',')
      ->transform(OneOf({"water", "nitrogen"}));
  group.Add("--roots", ground.roots, "TYPE", "tap, heart, lateral or fibrous");
  group.Add("--rain", ground.rain, "MM_PER_DAY", "Constant rain");
  group.Add("--temperature", ground.temperature, "C", "A constant temperature");
  group.Add("--radiation", ground.radiation, "MJ", "Constant sunlight, in MJ/m2 a day");
  group.Add("--latitude", ground.latitude, "DEG", "North is positive; by default, the table's");
  group.Add("--weather", ground.weather, "FILE",
            "A table: NASA POWER, CIMIS or date,tmin,tmax,rain");
  group.Add("--start-date", ground.start_date, "YYYY-MM-DD",
            "The date of day 0; by default, the table's first");
  group.Add("--date-order", ground.date_order, "dmy|mdy", "For dates that could be either");
  group.Flag("--repeat-weather", ground.repeat_weather, "Start the table again at its end");
}

void AddCropOptions(CLI::App& app, CropArguments& crop) {
  Group group(app, "Crop");
  group.Flag("--field", crop.field, "An endless crop or stand, sown on day 0")
      ->excludes("--count", "--spacing", "--rows", "--scatter");
  group.Add("--density", crop.density, "PLANTS_M2", "Of a field");
  CLI::Option* sown = group.Flag("--from-seed", crop.from_seed, "Day 0 is sowing, not emergence");
  group.Add("--transplant-age", crop.transplant_age, "DAYS", "Day 0 is planting out, at this age")
      ->excludes(sown);
  group.Add("--flowering-day", crop.flowering_day, "N", "The cultivar flowers on this day");
  group.Add("--maturity-day", crop.maturity_day, "N", "The cultivar is mature on this day");
}

void AddSceneOptions(CLI::App& app, SceneArguments& scene) {
  Group plant(app, "Plant");
  plant.Add("--species", scene.species, "NAME", "Of a plant file; a name or a species JSON file");
  plant.Add("--set", scene.settings, "PATH=VALUE", "Override a parameter");
  plant.Add("--organ", scene.organs, "NAME=FILE", "Shape an organ from a mesh or a PNG");
  plant.Add("--at", scene.position, "X,Y,Z", "Where the plant or the canopy's centre stands");
  plant.Add("--scale", scene.scale, "METRES", "One unit of an RSML file or a table");
  plant.Add("--depth-axis", scene.depth_axis, "AXIS", "Down in an RSML file, such as +y or -z");
  plant.Flag("--empty", scene.empty, "Start without a shoot, to build by hand");
  AddScheduleOption(app, "Plant", scene);

  Group canopy(app, "Canopy");
  canopy.Add("--count", scene.count, "N", "Plants in all; on a grid unless told otherwise");
  CLI::Option* spacing = canopy.Add("--spacing", scene.spacing, "M", "Between plants");
  CLI::Option* rows = canopy.Add("--rows", scene.rows, "N", "Plant in this many rows along x");
  canopy.Add("--row-spacing", scene.row_spacing, "M", "Between rows, with --rows or --field");
  canopy.Add("--jitter", scene.jitter, "M", "How far plants stray from their row")->needs(rows);
  canopy.Add("--scatter", scene.scatter, "X,Y", "Plant at random in a rectangle of this size")
      ->excludes(rows, spacing);
  canopy.Add("--germination", scene.germination, "RATE", "The chance that a place gets a plant");
  canopy.Add("--mix", scene.mix, "SPECIES[=WEIGHT]", "Mix in a species; SOURCE weighs 1")
      ->delimiter(',');
  AddCropOptions(app, scene.crop);

  Group world(app, "Surroundings");
  world.Add("--obstacle", scene.obstacles, "FILE", "A solid mesh: OBJ, glTF, PLY or STL");
  world.Add("--up", scene.up, "y|z", "The up axis of mesh files")->transform(OneOf({"y", "z"}));
  world.Add("--mesh-scale", scene.mesh_scale, "S", "Metres a unit of obstacle files");
  world.Flag("--avoid", scene.avoid, "Steer growth towards gaps between leaves");
  world.Flag("--physics", scene.physics, "Let fruit bend what bears it");
  world.Flag("--motion", scene.motion, "The same, with plants that move as seconds pass");
  AddGroundOptions(app, scene.ground);
}

void AddPictureOptions(CLI::App& app, OutputArguments& output) {
  Group group(app, "Pictures");
  group.Add("--size", output.size, "WxH", "In pixels");
  group.Add("--samples", output.samples, "N", "Light paths a pixel");
  group.Add("--azimuth", output.azimuth, "DEG", "The camera's bearing, counter-clockwise from +x");
  group.Add("--elevation", output.elevation, "DEG", "How far the camera looks down");
  group.Add("--fov", output.fov, "DEG", "The vertical field of view");
  group.Add("--zoom", output.zoom, "Z", "Above 1 is closer than the whole plant");
  group.Add("--camera", output.camera, "X,Y,Z", "Where the camera stands");
  group.Add("--look-at", output.look_at, "X,Y,Z", "What it looks at");
  group.Add("--sun", output.sun, "AZIMUTH,ELEVATION", "In degrees");
  group.Add("--cloud", output.cloud, "C", "0 is clear, 1 overcast");
  group.Flag("--no-ground", output.no_ground, "Leave the soil out");
  group.Flag("--show-roots", output.show_roots, "Cut the soil away to show the roots");
}

CLI::Option* AddOutputOptions(CLI::App& app, OutputArguments& output) {
  Group files(app, "Files");
  CLI::Option* paths = files.Add("-o,--output", output.paths, "FILE",
                                 "By extension: .glb .obj .ply .xml .rsml .csv .png");
  files.Add("--lod", output.lod, "LEVEL", "Detail: low, medium or high")
      ->transform(OneOf({"low", "medium", "high"}));
  files.Add("--plant", output.plants, "ID", "Only this plant")->delimiter(',');
  files.Flag("--per-plant", output.per_plant, "A file a plant, named NAME_ID");
  files.Flag("--with-obstacles", output.with_obstacles, "Put obstacles and trellises in meshes");
  files.Add("--triangle-budget", output.triangle_budget, "N", "The most triangles a plant");

  Group glb(app, "GLB");
  glb.Flag("--instancing", output.instancing, "Organs as instances (EXT_mesh_gpu_instancing)");
  glb.Flag("--compress", output.compress, "Compress geometry (EXT_meshopt_compression)");
  glb.Flag("--wind-data", output.wind_data, "Pivot, branch order and stiffness on vertices");
  glb.Add("--animate", output.animate, "SECONDS", "Add an animation of growth");
  AddPictureOptions(app, output);
  return paths;
}

void AddShapeOptions(CLI::App& app, Arguments& arguments) {
  ShapeArguments& shape = arguments.shape;
  app.add_option("SOURCE", shape.sources, "Species, or scene, species, plant or TPS files");
  Group plants(app, "Plants");
  plants.Add("--count", shape.count, "N", "Plants of each source, each grown alone; 10 by default");
  plants.Add("--seed", arguments.scene.seed, "S", "Of the first; the rest count on");
  plants.Add("--set", arguments.scene.settings, "PATH=VALUE", "Override a parameter");
  plants.Add("--species", arguments.scene.species, "NAME", "Of a plant file");
  plants.Add("--session", shape.sessions, "ID", "Measure the plants of a session too");
  AddScheduleOption(app, "Plants", arguments.scene);
  AddTimeOptions(app, arguments.time);
  Group method(app, "Method");
  method.Add("--azimuth", shape.azimuth, "DEG", "The camera's bearing, counter-clockwise from +x");
  method.Flag("--perspective", shape.perspective, "The paper's camera: 15 m away, 1.5 m high");
  method.Add("--distance", shape.distance, "M", "A perspective camera this far away");
  method.Flag("--no-symmetry", shape.no_symmetry, "Keep left and right apart");
  method.Flag("--no-sliding", shape.no_sliding, "Leave the crown's landmarks where they are");
  Group(app, "Files")
      .Add("-o,--output", arguments.output.paths, "FILE", "Landmarks (.tps) or plots (.svg)");
}

void AddEditOptions(CLI::App& app, Arguments& arguments) {
  EditArguments& edit = arguments.edit;
  app.add_option("EDITS", edit.json, "Edits as JSON: a file, - for standard input, or the text");
  Group group(app, "Edits");
  group.Add("--plant", edit.plants, "ID", "The plant to edit; by default all")->delimiter(',');
  group.Add("--add", arguments.scene.source, "SOURCE", "Add a plant or a canopy");
  group.Add("--remove", edit.remove_plants, "ID", "Remove a plant")->delimiter(',');
  group.Add("--prune", edit.prune_parts, "ID", "Cut off a segment or an organ")->delimiter(',');
  group.Add("--prune-shoot", edit.prune_shoots, "ID", "Cut off a shoot")->delimiter(',');
  group.Add("--prune-above", edit.prune_above, "M", "Cut off all above a height");
  group.Add("--prune-roots-below", edit.prune_roots_below, "M", "Cut off the roots below a depth");
  group.Flag("--remove-leaves", edit.remove_leaves, "Remove every leaf");
  group.Add("--remove-leaves-below", edit.remove_leaves_below, "M", "Remove the lower leaves");
  group.Flag("--harvest", edit.harvest, "Pick all fruit");
  group.Add("--irrigate", edit.irrigate, "MM", "Water all the soil");
  group.Add("--irrigate-litres", edit.irrigate_litres, "L", "The same, by volume");
  group.Add("--fertilise-kg-ha", edit.fertilise_kg_ha, "N", "Spread nitrogen over all the soil");
  group.Add("--fertilise", edit.fertilise, "LEVEL", "Add nutrients to all the soil");
  group.Add("--remove-obstacle", edit.remove_obstacles, "ID", "Remove an obstacle");
  group.Flag("--water", edit.water, "Give water back")
      ->excludes(group.Flag("--withhold", edit.withhold, "Withhold water"));
  group.Add("--damage", edit.damage, "ID[=FACTOR]",
            "Cut the vessel into a part, or multiply its resistance");
  group.Add("--pin", edit.pins, "ID[=X,Y,Z]", "Hold a part's tip where it is, or at a point");
  group.Add("--tie", edit.tie, "M", "Pin the main stems, this far apart");
  group.Add("--pull", edit.pulls, "ID=X,Y,Z", "Pull a part's tip, in newtons");
  group.Flag("--release", edit.release, "Remove all pins and pulls");
  group.Add("--wind", edit.wind, "M_PER_S", "Replace the wind with one along +x");
  AddSceneOptions(app, arguments.scene);
}

class Commands {
 public:
  explicit Commands(Arguments& arguments) : arguments_(arguments) {}

  CLI::App& Add(CLI::App& parent, const std::string& name, const char* help) {
    CLI::App& command = *parent.add_subcommand(name, help);
    const std::string path = parent.get_parent() ? parent.get_name() + " " + name : name;
    command.callback([&arguments = arguments_, path] { arguments.command = path; });
    command.add_flag("--json", arguments_.json, "Print one JSON object");
    AddServerOptions(command, arguments_);
    return command;
  }

  // The options of a command that starts from SOURCE.
  void AddSource(CLI::App& command) {
    command
        .add_option("SOURCE", arguments_.scene.source,
                    "A species, or a scene, species or plant file")
        ->required();
    command.add_option("--seed", arguments_.scene.seed, "Another seed grows another plant")
        ->type_name("S");
    AddTimeOptions(command, arguments_.time);
    AddSceneOptions(command, arguments_.scene);
    AddAfterOptions(command, arguments_.after);
    AddSeriesOption(command, arguments_.output);
  }

  void AddSessionCommands(CLI::App& session) {
    AddSource(Creating(Add(session, "create", "Start a session, and print its id")));
    Add(session, "list", "List the sessions, newest first");
    On(Add(session, "show", "Print a session's measures and history"));
    CLI::App& step = Changing(Add(session, "step", "Let time pass"));
    AddTimeOptions(step, arguments_.time);
    Group(step, "Time").Add("--seconds", arguments_.time.seconds, "S", "Of motion; needs --motion");
    AddSeriesOption(step, arguments_.output);
    AddEditOptions(Changing(Add(session, "edit", "Apply edits: all or none")), arguments_);
    Changing(Add(session, "undo", "Drop the last change"));
    AddOutputOptions(On(Add(session, "export", "Write files")), arguments_.output)->required();
    Creating(On(Add(session, "fork", "Copy a session, and print the copy's id")));
    On(Add(session, "rename", "Give a session a name"))
        .add_option("NAME", arguments_.session_name)
        ->required();
    On(Add(session, "delete", "Delete a session"));
    On(Add(session, "save", "Write a session to a file"))
        .add_option("FILE,-o,--output", arguments_.session_file)
        ->required();
    Creating(Add(session, "load", "Start a session from a saved file, and print its id"))
        .add_option("FILE", arguments_.session_file)
        ->required();
    On(Add(session, "move", "Move a session to another server, and print its new id"))
        .add_option("--to", arguments_.move_to, "A server behind the same proxy, or HOST:PORT")
        ->type_name("NAME")
        ->required();
  }

  void AddAdminCommands(CLI::App& admin) {
    Add(admin, "info", "Print the server's version and limits");
    Add(admin, "backup", "Write every session to a file, for sapwood-server --restore")
        .add_option("FILE,-o,--output", arguments_.session_file)
        ->required();
    Add(admin, "check", "Read all that is stored, and list the damaged sessions");
  }

 private:
  CLI::App& On(CLI::App& command) {
    command.add_option("ID", arguments_.session_id, "The session")->required();
    return command;
  }

  CLI::App& Retryable(CLI::App& command) {
    command.add_option("--request-id", arguments_.request_id, "A repeat with this id applies once");
    return command;
  }

  CLI::App& Creating(CLI::App& command) {
    command.add_option("--name", arguments_.session_name, "A name for the new session");
    return Retryable(command);
  }

  CLI::App& Changing(CLI::App& command) {
    command.add_option("--expect-revision", arguments_.expected_revision, "Fail at any other");
    return Retryable(On(command));
  }

  Arguments& arguments_;
};

// The deepest command that was named.
const CLI::App& Chosen(const CLI::App& app) {
  const std::vector<CLI::App*> named = app.get_subcommands();
  return named.empty() ? app : Chosen(*named.front());
}

// CLI11's own message, unless a misspelt command or option explains it better.
std::string Explain(const CLI::App& app, const CLI::Error& error) {
  const CLI::App& command = Chosen(app);
  std::string message = error.what();
  if (const std::vector<std::string> extras = command.remaining(); !extras.empty()) {
    const std::string word = extras.front().substr(0, extras.front().find('='));
    std::vector<std::string> known;
    if (word.starts_with("--")) {
      for (const CLI::Option* option : command.get_options()) known.push_back(option->get_name());
    } else {
      for (const CLI::App* child : command.get_subcommands({})) known.push_back(child->get_name());
    }
    if (!known.empty())
      message = UnknownName(word.starts_with("--") ? "option" : "command", word, known);
  }
  return "sapwood: " + message + " (see --help)\n";
}

}  // namespace

Arguments ParseArguments(int argc, char** argv) {
  Arguments arguments;
  CLI::App app("Grows plants. For a start: sapwood grow tomato -o tomato.glb -o tomato.png",
               "sapwood");
  app.set_version_flag("--version", SAPWOOD_VERSION);
  app.require_subcommand(1);
  AddServerOptions(app, arguments);
  Commands commands(arguments);

  CLI::App& species = commands.Add(app, "species", "List the species, or print one");
  species.add_option("NAME", arguments.species_name, "With --json, prints its species file");
  species.add_flag("--all", arguments.with_presets, "Include parameters left at their defaults");

  CLI::App& grow = commands.Add(app, "grow", "Grow plants and write files, keeping nothing");
  commands.AddSource(grow);
  AddOutputOptions(grow, arguments.output);

  AddShapeOptions(commands.Add(app, "shape", "Measure and compare the outlines of trees"),
                  arguments);

  CLI::App& session = *app.add_subcommand("session", "Work on plants that outlive the command");
  session.require_subcommand(1);
  AddServerOptions(session, arguments);
  commands.AddSessionCommands(session);

  CLI::App& admin = *app.add_subcommand("admin", "Look after a server and its store");
  admin.require_subcommand(1);
  AddServerOptions(admin, arguments);
  commands.AddAdminCommands(admin);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& success) {
    std::exit(app.exit(success));
  } catch (const CLI::ParseError& error) {
    std::cerr << (argc == 1 ? app.help() : Explain(app, error));
    std::exit(2);
  }
  ServerArguments& server = arguments.server;
  for (const auto& [name, value] : {std::pair("SAPWOOD_SERVER", &server.address),
                                    {"SAPWOOD_TOKEN", &server.token},
                                    {"SAPWOOD_CA_FILE", &server.ca_file}}) {
    if (const char* given = std::getenv(name); given != nullptr && value->empty()) *value = given;
  }
  return arguments;
}

absl::StatusOr<std::vector<double>> ParseNumbers(const std::string& flag, const std::string& text,
                                                 const std::string& form) {
  const size_t count = 1 + std::ranges::count(form, ',') + std::ranges::count(form, 'x');
  const std::vector<std::string> words = absl::StrSplit(text, absl::ByAnyChar(",xX"));
  std::vector<double> numbers;
  for (const std::string& word : words) {
    if (double number = 0; absl::SimpleAtod(word, &number)) numbers.push_back(number);
  }
  if (words.size() == count && numbers.size() == count) return numbers;
  return absl::InvalidArgumentError(flag + " is " + Quoted(text) + "; it must be " + form);
}

}  // namespace sapwood::cli
