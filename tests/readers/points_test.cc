#include "client/cli/input/points.h"

#include "absl/strings/str_join.h"
#include "gmock/gmock.h"
#include "tests/fuzz/mutate.h"
#include "tests/fuzz/readers_target.h"

namespace crossjoin::cli {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

absl::StatusOr<Points> Parse(const std::string& bytes, const PointOptions& options = {}) {
  Notes notes;
  return Points::Parse({"f.csv", bytes}, options, notes);
}

std::string Refusal(const std::string& bytes, const PointOptions& options = {}) {
  return std::string(Parse(bytes, options).status().message());
}

std::string Utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char each : ascii) {
    wide += big_endian ? std::string{'\0', each} : std::string{each, '\0'};
  }
  return wide;
}

std::string Npy(const std::string& header, const std::string& data) {
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header + data;
}

const char* const kTsplib =
    "NAME : t\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 1.5 2e3\n 2\t-3 "
    "4\nEOF\n";

TEST(Readers, EveryWayToSaveOneTableGivesItsNumbers) {
  const std::string plain = "x,y\n1.5,2000\n-3,4\n";
  const std::vector<std::string> forms = {
      plain,
      "1.5,2000\n-3,4",
      "\xEF\xBB\xBF" + plain,
      "\xFF\xFE" + Utf16(plain, false),
      "\xFE\xFF" + Utf16(plain, true),
      Utf16(plain, false),
      "x,y\r\n1.5,2000\r\n-3,4\r\n",
      "x,y\r1.5,2000\r-3,4\r",
      "x\ty\n1.5\t2000\n-3\t4\n",
      "x;y\n1,5;2.000\n-3;4\n",
      "1,5;2 000\n\u22123;4\n",
      "x,y\n\uFF11\uFF0E\uFF15,2000\n\uFF0D\uFF13,4\n",
      "x,y\n1.5,2000\n(3),4\n",
      "x;y\n1,5;2000\n3,0-;4\n",
      "sep=|\nx|y\n1.5|2000\n-3|4\n",
      "# x y\n  1.5   2e3\n -3\t4.0\n",
      "\"x\",\"y\"\n\"1.5\",\"2,000\"\n -3 , +4\n",
      "\nx,y\n\n1.5,2000\n,\n-3,4\n\n\n",
      "Sales in 2024\n\nx,y\n1.5,2000\n-3,4\n",
      "Sales,\nx,y\n1.5,2000\n-3,4\n",
      "x,y,\n1.5,2000,\n-3,4,\n",
      ",x,y\n0,1.5,2000\n1,-3,4\n",
      ",0,1\n0,1.5,2000\n1,-3,4\n",
      "id,x,y\n7,1.5,2000\n9,-3,4\n",
      "\"x\" \"y\"\n\"a\" 1.5 2000\n\"b\" -3 4\n",
      "name,x,y\nS\xE3o Paulo,1.5,2000\n\"a \"\"b\"\",\nc\",-3,4\n",
      "day,x,y\n2024-01-02,1.5,2000\n2024-01-03,-3,4\n",
      kTsplib,
      Npy("{'descr': '>f4', 'fortran_order': True, 'shape': (2, 2), }",
          std::string("\x3F\xC0\0\0\xC0\x40\0\0\x44\xFA\0\0\x40\x80\0\0", 16))};
  for (const std::string& form : forms) {
    const absl::StatusOr<Points> points = Parse(form);
    ASSERT_TRUE(points.ok()) << form << points.status();
    EXPECT_EQ(points->data.columns, 2) << form;
    EXPECT_THAT(points->data.values, ElementsAre(1.5, 2000, -3, 4)) << form;
  }
}

