#include "engine/formats/management_table.h"

#include "absl/strings/str_cat.h"
#include "tests/engine/output/support.h"

namespace sapwood::output_testing {
namespace {

using ::testing::HasSubstr;

// Each application as "WHEN WATER NITROGEN;", then the warnings; or else the error.
std::string Managed(const std::string& content, const std::string& date_order = "") {
  v1::TableFile file;
  file.set_content(content);
  file.set_date_order(date_order);
  std::vector<std::string> warnings;
  const auto applications = ReadManagementTable(file, warnings);
  if (!applications.ok()) return std::string(applications.status().message());
  std::string text;
  for (const v1::Application& one : *applications) {
    absl::StrAppend(&text, one.has_day() ? absl::StrCat(one.day()) : one.date(), " ",
                    one.water_mm(), " ", one.nitrogen_kg_ha(), ";");
  }
  for (const std::string& warning : warnings) absl::StrAppend(&text, " ", warning);
  return text;
}

TEST(ManagementTableTest, SpreadsheetsReadLikeThePlainForm) {
  for (const char* content : {
           "date,water_mm,nitrogen_kg_ha\n2024-03-01,25.4,\n2024-03-25,,60\n2024-03-25,5,0\n",
           ("Water and nitrogen by date\r\n\r\nN (kg N/ha);Irrigation "
            "[mm];DATE\r\n0;5;25.03.2024\r\n;;\r\n"
            "60;;25.03.2024\r\n;;26.03.2024\r\nNA;25,4;01.03.2024\r\n"),
           "Day\twater_in\tnitrogen (g/m²)\n3/1/24\t1\n3/25/24\t\t6\nMarch 25th 2024\t5 mm",
           ("date,water_mm,N\n,mm,kg/"
            "ha\n2024-03-01,25.4\n2024-03-25,,60\n2024-03-25,5\nTotal,30.4,60"),
           "year,month,day,water,nitrogen\n2024,3,1,25.4\n2024,3,25,,60\n2024,3,25,5",
           "year doy water_cm n\n2024 61 2.54 0\n2024 85 0 60\n2024 85 0.5 0",
       }) {
    EXPECT_EQ(Managed(content), "2024-03-01 25.4 0;2024-03-25 0 60;2024-03-25 5 0;") << content;
  }
}

TEST(ManagementTableTest, DaysStandInForDates) {
  EXPECT_EQ(Managed("day,nitrogen_kg_ha\n30,40\n-5,20\n0,10"), "-5 0 20;0 0 10;30 0 40;");
  EXPECT_EQ(Managed("date,day,water_mm\n2024-03-01,Friday,5\n,7,6"), "7 6 0;2024-03-01 5 0;");
}

TEST(ManagementTableTest, DatesThatCouldBeEitherNeedAnOrder) {
  const std::string table = "date,water_mm\n01/01/2024,1\n02/01/2024,2";
  EXPECT_THAT(Managed(table), ::testing::AllOf(HasSubstr("line 3"), HasSubstr("--date-order")));
  EXPECT_EQ(Managed(table, "dmy"), "2024-01-01 1 0;2024-01-02 2 0;");
  EXPECT_EQ(Managed(table, "mdy"), "2024-01-01 1 0;2024-02-01 2 0;");
  EXPECT_THAT(Managed(table + "\n13/01/2024,3"), HasSubstr("2024-01-02 2 0;"));
  EXPECT_THAT(Managed(table, "ymd"), HasSubstr("dmy or mdy"));
}

TEST(ManagementTableTest, MistakesAreRefusedByLine) {
  EXPECT_EQ(Managed("day,water_mm\n1,5\n2,-5"),
            R"(management: line 3: "water_mm" is "-5"; it must be from 0 to 10000 mm)");
  EXPECT_THAT(Managed("date,water_mm\n2024-02-30,5"),
              HasSubstr(R"(line 2: "date" is "2024-02-30")"));
  EXPECT_THAT(Managed("date,water_mm\n,5"), HasSubstr("line 2: it has an amount, but no date"));
  EXPECT_THAT(Managed("day,water_mm\nsoon,5"), HasSubstr(R"(line 2: "day" is "soon")"));
  EXPECT_THAT(Managed("day,water_mm\n1,5,5"), HasSubstr("line 2: it has more values"));
  EXPECT_THAT(Managed("day,water (pints)\n1,5"), HasSubstr("line 1: the unit of"));
  EXPECT_THAT(Managed("day,water_mm\n,in\n1,5"), HasSubstr(R"(line 2: "in" is not the unit)"));
  EXPECT_THAT(Managed("day,water_mm\n1,5\n#REF!,5"), HasSubstr(R"(line 3: "day" is "#REF!")"));
  EXPECT_THAT(Managed("month,day,water_mm\n3,1,5"), HasSubstr("needs a column for the year"));
  EXPECT_THAT(Managed("date,urea\n2024-03-01,5"), HasSubstr("no line names the columns"));
}

TEST(ManagementTableTest, WhatIsNotAppliedGivesAWarning) {
  EXPECT_THAT(Managed("day,water_mm,potash\n1,5,30"),
              HasSubstr(R"(1 5 0; management: these columns are not read: "potash")"));
  EXPECT_THAT(Managed("day,water_mm\n"), HasSubstr("nothing is applied"));
}

}  // namespace
}  // namespace sapwood::output_testing
