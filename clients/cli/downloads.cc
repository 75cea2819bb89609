#include "clients/cli/downloads.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "clients/cli/series_plot.h"
#include "clients/cli/series_table.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood::cli {
namespace {

namespace fs = std::filesystem;

// Each format's enumerator ends in its extension.
absl::StatusOr<v1::ExportFormat> FormatOf(const std::string& path) {
  std::string known;
  for (int number = 1; number <= v1::ExportFormat_MAX; ++number) {
    const std::string extension = "." + absl::AsciiStrToLower(absl::StripPrefix(
                                            v1::ExportFormat_Name(number), "EXPORT_FORMAT_"));
    if (extension == ExtensionOf(path)) return static_cast<v1::ExportFormat>(number);
    known += " " + extension;
  }
  return absl::InvalidArgumentError("-o " + path + ": the name must end in one of" + known);
}

absl::Status SetSize(std::string text, v1::RenderOptions& render) {
  if (std::ranges::all_of(text, absl::ascii_isdigit)) text += "x" + text;
  ASSIGN_OR_RETURN(const std::vector<double> size, ParseNumbers("--size", text, "WIDTHxHEIGHT"));
  for (const double pixels : size) {
    if (!(pixels >= 1 && pixels <= UINT32_MAX && pixels == std::floor(pixels))) {
      return absl::InvalidArgumentError("--size is " + Quoted(text) + "; it must be whole pixels");
    }
  }
  render.set_width(static_cast<uint32_t>(size[0]));
  render.set_height(static_cast<uint32_t>(size[1]));
  return absl::OkStatus();
}

absl::StatusOr<v1::RenderOptions> BuildRenderOptions(const OutputArguments& arguments) {
  v1::RenderOptions render;
  if (!arguments.size.empty()) RETURN_IF_ERROR(SetSize(arguments.size, render));
  if (arguments.samples) render.set_samples(*arguments.samples);
  if (arguments.no_ground) render.set_ground(false);
  render.set_show_roots(arguments.show_roots);
  v1::Camera& camera = *render.mutable_camera();
  if (arguments.azimuth) camera.set_azimuth_deg(*arguments.azimuth);
  if (arguments.elevation) camera.set_elevation_deg(*arguments.elevation);
  if (arguments.fov) camera.set_fov_deg(*arguments.fov);
  if (arguments.zoom) camera.set_zoom(*arguments.zoom);
  if (!arguments.camera.empty()) {
    RETURN_IF_ERROR(ParseVector("--camera", arguments.camera, *camera.mutable_position()));
  }
  if (!arguments.look_at.empty()) {
    RETURN_IF_ERROR(ParseVector("--look-at", arguments.look_at, *camera.mutable_target()));
  }
  if (!arguments.sun.empty()) {
    ASSIGN_OR_RETURN(const auto angles, ParseNumbers("--sun", arguments.sun, "AZIMUTH,ELEVATION"));
    render.mutable_sun()->set_azimuth_deg(angles[0]);
    render.mutable_sun()->set_elevation_deg(angles[1]);
  }
  if (arguments.cloud) render.mutable_sun()->set_cloud(*arguments.cloud);
  return render;
}

v1::GlbOptions BuildGlbOptions(const OutputArguments& arguments) {
  v1::GlbOptions glb;
  glb.set_instancing(arguments.instancing);
  glb.set_compression(arguments.compress);
  glb.set_wind(arguments.wind_data);
  if (arguments.animate) glb.set_animation_s(*arguments.animate);
  return glb;
}

}  // namespace

v1::MeshOptions BuildMeshOptions(const OutputArguments& arguments) {
  v1::MeshOptions mesh;
  if (v1::LevelOfDetail lod = {};
      v1::LevelOfDetail_Parse("LEVEL_OF_DETAIL_" + absl::AsciiStrToUpper(arguments.lod), &lod)) {
    mesh.set_lod(lod);
  }
  mesh.mutable_plant_ids()->Assign(arguments.plants.begin(), arguments.plants.end());
  mesh.set_obstacles(arguments.with_obstacles);
  if (arguments.triangle_budget) mesh.set_triangle_budget(*arguments.triangle_budget);
  return mesh;
}

absl::StatusOr<std::vector<v1::ExportOptions>> BuildExports(const OutputArguments& arguments) {
  ASSIGN_OR_RETURN(const v1::RenderOptions render, BuildRenderOptions(arguments));
  std::vector<v1::ExportOptions> exports;
  for (const std::string& path : arguments.paths) {
    ASSIGN_OR_RETURN(const v1::ExportFormat format, FormatOf(path));
    RETURN_IF_ERROR(CheckWritable(path));
    v1::ExportOptions& options = exports.emplace_back();
    options.set_format(format);
    options.set_base_name(DecodeText(fs::path(path).stem().string()).value_or(""));
    options.set_file_per_plant(arguments.per_plant);
    *options.mutable_mesh() = BuildMeshOptions(arguments);
    if (format == v1::EXPORT_FORMAT_GLB) *options.mutable_glb() = BuildGlbOptions(arguments);
    if (format == v1::EXPORT_FORMAT_PNG) *options.mutable_render() = render;
  }
  return exports;
}

absl::Status CheckSeriesPaths(const OutputArguments& arguments) {
  for (const std::string& path : arguments.series_paths) {
    if (ExtensionOf(path) != ".csv" && ExtensionOf(path) != ".svg")
      return absl::InvalidArgumentError("--series " + path + ": the name must end in .csv or .svg");
    const auto is_same = [&path](const std::string& other) {
      return fs::path(path).lexically_normal() == fs::path(other).lexically_normal();
    };
    if (std::ranges::any_of(arguments.paths, is_same))
      return absl::InvalidArgumentError("--series and -o both name " + path);
    RETURN_IF_ERROR(CheckWritable(path));
  }
  return absl::OkStatus();
}

absl::Status Downloads::Receive(size_t output, const v1::FileChunk& chunk) {
  if (output >= arguments_.paths.size() || chunk.name().starts_with('.') ||
      chunk.name().find('/') != std::string::npos) {
    return absl::InternalError("the server sent a file that was not asked for: " +
                               Quoted(chunk.name()));
  }
  if (chunk.offset() == 0) {
    // The main file takes the very name that was typed; its companions go beside it.
    const bool is_main =
        std::exchange(outputs_begun_, output + 1) <= output && !arguments_.per_plant;
    fs::path path = arguments_.paths[output];
    RETURN_IF_ERROR(files_.Open(is_main ? path : path.replace_filename(chunk.name())));
  }
  console_.ShowProgress(absl::StrFormat("writing %s: %d MB", chunk.name(), chunk.offset() >> 20));
  return files_.Write(chunk.data());
}

absl::Status Downloads::WriteSeries() {
  for (const std::string& path : arguments_.series_paths) {
    if (series_.rows().empty()) {
      console_.Note("warning: " + path + " was not written, as the series has no rows");
      continue;
    }
    RETURN_IF_ERROR(files_.Open(path));
    RETURN_IF_ERROR(
        files_.Write(ExtensionOf(path) == ".svg" ? PlotSeries(series_) : SeriesCsv(series_)));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> Downloads::Publish() {
  RETURN_IF_ERROR(WriteSeries());
  RETURN_IF_ERROR(files_.Publish());
  return files_.paths();
}

}  // namespace sapwood::cli
