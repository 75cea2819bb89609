#include "engine/formats/soil_profile.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/formats/table_columns.h"
#include "proto/schema/fields.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood {
namespace {

using Profile = google::protobuf::RepeatedPtrField<v1::SoilHorizon>;

enum HorizonField : uint8_t {
  kTop,
  kBottom,
  kWiltingPoint,
  kFieldCapacity,
  kSaturation,
  kConductivity,  // The first that may be unknown.
  kBulkDensity,
  kOrganicCarbon,
  kStartWater,
  kStartNitrogen,
  kHorizonFields,
};

constexpr ColumnUnit kDepthUnits[] = {{"m metres meters"},
                                      {"cm centimetres centimeters", 0.01},
                                      {"mm", 0.001},
                                      {"in inch inches", 0.0254},
                                      {"ft feet", 0.3048}};
constexpr ColumnUnit kContentUnits[] = {
    {"m3m3 cm3cm3 mmmm cmcm inin vv fraction frac"},
    {"percent pct volpercent percentvol percentvv percentbyvolume", 0.01},
    {"mmm", 0.001}};
constexpr ColumnUnit kConductivityUnits[] = {{"mh mhr mhour"},
                                             {"cmh cmhr cmhour", 0.01},
                                             {"mmh mmhr mmhour", 0.001},
                                             {"inh inhr inhour", 0.0254},
                                             {"md mday", 1.0 / 24},
                                             {"cmd cmday", 0.01 / 24},
                                             {"mmd mmday", 0.001 / 24},
                                             {"ms", 3600},
                                             {"cms", 36},
                                             {"ums", 0.0036}};
constexpr ColumnUnit kDensityUnits[] = {{"kgm3"}, {"gcm3 gcc gml mgm3 tm3 kgdm3 kgl", 1000}};
constexpr ColumnUnit kCarbonUnits[] = {{"percent pct g100g"}, {"gkg mgg", 0.1}};
constexpr ColumnUnit kMineralUnits[] = {{"mgkg mgnkg ppm ugg"}};

// By HorizonField. Each title is the name of a field of SoilHorizon.
constexpr ColumnKind kHorizonKinds[kHorizonFields] = {
    {"top_m", "top depthtop topdepth layertop upper upperdepth from depthfrom", kDepthUnits},
    {"bottom_m", "bottom depthbottom bottomdepth layerbottom lower lowerdepth to depthto",
     kDepthUnits},
    {"wilting_point", "wiltingpoint permanentwiltingpoint wp pwp thetawp lowerlimit ll ll15 slll",
     kContentUnits},
    {"field_capacity", "fieldcapacity fc thetafc drainedupperlimit dul sdul", kContentUnits},
    {"saturation", "saturation sat thetas thetasat ssat", kContentUnits},
    {"ksat_m_h", "ksat ks saturatedconductivity saturatedhydraulicconductivity",
     kConductivityUnits},
    {"bulk_density_kg_m3", "bulkdensity drybulkdensity bd", kDensityUnits},
    {"organic_carbon_percent", "organiccarbon organicc oc soc", kCarbonUnits},
    {"water", "water watercontent initialwater startwater initialwatercontent", kContentUnits},
    {"nitrogen_mg_kg", "nitrogen mineralnitrogen mineraln nmin initialnitrogen", kMineralUnits},
};

constexpr double kSameDepth = 1e-6;  // Metres.

const FieldDescriptor* DescriptorOf(int field) {
  return v1::SoilHorizon::descriptor()->FindFieldByName(kHorizonKinds[field].title);
}

double ValueOf(const v1::SoilHorizon& horizon, int field) {
  return v1::SoilHorizon::GetReflection()->GetDouble(horizon, DescriptorOf(field));
}

struct Fault {
  int field;
  std::string reason;
};

std::optional<Fault> FindOutOfRange(const v1::SoilHorizon& horizon) {
  for (int field = 0; field < kHorizonFields; ++field) {
    if (ValidateField(horizon, DescriptorOf(field), "").ok()) continue;
    const v1::Parameter& limits = ParameterOf(DescriptorOf(field));
    return Fault{field, absl::StrCat("it must be from ", limits.min(), " to ", limits.max(), " ",
                                     limits.unit())};
  }
  return std::nullopt;
}

// `above` is what to call the horizon that ends at `depth`, and is empty for the surface.
std::optional<Fault> FindFault(const v1::SoilHorizon& horizon, double depth,
                               const std::string& above) {
  if (horizon.bottom_m() <= horizon.top_m() + kSameDepth)
    return Fault{kBottom, absl::StrCat("it must be deeper than the top, ", horizon.top_m(), " m")};
  if (std::abs(horizon.top_m() - depth) > kSameDepth) {
    if (above.empty()) return Fault{kTop, "the first layer must start at 0"};
    return Fault{kTop,
                 absl::StrCat(horizon.top_m() < depth ? "it overlaps " : "it leaves a gap below ",
                              above, ", which ends at ", depth, " m")};
  }
  if (horizon.wilting_point() >= horizon.field_capacity()) {
    return Fault{kWiltingPoint, absl::StrCat("it must be below the field capacity, ",
                                             horizon.field_capacity(), " m3/m3")};
  }
  for (const int field : {kFieldCapacity, kStartWater}) {
    if (ValueOf(horizon, field) > horizon.saturation())
      return Fault{
          field, absl::StrCat("it must not be above saturation, ", horizon.saturation(), " m3/m3")};
  }
  return std::nullopt;
}

bool IsProfileHeader(const std::vector<std::string>& cells) {
  const std::vector<bool> named = KindsNamed(cells, kHorizonKinds);
  return std::count(named.begin(), named.begin() + kConductivity, true) >= 3;
}

class ProfileReader {
 public:
  ProfileReader(const TextTable& table, const TableColumns& columns,
                std::vector<std::string>& warnings)
      : table_(table), columns_(columns), warnings_(warnings) {}

