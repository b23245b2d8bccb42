#include <random>

#include "crossjoin/v1/crossjoin.pb.h"
#include "gtest/gtest.h"
#include "kernels/generate/space.h"
#include "tests/fuzz/factors_target.h"
#include "tests/fuzz/mutate.h"
#include "tests/kernels/cpu/random_tile.h"
#include "wire/factors.h"
#include "wire/pieces.h"

namespace crossjoin {
namespace {

v1::Block Encoded(const Tile& tile) {
  v1::Block block;
  TileBatcher batcher(1 << 30, [&](const TileBatch& batch) {
    FactorEncoder().Encode(batch, block);
    return true;
  });
  batcher.Take(tile);
  batcher.Flush();
  return block;
}

TEST(Factors, DecodeToTheSameRows) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    const RandomTile sample(random);
    if (sample.table->picks.size() + sample.table->offsets.size() <= kPadding) continue;
    const TileBatch batch = FactorDecoder().Decode(Encoded(sample.tile)).value();
    std::vector<uint8_t> rows(sample.Rows().size() + kPadding);
    BatchReader(batch).Read(batch.rows, rows.data());
    rows.resize(rows.size() - kPadding);
    ASSERT_EQ(rows, sample.Rows());
  }
}

TEST(Factors, MalformedBlocksAreErrors) {
  const std::shared_ptr<Table> table = MakeTable({2, 2, 1}, 2);
  table->window = 1;
  table->palette_bytes = 2;
  table->picks = {kNoPick, 0, kNoPick, 1};
  const std::vector<uint8_t> left(3 + kPadding);
  const v1::Block good = Encoded({table.get(), 0, 2, left.data()});
  ASSERT_TRUE(FactorDecoder().Decode(good).ok());
  using Factors = v1::Factors;
  for (const auto& damage : std::vector<std::function<void(Factors&)>>{
           [](Factors& f) { f.set_table(0, 1); }, [](Factors& f) { f.set_first(0, 1); },
           [](Factors& f) { f.set_first(0, ~0U); }, [](Factors& f) { f.add_rows(1); },
           [](Factors& f) { f.set_lefts("ab"); },
           [](Factors& f) { f.mutable_tables(0)->set_rows(3); },
           [](Factors& f) { f.mutable_tables(0)->set_window(2); },
           [](Factors& f) { f.mutable_tables(0)->set_palette_bytes(1); },
           [](Factors& f) { f.mutable_tables(0)->set_offsets("x"); }}) {
    v1::Block block = good;
    damage(*block.mutable_factors());
    EXPECT_TRUE(absl::IsDataLoss(FactorDecoder().Decode(block).status())) << block.DebugString();
  }
}

TEST(Factors, SurviveRandomDamage) {
  const google::protobuf::LogSilencer quiet;
  std::mt19937 random(2);
  int accepted = 0;
  for (int sample = 0; sample < 300; ++sample) {
    const std::string bytes = Encoded(RandomTile(random).tile).SerializeAsString();
    for (int trial = 0; trial < 50; ++trial) accepted += FuzzFactors(Mutate(bytes, random)) ? 1 : 0;
  }
  EXPECT_GT(accepted, 1000);
}

TEST(Pieces, AreSmallAndMergeBackIntoTheWhole) {
  v1::SolveRequest whole;
  whole.set_time_limit_seconds(0);
  v1::KMedoids& problem = *whole.mutable_problem()->mutable_kmedoids();
  problem.set_k(3);
  problem.set_metric(v1::METRIC_COSINE);
  for (int i = 0; i < 700'000; ++i) problem.mutable_data()->add_values(i);
  for (int i = 0; i < 300'000; ++i) problem.add_required(i);
  AppendPieces(std::string(5 << 20, 'x'), *whole.mutable_checkpoint());
  v1::SolveRequest merged;
  int lasts = 0;
  SendInPieces(whole, [&](const google::protobuf::Message& piece, bool last) {
    EXPECT_LE(piece.ByteSizeLong(), 2 * kPieceBytes + 100);
    merged.MergeFrom(piece);
    lasts += last ? 1 : 0;
    return true;
  });
  EXPECT_EQ(lasts, 1);
  EXPECT_TRUE(merged.SerializeAsString() == whole.SerializeAsString());
}

}  // namespace
}  // namespace crossjoin
