#include "engine/formats/soil_profile.h"

#include <fstream>

#include "absl/strings/str_cat.h"
#include "tests/engine/output/support.h"

namespace sapwood::output_testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr const char* kProfileHeader = "top_m,bottom_m,wilting_point,field_capacity,saturation";

struct ProfileResult {
  v1::Soil soil;
  std::vector<std::string> warnings;
  std::string error;
};

ProfileResult ProfileOf(const std::string& content) {
  v1::TableFile file;
  file.set_name("pit.csv");
  file.set_content(content);
  ProfileResult result;
  const auto profile = ReadSoilProfile(file, result.warnings);
  result.error = std::string(profile.status().message());
  if (!profile.ok()) return result;
  *result.soil.mutable_profile() = *profile;
  EXPECT_TRUE(CheckProfile(*profile).ok());
  return result;
}

// `rest` goes on from the columns that a profile must have.
ProfileResult ProfileWith(const std::string& rest) { return ProfileOf(kProfileHeader + rest); }

TEST(SoilProfileTest, SpreadsheetsReadLikeThePlainForm) {
  const auto expected = Parsed<v1::Soil>(R"json({"profile": [
      {"bottom_m": 0.35, "wilting_point": 0.1, "field_capacity": 0.29, "saturation": 0.45,
       "ksat_m_h": 0.02, "bulk_density_kg_m3": 1300},
      {"top_m": 0.35, "bottom_m": 1.2, "wilting_point": 0.14, "field_capacity": 0.3,
       "saturation": 0.4}]})json");
  for (const char* content : {
           ("top_m,bottom_m,wilting_point,field_capacity,saturation,ksat_m_h,bulk_density_kg_m3\n"
            "0,0.35,0.1,0.29,0.45,0.02,1300\n0.35,1.2,0.14,0.3,0.4,,0"),
           ("\xEF\xBB\xBFTop bottom and saturation of pit 4;;\r\n\r\nDepth top (cm);Depth bottom "
            "(cm);"
            "Wilting point (%);Field capacity (%);Saturation (%);Ksat (cm/h);Bulk density "
            "(g/cm³)\r\n"
            "35;120;14;30;40;NA;-99\r\n;;;\r\n0;35;10;29;45;2;1,3\r\n"),
           ("BD\tKSAT_CM_DAY\tSAT\tFC\tPWP\tBOTTOM_MM\tTOP_MM\n\"1,300\"\t48\t45%\t29 "
            "%\t10%\t350\t0\n"
            "\t\t40%\t30%\t14%\t1 200\t350"),
           ("top,bottom,LL,DUL,SAT,Ks,bulk density\ncm,cm,m3 m-3,m³/m³,-,mm/h,Mg m⁻³\n"
            "0,35,.1,.29,.45,20,1.3\n35,120,.14,.3,.4"),
       }) {
    const ProfileResult result = ProfileOf(content);
    EXPECT_EQ(result.error, "") << content;
    EXPECT_EQ(ToJson(result.soil), ToJson(expected)) << content;
    EXPECT_THAT(result.warnings, ElementsAre()) << content;
  }
}

TEST(SoilProfileTest, WhatNoSoilCouldBeIsRefusedByRow) {
  const auto second = [](const char* row) {
    return ProfileWith(absl::StrCat(",water\n0,0.3,0.1,0.3,0.4\n", row)).error;
  };
  EXPECT_EQ(
      second("0.2,0.6,0.1,0.3,0.4"),
      R"("pit.csv": line 3: "top_m" is "0.2"; it overlaps the layer of line 2, which ends at 0.3 m)");
  for (const auto& [row, message] : std::map<std::string, std::string>{
           {"0.4,0.6,0.1,0.3,0.4", R"("top_m" is "0.4"; it leaves a gap)"},
           {"0.3,0.3,0.1,0.3,0.4", R"("bottom_m" is "0.3"; it must be deeper)"},
           {"0.3,0.6,0.3,0.3,0.4", R"("wilting_point" is "0.3"; it must be below)"},
           {"0.3,0.6,-0.1,0.3,0.4", R"("wilting_point" is "-0.1"; it must be from 0)"},
           {"0.3,0.6,0.1,0.5,0.4", R"("field_capacity" is "0.5"; it must not be above saturation)"},
           {"0.3,0.6,0.1,0.3,0.4,0.5", R"("water" is "0.5"; it must not be above saturation)"},
           {"0.3,0.6,0.1,,0.4", R"("field_capacity" is empty)"},
           {"0.3,0.6,0.1,wet,0.4", R"("field_capacity" is "wet"; it must be a number)"},
           {"0,3,0,6,0,1,0,3,0,4", "it has more values"}}) {
    EXPECT_THAT(second(row.c_str()), HasSubstr("line 3: " + message));
  }
  EXPECT_THAT(ProfileWith("\n0.1,0.3,0.1,0.3,0.4").error, HasSubstr("must start at 0"));
  EXPECT_THAT(ProfileWith("").error, HasSubstr("no row"));
  EXPECT_THAT(ProfileWith(",top_cm\n").error, HasSubstr("the same thing"));
  EXPECT_THAT(ProfileOf("top,bottom,wp,fc\n0,1,0.1,0.3").error, HasSubstr("no column saturation"));
}