  absl::StatusOr<Profile> Read() {
    RETURN_IF_ERROR(CheckOutline());
    for (const TextRow& row : table_.rows) {
      ASSIGN_OR_RETURN(v1::SoilHorizon horizon, ReadRow(row));
      layers_.push_back({&row, std::move(horizon)});
    }
    std::ranges::stable_sort(layers_, {}, [](const Layer& layer) { return layer.horizon.top_m(); });
    RETURN_IF_ERROR(CheckUnits());
    Saturate();
    Profile profile;
    double depth = 0;
    std::string above;
    for (Layer& layer : layers_) {
      if (const auto fault = FindFault(layer.horizon, depth, above)) return Refuse(layer, *fault);
      layer.horizon.set_top_m(depth);
      depth = layer.horizon.bottom_m();
      above = absl::StrCat("the layer of line ", layer.row->line);
      *profile.Add() = layer.horizon;
    }
    return profile;
  }

 private:
  struct Layer {
    const TextRow* row;
    v1::SoilHorizon horizon;
  };

  absl::Status Refuse(const Layer& layer, const Fault& fault) const {
    return CellMistake(table_, *layer.row, *columns_[fault.field], fault.reason);
  }

  const Layer& Greatest(int field) const {
    return *std::ranges::max_element(
        layers_, {}, [field](const Layer& layer) { return ValueOf(layer.horizon, field); });
  }

  absl::Status CheckOutline() {
    for (int field = 0; field < kConductivity; ++field) {
      if (!columns_[field])
        return Mistake(table_.header,
                       absl::StrCat("there is no column ", kHorizonKinds[field].title));
    }
    if (table_.rows.empty()) return Mistake(table_.header, "no row follows the header");
    const size_t most = ParameterOf(FindField(v1::Soil::descriptor(), "profile")).max_size();
    if (table_.rows.size() > most)
      return Mistake(table_.rows[most], absl::StrCat("a profile has at most ", most, " layers"));
    if (const auto& column = columns_[kConductivity]; column && column->unit == nullptr) {
      warnings_.push_back(
          Quoted(table_.header.cells[column->index]) +
          " has no unit; m/h was assumed. If it is in cm/h, write (cm/h) after its name");
    }
    return absl::OkStatus();
  }

  absl::StatusOr<v1::SoilHorizon> ReadRow(const TextRow& row) {
    RETURN_IF_ERROR(CheckWidth(table_, row));
    v1::SoilHorizon horizon;
    for (int field = 0; field < kHorizonFields; ++field) {
      if (!columns_[field]) continue;
      ASSIGN_OR_RETURN(const std::optional<double> value, ReadValue(row, field));
      if (value) {
        v1::SoilHorizon::GetReflection()->SetDouble(&horizon, DescriptorOf(field), *value);
      } else if (field < kConductivity) {
        return CellMistake(table_, row, *columns_[field], "every layer needs one");
      }
    }
    return horizon;
  }

  // Empty if it is unknown.
  absl::StatusOr<std::optional<double>> ReadValue(const TextRow& row, int field) {
    const std::string& cell = row.Cell(columns_[field]->index);
    if (field >= kConductivity && ParseDecimal(cell).value_or(0) <= -99) return std::nullopt;
    ASSIGN_OR_RETURN(const std::optional<double> value,
                     ReadQuantity(table_, row, *columns_[field]));
    if (field == kConductivity && value == 0) {
      warnings_.emplace_back(
          CellMistake(table_, row, *columns_[field], "it was taken as unknown").message());
      return std::nullopt;
    }
    if (field != kBulkDensity || !value) return value;
    if (value == 0) return std::nullopt;
    // 1,300 is the same density whether the comma groups kg/m3 or marks the decimals of g/cm3.
    const bool is_grouped = *value < 3 && cell.size() == 5 && (cell[1] == ',' || cell[1] == '.');
    return is_grouped ? std::round(*value * 1000) : *value;
  }

