// Matrices and long tables of costs, in the forms that other programs write.
#include <random>

#include "absl/strings/str_join.h"
#include "tests/readers/parsing.h"

namespace crossjoin::cli {
namespace {

using testing::ElementsAreArray;

const PointOptions kCosts{.cells = Cells::kCosts};

TEST(Costs, EveryWayToSaveOneMatrixGivesIt) {
  const std::vector<std::string> forms = {
      "0,10,25,70\n10,0,18,64\n25,18,0,50\n70,64,50,0\n",
      "a,b,c,d\n0,10,25,70\n10,0,18,64\n25,18,0,50\n70,64,50,0\n",
      "a,0,10,25,70\nb,10,0,18,64\nc,25,18,0,50\nd,70,64,50,0\n",
      "7,0,10,25,70\n3,10,0,18,64\n9,25,18,0,50\n1,70,64,50,0\n",
      "0,1,2,3\n0,10,25,70\n10,0,18,64\n25,18,0,50\n70,64,50,0\n",
      "0.0,1.0,2.0,3.0\n0.0,10.0,25.0,70.0\n10,0,18,64\n25,18,0,50\n70,64,50,0\n",
      "A report,,,,\n,,,,\n,1,2,3,4\n1,0,10,25,70\n2,10,0,18,64\n3,25,18,0,50\n4,70,64,50,0\n",
      "7,3,9,1\n0,10,25,70\n10,0,18,64\n25,18,0,50\n70,64,50,0\n",
      ",0,1,2,3\n0,0,10,25,70\n1,10,0,18,64\n2,25,18,0,50\n3,70,64,50,0\n",
      ",1,2,3,4\n1,,10,25,70\n2,10,,18,64\n3,25,18,,50\n4,70,64,50,\n",
      "zone,7,3,9,1\n7,0,10,25,70\n3,10,0,18,64\n9,25,18,0,50\n1,70,64,50,0\n",
      "zone,7,3,9,1,visits\n9,25,18,0,50,900\n7,0,10,25,70,4\n3,10,0,18,64,1\n1,70,64,50,0,2\n",
      "7 3 9 1\n7 0 10 25 70\n3 10 0 18 64\n9 25 18 0 50\n1 70 64 50 0\n",
      ("\"V1\" \"V2\" \"V3\" \"V4\"\n\"1\" 0 10 25 70\n\"2\" 10 0 18 64\n\"3\" 25 18 0 50\n\"4\" "
       "70 "
       "64 50 0\n"),
      ",A.a,X7,c,d\nd,70,64,50,NA\nA a,NA,10,25,70\n7,10,NA,18,64\nc,25,18,NA,50\n",
      "Minutes\n\nfrom;a;b;c;d;\na;-;10,0;25;70;\nb;10;-;18;64;\nc;25;18;-;50;\nd;70;64;50;-;\n",
      ("id,name,a,b,c,d,Lat\n5,a,0,10,25,70,30\n6,b,10,0,18,64,31\n8,c,25,18,0,50,32\n9,d,70,64,50,"
       "0,40\n"),
      "0,0,0,0\n10,0,0,0\n25,18,0,0\n70,64,50,0\n",
      "0,10,25,70\n0,0,18,64\n0,0,0,50\n0,0,0,0\n",
      "0,10,25,70\nNA,0,18,64\nNA,NA,0,50\nNA,NA,NA,0\n",
      ",a,b,c,d\nc,25,18,0,\na,0,,,\nd,70,64,50,0\nb,10,0,,\n",
      ",a,b,c,d\na,,10,25,70\nb,,,18,64\nc,,,,50\nd,,,,\n",
      ",7,3,9,1\n7,0,,,\n3,10,0,,\n9,25,18,0,\n1,70,64,50,0\n",
      ",1,2,3,4\n1,,,,\n2,10,,,\n3,25,18,,\n4,70,64,50,\n",
      ",b,c,d\na,10,25,70\nb,,18,64\nc,,,50\n",
      "   a  b  c\nb 10\nc 25 18\nd 70 64 50\n",
      "   1  2  3\n2 10\n3 25 18\n4 70 64 50\n",
      ",,,\n10,,,\n25,18,,\n70,64,50,\n",
      "0\n10 0\n25 18 0\n70 64 50 0\n",
      "10,25,70\n18,64\n50\n",
      "0 10 25 70\n0 18 64\n0 50\n0\n",
      "4\n0 10 25 70\n10 0 18 64\n25 18 0 50\n70 64 50 0\n",
      ("   4\nHomo sap   0 10\n  25 70\nPan 10 0\n  18 64\nGorilla 25 18 0 50\nChimpanzee70.0 64 "
       "50 "
       "0\n"),
      "4\nTaxon 1   \nTaxon 2   10\nTaxon 3   25 18\nTaxon 4   70 64 50\n",
      "4\na\t0 10 25 70\nb\t0 18 64\nc\t0 50\nd\t0\n",
      "4\n11\n12 10\n13 25 18\n14 70 64 50\n",
      "10\n25\n70\n18\n64\n50\n",
      "10,25,70,18,64,50\n",
      "0\n10\n25\n70\n18\n64\n50\n",
      "\"\",\"x\"\n\"1\",10\n\"2\",25\n\"3\",70\n\"4\",18\n\"5\",64\n\"6\",50\n",
      Npy("{'descr': '|u1', 'fortran_order': False, 'shape': (6,), }", "\x0A\x19\x46\x12\x40\x32")};
  for (const std::string& form : forms) {
    const absl::StatusOr<Points> points = Parse(form, kCosts);
    EXPECT_TRUE(points.ok()) << form << points.status();
    if (!points.ok()) continue;
    EXPECT_TRUE(points->square) << form;
    EXPECT_THAT(points->data.values,
                ElementsAre(0, 10, 25, 70, 10, 0, 18, 64, 25, 18, 0, 50, 70, 64, 50, 0))
        << form;
  }
}

TEST(Costs, RowsFollowTheirLabelsWithTheirWeights) {
  const Points points = Parse(",a,b,c,w\nc,5,6,0,30\na,0,1,2,10\nb,3,0,inf,20\n",
                              {.cells = Cells::kCosts, .weight_column = "w"})
                            .value();
  EXPECT_THAT(points.data.values, ElementsAre(0, 1, 2, 3, 0, kInfinity, 5, 6, 0));
  EXPECT_THAT(points.weights, ElementsAre(10, 20, 30));
  EXPECT_THAT(points.rows, ElementsAre(1, 2, 0));
  EXPECT_THAT(points.schema.names, ElementsAre("a", "b", "c"));
}

TEST(Costs, RectanglesKeepTheirCandidatesAlone) {
  for (const char* form : {"4,9\n7,NA\n5,2\n", "customer,S1,S2\n17,4,9\n42,7,\n99,5,2\n",
                           "site,101,205\n17,4,9\n42,7,inf\n99,5,2\n", ",0,1\n0,4,9\n1,7,\n2,5,2\n",
                           ",p,q,demand\na,4,9,100\nb,7,-,200\nc,5,2,50\n"}) {
    const absl::StatusOr<Points> points = Parse(form, kCosts);
    ASSERT_TRUE(points.ok()) << form << points.status();
    EXPECT_THAT(points->data.values, ElementsAre(4, 9, 7, kInfinity, 5, 2)) << form;
  }
}

TEST(Costs, DoubtsNameTheFlagThatSettlesThem) {
  struct Case {
    std::string form;
    std::string advice;
    PointOptions followed;
    size_t rows;
    size_t columns;
  };
  for (auto [form, advice, followed, rows, columns] : std::vector<Case>{
           {",7,3,9\n7,,10,25\n3,10,,18\n9,25,18,\n",
            "--header yes",
            {.sheet = {.header = "yes"}},
            3,
            3},
           {",7,3,9\n7,,10,25\n3,10,,18\n9,25,18,\n",
            "--header no",
            {.sheet = {.header = "no"}},
            4,
            4},
           {"site,S1,S2\n17,4,9\n42,7,3\n99,5,2\n", "--row-names yes", {.row_names = "yes"}, 3, 2},
           {",a,b,c\na,0,10,25\nb,10,0,18\n",
            "--extra-columns candidates",
            {.extra_columns = "candidates"},
            2,
            3},
           {",a,b,c\na,0,10,25\nb,10,0,18\n",
            "--extra-columns ignore",
            {.extra_columns = "ignore"},
            2,
            2},
           {"1,.5,.2\n.5,1,.3\n.2,.3,1\n", "--fill none", {.fill = "none"}, 3, 3},
           {"5\n6\n7\n8\n", "--fill none", {.fill = "none"}, 4, 1},
           {"from,to,km\na,a,0\na,b,1\nb,a,2\nb,b,0\n",
            "--input-format long",
            {.format = "long"},
            2,
            2},
           {"from,to,km\na,b,1\na,c,2\nb,c,3\n", "--fill mirror", {.fill = "mirror"}, 3, 3}}) {
    EXPECT_THAT(Refusal(form, kCosts), HasSubstr(advice)) << form;
    followed.cells = Cells::kCosts;
    const absl::StatusOr<Points> points = Parse(form, followed);
    ASSERT_TRUE(points.ok()) << form << points.status();
    EXPECT_EQ(std::pair(points->data.rows, points->data.columns), std::pair(rows, columns)) << form;
  }
}

TEST(Costs, DamageIsAnError) {
  for (const auto& [form, message] : std::vector<std::pair<std::string, std::string>>{
           {",a,b\na,0,#N/A\nb,1,0\n", "line 2, column \"b\": \"#N/A\""},
           {",a,b\n-,-,-\na,0,1\nb,1,0\n", "line 2: this row has no costs"},
           {",1,n/a,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n", "--header"},
           {"origin,destination,km\n1e1,1e1,0\n1e1,2.5,3\n2.5,1e1,3\n2.5,2.5,0\n",
            "--input-format long"},
           {"0,1,2\n1,0\n2,3,0\n", "line 2: this row has 2 fields"},
           {"a,b,c\n0,1,2\n1,0,oops\n2,3,0\n", "line 3"},
           {"3\na 0 1\nb 1 0\nc 2 3\n", "announces 3 points"},
           {",p,q\na,4,9\nb,7,3\ndemand,5,2\n", "line 4"},
           {"from,to,km\na,a,0\na,b,1\nb,a,1\nb,b,0\na,b,7\n", "another cost on line 3"}}) {
    EXPECT_THAT(Refusal(form, kCosts), HasSubstr(message)) << form;
  }
}

TEST(Costs, AreNotTakenForPoints) {
  const PointOptions unknown{.cells = Cells::kUnknown};
  EXPECT_THAT(Refusal("0,10,25\n10,0,18\n25,18,0\n", unknown), HasSubstr("--metric precomputed"));
  EXPECT_THAT(Refusal("origin,dest,km\n1,1,0\n1,2,5\n2,1,5\n2,2,0\n", unknown),
              HasSubstr("--input-format long"));
}

TEST(Costs, ALongTableNumbersNamesAsTheyAppear) {
  const std::string form = "km,store,home,people\n4,q,b,7\n1,p,a,9\n2,r,c,8\n3,q,a,\n";
  const Points points =
      Parse(form, {.format = "long", .columns = {"home", "store", "km"}, .weight_column = "people"})
          .value();
  EXPECT_THAT(points.row_names, ElementsAre("b", "a", "c"));
  EXPECT_THAT(points.schema.names, ElementsAre("q", "p", "r"));
  EXPECT_THAT(points.weights, ElementsAre(7, 9, 8));
  std::vector<std::string> pairs;
  for (const auto& [point, candidate, cost] : points.sparse.pairs) {
    pairs.push_back(absl::StrCat(point, candidate, cost));
  }
  EXPECT_THAT(pairs, ElementsAre("004", "103", "111", "222"));
}

// No accident of the numbers may pass for labels, a triangle or a long table.
TEST(Costs, RandomMatricesAreReadWholeOrRefused) {
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const size_t rows = 4 + random() % 12;
    const size_t columns = trial % 2 == 0 ? rows : 3 + random() % 8;
    std::vector<double> values;
    std::string form;
    for (size_t at = 0; at < rows * columns; ++at) {
      values.push_back(trial % 4 == 0 && at % (columns + 1) == 0
                           ? 0
                           : static_cast<double>(random() % (trial % 3 == 0 ? 12 : 100)));
      absl::StrAppend(&form, values.back(), (at + 1) % columns == 0 ? "\n" : ",");
    }
    const absl::StatusOr<Points> points = Parse(form, kCosts);
    refused += points.ok() ? 0 : 1;
    if (points.ok()) {
      ASSERT_THAT(points->data.values, ElementsAreArray(values)) << form;
    }
  }
  EXPECT_LT(refused, 15);
}

}  // namespace
}  // namespace crossjoin::cli