TEST(Readers, ErrorsNameTheCauseAndThePlace) {
  for (const auto& [form, message] : std::vector<std::pair<std::string, std::string>>{
           {"x,price\n1,2\n3,oops\n5,6\n",
            R"(f.csv line 3, column "price": "oops" is not a number)"},
           {"x,price\n1,2\n\n3,n/a\n",
            R"(line 4, column "price": "n/a" is not a number; fix it, or pass --drop-missing)"},
           {"1,oops\n3,4\n5,6\n", "line 1, column 2: \"oops\" is not a number"},
           {"x\noops\n1\n2\n", "line 2"},
           {"x,y\n1,2\n3\n4,5\n", "line 3: this row has 1 field where the others have 2"},
           {"1,2,3\n4,5\n6,7\n", "line 1: this row has 3 fields"},
           {"x\n1\ninf\n2\n", "line 3"},
           {"x\n1\n1e999\n2\n", "line 3"},
           {"x,y\n$1,2\n$3,4\n", "\"$1\" is not a plain"},
           {"x;y\n1.234;2\n3.456;4\n", "pass --decimal"},
           {"x;y\n1,5;2\n3.5;4\n2,5;1\n",
            "line 3, column \"x\": \"3.5\" does not have the decimal mark"},
           {"x\n1,5\n2,5\n", "pass --delimiter"},
           {"n,x\na,1\nb,2\nTotal,3\n", "row of totals"},
           {"x,y\n\"1,2\n3,4\n", "line 2: a quote opens here"},
           {"x,y\n", "no rows"},
           {"", "no rows"},
           {"a\nb\n", "no column of numbers"},
           {"PK\3\4...", "save the sheet as CSV"},
           {std::string("\1\2\0\0\0\7", 6), "binary"},
           {Npy("{'descr': '<f8', 'fortran_order': False, 'shape': (9, 9), }", "12345678"),
            "cut short"},
           {"DIMENSION: 3\nNODE_COORD_SECTION\n1 0 0\n", "lists 1 nodes"}}) {
    EXPECT_THAT(Refusal(form), HasSubstr(message)) << form;
  }
}

TEST(Readers, SayWhichColumnsTheyUse) {
  Notes notes;
  ASSERT_TRUE(Points::Parse({"f.csv", "id,town,x,y\n1,a,0,1\n2,b,1,2\n"}, {}, notes).ok());
  EXPECT_THAT(notes, ElementsAre("f.csv: 2 rows; using columns x, y; set aside as a row index: id; "
                                 "set aside as text: town"));
}

TEST(Readers, ChooseColumnsAndDropRows) {
  const Points points = Parse("a,b,w,c\n1,2,3,\n4,,6,\n7,8,9,\n",
                              {.columns = {"B", "1"}, .weight_column = "w", .drop_missing = true})
                            .value();
  EXPECT_THAT(points.data.values, ElementsAre(2, 1, 8, 7));
  EXPECT_THAT(points.weights, ElementsAre(3, 9));
  EXPECT_THAT(points.rows, ElementsAre(0, 2));
  EXPECT_THAT(Refusal("a,b\n1,2\n", {.columns = {"z"}}), HasSubstr("no column \"z\"; it has a, b"));
}

TEST(Readers, GraphsAndExplicitMatricesBecomeCosts) {
  EXPECT_THAT(Parse("3 3 1\n1 2 1\n2 3 5\n2 1 4\n", {.format = "orlib"})->data.values,
              ElementsAre(0, 4, 9, 4, 0, 5, 9, 5, 0));
  EXPECT_THAT(Refusal("3 1 1\n1 2 1\n", {.format = "orlib"}),
              HasSubstr("no path joins vertex 1 to vertex 3"));
  for (const char* layout : {"UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 9\n5",
                             "LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 4 0 9 5 0"}) {
    EXPECT_THAT(Parse(std::string("DIMENSION: 3\nEDGE_WEIGHT_FORMAT: ") + layout)->data.values,
                ElementsAre(0, 4, 9, 4, 0, 5, 9, 5, 0));
  }
}

TEST(Readers, SurviveDamagedFiles) {
  const std::vector<std::string> samples = {
      "Title\n\nid,name,x,y\n1,\"a,b\",1.5,\"2,000\"\n2,c,-3,4e1\n3,d,,5\n",
      "\xFF\xFE" + Utf16("x;y\n1,5;2\n3;4\n", false),
      kTsplib,
      "DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 9\n5\n",
      "3 2 1\n1 2 1\n2 3 5\n",
      Npy("{'descr': '<i2', 'fortran_order': False, 'shape': (2, 2), }", "12345678")};
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < 12000; ++trial) {
    accepted += FuzzReaders(Mutate(samples[trial % samples.size()], random));
  }
  EXPECT_GT(accepted, 3000);
}

}  // namespace
}  // namespace crossjoin::cli