  // Finds values that are in another unit than their heading says.
  absl::Status CheckUnits() const {
    const Layer& deepest = Greatest(kBottom);
    const double depth = deepest.horizon.bottom_m();
    if (depth >= 10 && layers_[0].horizon.bottom_m() >= 1) {
      return Refuse(
          deepest,
          {kBottom,
           absl::StrCat(
               "that is ", depth,
               " m deep. If depths are in centimetres, name the columns top_cm and bottom_cm")});
    }
    if (depth > 0 && depth < 0.05) {
      return Refuse(
          deepest,
          {kBottom,
           absl::StrCat("that is ", depth,
                        " m deep. If depths are in metres, name the columns top_m and bottom_m")});
    }
    for (const int field : {kWiltingPoint, kFieldCapacity, kSaturation, kStartWater}) {
      const Layer& wettest = Greatest(field);
      const double most = ValueOf(wettest.horizon, field);
      if (most > 1) {
        return Refuse(wettest, {field,
                                "it must be from 0 to 1 m3/m3. If it is a percentage, write (%) "
                                "after the column's name"});
      }
      if (most > 0 && most < 0.01 && columns_[field]->unit != nullptr &&
          columns_[field]->unit->scale < 1) {
        return Refuse(
            wettest,
            {field, "that is under 1%. If it is a fraction, give the column's unit as (m3/m3)"});
      }
    }
    for (const Layer& layer : layers_) {
      std::optional<Fault> fault = FindOutOfRange(layer.horizon);
      if (!fault) continue;
      if (ValueOf(layer.horizon, fault->field) > 0) {
        absl::StrAppend(&fault->reason, ". If it is in another unit, name that in the header",
                        fault->field == kBulkDensity ? ", as in bulk_density (g/cm3)" : "");
      }
      return Refuse(layer, *fault);
    }
    return absl::OkStatus();
  }

  // Tables often give one round figure for all the layers below a water table.
  void Saturate() {
    constexpr double kRounding = 0.02;
    const double most = Greatest(kSaturation).horizon.saturation() + kRounding;
    std::vector<int> lines;
    for (Layer& layer : layers_) {
      if (layer.horizon.water() <= layer.horizon.saturation() || layer.horizon.water() > most)
        continue;
      layer.horizon.set_water(layer.horizon.saturation());
      lines.push_back(layer.row->line);
    }
    if (lines.empty()) return;
    warnings_.push_back(absl::StrCat("the water is above saturation in ", lines.size(),
                                     " of the layers, first on line ", lines[0],
                                     "; they start saturated"));
  }

  const TextTable& table_;
  const TableColumns& columns_;
  std::vector<std::string>& warnings_;
  std::vector<Layer> layers_;
};

absl::StatusOr<Profile> ReadHorizons(const std::string& content,
                                     std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(TextTable table,
                   ReadTextTable(content, IsProfileHeader,
                                 "top_m, bottom_m, wilting_point, field_capacity and saturation"));
  ASSIGN_OR_RETURN(const TableColumns columns, FindColumns(table, kHorizonKinds, warnings));
  return ProfileReader(table, columns, warnings).Read();
}

}  // namespace

absl::StatusOr<Profile> ReadSoilProfile(const v1::TableFile& file,
                                        std::vector<std::string>& warnings) {
  std::vector<std::string> own;
  absl::StatusOr<Profile> profile = ReadHorizons(file.content(), own);
  const std::string name = TableName(file.name(), "soil profile");
  for (const std::string& warning : own) warnings.push_back(absl::StrCat(name, ": ", warning));
  return profile.ok() ? profile : InTable(name, profile.status());
}

absl::Status CheckProfile(const Profile& profile) {
  double depth = 0;
  std::string above;
  for (int i = 0; i < profile.size(); ++i) {
    const std::string name = absl::StrCat("soil.profile[", i, "]");
    std::optional<Fault> fault = FindOutOfRange(profile[i]);
    if (!fault) fault = FindFault(profile[i], depth, above);
    if (fault) {
      return absl::InvalidArgumentError(absl::StrCat(name, ".", kHorizonKinds[fault->field].title,
                                                     " is ", ValueOf(profile[i], fault->field),
                                                     "; ", fault->reason));
    }
    depth = profile[i].bottom_m();
    above = name;
  }
  return absl::OkStatus();
}

}  // namespace sapwood
