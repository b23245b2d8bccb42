// Weights and knapsacks, and every reader on damaged files.
#include "tests/fuzz/mutate.h"
#include "tests/fuzz/readers_target.h"
#include "tests/readers/parsing.h"

namespace crossjoin::cli {
namespace {

absl::StatusOr<Weights> WeightsIn(const std::string& bytes, const WeightOptions& options = {}) {
  Notes notes;
  return Weights::Parse({"f", bytes}, options, notes);
}

absl::StatusOr<KnapsackFile> KnapsackIn(const std::string& bytes,
                                        const KnapsackOptions& options = {}) {
  Notes notes;
  return KnapsackFile::Parse({"f", bytes}, options, notes);
}

TEST(Weights, EveryWayToWriteThemGivesTheirDigits) {
  for (const char* form :
       {"1200.50\n-7\n12\n", "1,200.50\n-7\n12\n", "1.200,50\n-7\n12\n",
        "Amount\n$1,200.50\n($7)\n$12\n", "1200.50 EUR\n-7 EUR\n12 EUR\n",
        "1 200,50 \u20AC\n-7 \u20AC\n12 \u20AC\n", "USD 1200.50\nUSD -7\nUSD 12\n",
        "1200.50 kg\n-7 kg\n12 kg\n", "Net weight\n1200,50kg\n-7kg\n12kg\n",
        "\"$1,200.50\"\n-$7\n$ 12\n", "invoice,amount\n101,1200.50\n102,-7\n103,12\n",
        "Due, in May\n1200.50\n-7\n12\n",
        "Name,Team Name,Salary\nA b,c d,1200.50\nE f,c d,-7\nG h,c d,12\n",
        "Payments\n\nref;net\nA;1200,50\nB;7-\nC;12\n", "# dollars\n1200.50\n-7\n# late\n12\n"}) {
    const absl::StatusOr<Weights> weights = WeightsIn(form);
    ASSERT_TRUE(weights.ok()) << form << weights.status();
    EXPECT_THAT(weights->amounts, ElementsAre("1200.50", "-7", "12")) << form;
  }
  EXPECT_THAT(WeightsIn("\u20B91,23,456\n")->amounts, ElementsAre("123456"));
  EXPECT_THAT(WeightsIn("invoice,amount\n101,5\n102,7\n")->amounts, ElementsAre("5", "7"));
  EXPECT_THAT(WeightsIn("101,5\n102,7\n103,12\n", {.column = "2"})->amounts,
              ElementsAre("5", "7", "12"));
}

TEST(Weights, NoLineVanishes) {
  for (const auto& [form, message] : std::vector<std::pair<std::string, std::string>>{
           {"5\n#REF!\n7\n", "line 2"},
           {"#VALUE!\n5\n7\n", "line 1"},
           {"5\n#N/A\n7\n", "line 2"},
           {"5\n7\n#####\n", "line 3"},
           {"5\n#12\n7\n", "line 2"},
           {"5 kg\n7 lb\n", "is not in kg"},
           {"$5\n7 EUR\n", "is not in $"},
           {"5k\n7k\n", "is not a number"},
           {"$1.2M\n$3M\n", "is not a number"},
           {"5 CR\n7 CR\n", "is not a number"},
           {"1.200 \u20AC\n7 \u20AC\n", "--decimal"},
           {"101,5\n102,7\n103,12\n", "--weight-column 2"},
           {"a,b\n1.5,2\n3,4\n", "--weight-column"},
           {"n,x\na,1\nb,\n", "line 3"},
           {"n,x\na,1\nb,2\nTotal,3\n", "row of totals"},
           {"Amount\n", "no rows"},
           {"red wine\nwhite wine\nrose wine\n", "--weight-column"}}) {
    EXPECT_THAT(std::string(WeightsIn(form).status().message()), HasSubstr(message)) << form;
  }
}

const char* const kHardKnapsack = "one\nn 2\nc 9\nz 17\ntime 0.00\n1,10,4,1\n2,7,3,1\n-----\n\n";

TEST(Knapsacks, EveryCollectionGivesItsItems) {
  for (const char* form :
       {"2 9\n10 4\n7 3\n1 1\n", "\n2\n9\n\n10 4\n7 3\n", "2\n0 10 4\n1 7 3\n9\n", kHardKnapsack}) {
    const absl::StatusOr<KnapsackFile> file = KnapsackIn(form);
    ASSERT_TRUE(file.ok()) << form << file.status();
    EXPECT_THAT(file->values, ElementsAre("10", "7")) << form;
    EXPECT_THAT(file->weights, ElementsAre("4", "3")) << form;
    EXPECT_EQ(file->capacity, "9") << form;
  }
  const std::string two =
      std::string(kHardKnapsack) + "two\nn 1\nc 5\nz 2\ntime 0\n1,2,3,1\n-----\n";
  EXPECT_EQ(KnapsackIn(two, {.instance = "2"})->capacity, "5");
  EXPECT_EQ(KnapsackIn(two, {.instance = "one"})->capacity, "9");
  for (const auto& [form, message] : std::vector<std::pair<std::string, std::string>>{
           {two, "--instance"},
           {"3\n9\n10 4\n7 3\n", "announces 3 items"},
           {"2\n0 10 4\n1 7 3\n", "must be the capacity"},
           {"0 9\n", "no rows"},
           {"item,value,weight\n", "no rows"},
           {"a,b,c\n1,2,3\n", "--value-column"}}) {
    EXPECT_THAT(std::string(KnapsackIn(form).status().message()), HasSubstr(message)) << form;
  }
}

TEST(Readers, SurviveDamagedFiles) {
  const std::vector<std::string> samples = {
      "Title\n\nid,name,lat,lon\n1,\"a,b\",1.5,\"2,000\"\n2,c,-3,4e1\n3,c,,$5\n",
      "\xFF\xFE" + Utf16("x;y\n1,5;2\n3;4\n", false),
      kTsplib,
      kHardKnapsack,
      "DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 9\n5\n",
      "3 2 1\n1 2 1\n2 3 5\n",
      "3\n0 10 4\n1 7 3\n2 1 1\n9\n",
      "3\nash\nbirch 1\ncedar 2\n 3\n",
      ",a,b,c,w\nc,5,6,,3\na,0,,2,1\nb,3,0,inf,2\n",
      "  1 2\n2 10\n3 25 18\n",
      "from,to,km,w\na,a,0,1\na,b,1,1\nb,a,1,2\nb,b,0,2\n",
      "@relation r\n@attribute 'x' real\n@attribute c {a,b}\n@data\n1,'a'\n{0 2}\n",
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