TEST(SoilProfileTest, ValuesInAnotherUnitThanTheirHeadingAreRefused) {
  EXPECT_THAT(ProfileWith("\n0,15,0.1,0.3,0.4\n15,30,0.1,0.3,0.4").error,
              AllOf(HasSubstr("line 3"), HasSubstr("bottom_cm")));
  EXPECT_THAT(ProfileOf("top_cm,bottom_cm,wp,fc,sat\n0,1.5,0.1,0.3,0.4").error,
              HasSubstr("bottom_m"));
  EXPECT_THAT(ProfileWith("\n0,1,10,30,40").error, HasSubstr("percentage"));
  EXPECT_THAT(ProfileWith(",water (%)\n0,1,0.1,0.3,0.4,0.25").error, HasSubstr("fraction"));
  EXPECT_THAT(ProfileWith(",bulk_density_kg_m3\n0,1,0.1,0.3,0.4,1.3").error, HasSubstr("g/cm3"));
  EXPECT_THAT(ProfileWith(",nitrogen (kg/ha)\n0,1,0.1,0.3,0.4,30").error, HasSubstr("the unit of"));
  EXPECT_EQ(ProfileWith("\n0,0.5,0.1,0.3,0.4\n0.5,15,0.1,0.3,0.4").error, "");
}

TEST(SoilProfileTest, WhatIsAssumedGivesAWarning) {
  const ProfileResult result = ProfileWith(",water,ksat,colour\n0,1,0.1,0.3,0.4,0.41,0,brown");
  ASSERT_EQ(result.error, "");
  EXPECT_EQ(result.soil.profile(0).water(), 0.4);
  EXPECT_FALSE(result.soil.profile(0).has_ksat_m_h());
  EXPECT_THAT(result.warnings,
              ElementsAre(HasSubstr(R"("pit.csv": these columns are not read: "colour")"),
                          HasSubstr("m/h was assumed"), HasSubstr("taken as unknown"),
                          HasSubstr("above saturation in 1 of the layers, first on line 2")));
}

TEST(SoilProfileTest, AProfileGivenAsAMessageIsCheckedByIndex) {
  const auto error = [](const std::string& second) {
    const auto soil = Parsed<v1::Soil>(
        R"({"profile": [{"bottom_m": 1, "field_capacity": 0.3, "saturation": 0.4},
                        {"bottom_m": 2, "field_capacity": 0.3, "saturation": 0.4, )" +
        second + "}]}");
    return std::string(CheckProfile(soil.profile()).message());
  };
  EXPECT_EQ(error(R"("top_m": 1)"), "");
  EXPECT_THAT(error(R"("top_m": 0.5)"),
              HasSubstr("soil.profile[1].top_m is 0.5; it overlaps soil.profile[0]"));
  EXPECT_THAT(error(R"("top_m": 1, "wilting_point": 0.35)"),
              HasSubstr("[1].wilting_point is 0.35"));
  EXPECT_THAT(error(R"("top_m": 1, "water": 0.45)"), HasSubstr("[1].water is 0.45"));
}

TEST(SoilProfileTest, TheProfilesOfFieldTrialsAreRead) {
  std::ifstream file("../shared/data/trials/soil.csv");
  std::string header;
  if (!std::getline(file, header)) GTEST_SKIP() << "../shared/data is absent";
  std::map<std::string, std::string> by_treatment;
  for (std::string line; std::getline(file, line);)
    absl::StrAppend(&by_treatment[line.substr(0, line.find(',', line.find(',') + 1))], "\n", line);
  EXPECT_GT(by_treatment.size(), 1);
  for (const auto& [treatment, rows] : by_treatment) {
    const ProfileResult result = ProfileOf(header + rows);
    EXPECT_EQ(result.error, "") << treatment;
    EXPECT_EQ(result.soil.profile_size(), std::ranges::count(rows, '\n')) << treatment;
  }
}

}  // namespace
}  // namespace sapwood::output_testing
