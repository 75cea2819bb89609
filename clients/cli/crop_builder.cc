#include "clients/cli/crop_builder.h"

#include "proto/schema/status_macros.h"

namespace sapwood::cli {
namespace {

absl::Status SetField(const CropArguments& crop, v1::Planting& planting) {
  if (crop.field && planting.has_file())
    return absl::InvalidArgumentError("a plant file places its own plants: drop --field");
  if (crop.field) planting.mutable_field();
  if (!crop.density) return absl::OkStatus();
  if (!planting.has_field()) {
    return absl::InvalidArgumentError(
        "--density needs --field; for a planting with edges, give --count and --spacing");
  }
  planting.mutable_field()->set_density_per_m2(*crop.density);
  return absl::OkStatus();
}

absl::Status SetRowSpacing(double metres, v1::Planting& planting) {
  if (planting.has_field()) {
    planting.mutable_field()->set_row_spacing_m(metres);
  } else if (planting.has_rows()) {
    planting.mutable_rows()->set_row_spacing_m(metres);
  } else {
    return absl::InvalidArgumentError("--row-spacing needs --rows or --field");
  }
  return absl::OkStatus();
}

}  // namespace

bool HasCropOptions(const SceneArguments& arguments) {
  const CropArguments& crop = arguments.crop;
  return crop.field || crop.density || arguments.row_spacing || crop.from_seed ||
         crop.transplant_age || crop.flowering_day || crop.maturity_day;
}

absl::Status ApplyCropOptions(const SceneArguments& arguments, v1::Planting& planting,
                              Console& console) {
  const CropArguments& crop = arguments.crop;
  RETURN_IF_ERROR(SetField(crop, planting));
  if (arguments.row_spacing) RETURN_IF_ERROR(SetRowSpacing(*arguments.row_spacing, planting));
  if (crop.from_seed) {
    if (planting.has_field() && !planting.has_transplant_age_days())
      console.Note("warning: --from-seed has no effect: a field is sown in any case");
    planting.set_from_seed(true);
    planting.clear_transplant_age_days();
  }
  if (crop.transplant_age) {
    planting.set_transplant_age_days(*crop.transplant_age);
    planting.clear_from_seed();
  }
  if (crop.flowering_day) planting.set_flowering_day(*crop.flowering_day);
  if (crop.maturity_day) planting.set_maturity_day(*crop.maturity_day);
  return absl::OkStatus();
}

}  // namespace sapwood::cli
