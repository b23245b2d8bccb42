// Tables of points: their spellings, and which of their columns count.
#include <cstring>
#include <random>

#include "tests/readers/parsing.h"

namespace crossjoin::cli {
namespace {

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
      "x,y\n$1.50,\"$2,000\"\n($3),$4\n",
      "x;y\n1,5 \u20AC;2.000 EUR\n-3 \u20AC;4 EUR\n",
      "zip,x,y\n10001,1.5,2000\n10001,-3,4\n",
      "where,x,y\n02139,1.5,2000\n94110,-3,4\n",
      "CustomerID,x,y,county_fips\n5,1.5,2000,6075\n5,-3,4,6075\n",
      "Invoice No.,x,y\n512,1.5,2000\n77,-3,4\n",
      "\"\",\"1\",\"2\"\n\"1\",1.5,2000\n\"2\",-3,4\n",
      "Report,,,\nYear,2024,,\nname,note,x,y\na,b,1.5,2000\nc,d,-3,4\n",
      "x,y\n1.5,2000\n# a remark\n-3,4\n",
      ("% c\n@RELATION r\n@attribute 'x y' real\n@attribute y integer\n@attribute c {0,1}\n@data\n"
       "1.5, 2000, 1 % c\n-3 4 '0'\n"),
      ("@relation r\n@attribute x numeric\n@attribute y numeric\n@data\n{0 1.5, 1 2000}\n{1 4,0 "
       "-3}\n"),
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
           {"x,y\n$1,2\n3 EUR,4\n", "line 3, column \"x\": \"3 EUR\" is not in $"},
           {"x,y\n<1,2\n3,4\n", "\"<1\" is not a plain"},
           {"x,y\n1,2\n12x,4\n5,6\n", "line 3"},
           {"x,y\n1,2\n#REF!,#REF!\n5,6\n", "line 3, column \"x\": \"#REF!\" is a spreadsheet's"},
           {"#DIV/0!\n1\n2\n", "line 1"},
           {"0,1,2,3\n5,1,7,2\n4,4,1,9\n", "pass --header yes or --header no"},
           {"zip,id\n02139,1\n94110,2\n", "name it with --columns"},
           {"@relation r\n@attribute x real\n@data\n1,2\n", "line 4: this row has 2 values for 1"},
           {"@relation r\n@attribute x real\n@data\n1, {5}\n", "weight"},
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
  ASSERT_TRUE(ParsePoints({"f.csv", "id,town,x,y\n1,a,0,1\n2,b,1,2\n"}, {}, notes).ok());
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

TEST(Readers, LargeFilesKeepTheirDigitsAndTheirLines) {
  for (const char* name : {"a", "\"a long\nname\nof\nmany\nshort\nlines\""}) {
    std::mt19937_64 random(1);
    std::string form = "name,x\n";
    std::vector<double> values;
    while (form.size() < 9'000'000) {
      std::string digits = absl::StrCat(random() >> random() % 64, "0000");
      digits.insert(1 + random() % digits.size(), ".");
      digits.insert(0, random() % 2 == 0 ? "-" : "");
      values.push_back(std::strtod(digits.c_str(), nullptr));
      absl::StrAppend(&form, name, ",", digits, "\n");
    }
    const Points points = Parse(form).value();
    EXPECT_EQ(points.data.values, values);
    EXPECT_EQ(points.sheet->line(values.size() - 1),
              std::count(form.begin(), form.end(), '\n') -
                  std::count(name, name + std::strlen(name), '\n'));
  }
}

TEST(Readers, TakeMeasuresThatLookLikeIdentifiers) {
  for (const char* name :
       {"paid", "number_of_rooms", "population_by_zip", "order_count", "index"}) {
    EXPECT_EQ(Parse(std::string(name) + ",x\n3,1\n3,2\n5,4\n")->data.columns, 2) << name;
  }
  EXPECT_EQ(Parse("bearing,x\n045.5,1\n120.0,2\n")->data.columns, 2);
  EXPECT_THAT(Parse("zip,x\n02139,1\n", {.columns = {"zip"}})->data.values, ElementsAre(2139));
}

TEST(Readers, NameRowsByAColumnThatTellsThemApart) {
  EXPECT_EQ(Parse("team,name,x\nG,Ann,1\nG,Bo,2\n")->NameOf(1), "Bo");
  EXPECT_EQ(Parse("team,zip,x\nG,02139,1\nG,94110,2\n")->NameOf(0), "02139");
  EXPECT_EQ(Parse("code,x\n7,1\n7,2\n", {.name_column = "code"})->NameOf(1), "7");
}

TEST(Readers, FindLatitudeAndLongitude) {
  const auto place = [](const std::string& bytes, std::vector<std::string> columns = {}) {
    const auto points = Parse(bytes, {.cells = Cells::kPlaces, .columns = std::move(columns)});
    return points.ok() ? points->data.values : std::vector<double>();
  };
  for (const char* header : {"lon,lat", "pickup_longitude,pickup_latitude", "X,Y",
                             "startLng,startLat", "Long (deg),Lat (deg)", "INTPTLONG,INTPTLAT",
                             "POINT_X,POINT_Y", "decimalLongitude,decimalLatitude"}) {
    EXPECT_THAT(place(std::string("n,") + header + "\n7,10,60\n"), ElementsAre(60, 10)) << header;
  }
  EXPECT_THAT(place("lon,lat\n10,60\n", {"lon", "lat"}), ElementsAre(60, 10));
  EXPECT_THAT(place("x,y\n60,100\n"), ElementsAre(60, 100));
  EXPECT_THAT(place("x,y\n60,10\n", {"1", "2"}), ElementsAre(60, 10));
  EXPECT_THAT(place("60,10\n"), ElementsAre(60, 10));
  EXPECT_THAT(place("lat,lon\n33.5 S,W 2\u00B030'\n"), ElementsAre(-33.5, -2.5));
  EXPECT_THAT(Refusal("120,10\n", {.cells = Cells::kPlaces}), HasSubstr("pass --columns 2,1"));
  EXPECT_THAT(Refusal("a_lat,a_lon,b_lat,b_lon\n1,2,3,4\n", {.cells = Cells::kPlaces}),
              HasSubstr("several places"));
  EXPECT_THAT(Refusal("a_lat,b_lat\n1,2\n", {.cells = Cells::kPlaces}), HasSubstr("--columns"));
}

TEST(Readers, LoseNoRowOfText) {
  for (const char* form : {"colour,size\n#ff0000,big\n#00ff00,big\n#ff0000,small\n#ff0000,big\n",
                           "colour,size\n\nred,big\nblue,big\nred,small\nred,big\n",
                           "Survey\ncolour,size\nred,big\nblue,big\nred,small\nred,big\n",
                           "red,big\nNone,big\nred,small\nred,big\n"}) {
    const absl::StatusOr<Points> points = Parse(form, {.cells = Cells::kCategories});
    ASSERT_TRUE(points.ok()) << form << points.status();
    EXPECT_THAT(points->data.values, ElementsAre(0, 0, 1, 0, 0, 1, 0, 0)) << form;
  }
}

}  // namespace
}  // namespace crossjoin::cli
