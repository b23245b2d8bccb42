// Every header that 0.1.0 installed, and a use of each of their public names. It must go on compiling.
#include "client/client.h"
#include "client/model_file.h"
#include "client/retry.h"
#include "client/row_stream.h"
#include "crossjoin/v1/crossjoin.grpc.pb.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "crossjoin/v1/problem.pb.h"
#include "crossjoin/v1/space.pb.h"
#include "kernels/algebra/big_int.h"
#include "kernels/algebra/convolve.h"
#include "kernels/algebra/counting.h"
#include "kernels/algebra/decimal.h"
#include "kernels/algebra/fold.h"
#include "kernels/backend.h"
#include "kernels/cpu/distances.h"
#include "kernels/cpu/min_plus.h"
#include "kernels/cuda/cuda_backend.h"
#include "kernels/cuda/gpu.h"
#include "kernels/cuda/kernels.h"
#include "kernels/generate/block_filler.h"
#include "kernels/generate/census.h"
#include "kernels/generate/generator.h"
#include "kernels/generate/inner_objects.h"
#include "kernels/generate/rank_range.h"
#include "kernels/generate/recursion.h"
#include "kernels/generate/reduce.h"
#include "kernels/generate/row_filter.h"
#include "kernels/generate/sampler.h"
#include "kernels/generate/segment.h"
#include "kernels/generate/space.h"
#include "kernels/generate/space_spec.h"
#include "kernels/generate/sum_filter.h"
#include "kernels/generate/tile.h"
#include "kernels/generate/tile_batch.h"
#include "kernels/matrix.h"
#include "kernels/memory_budget.h"
#include "kernels/optimize/cells/cells.h"
#include "kernels/optimize/classify/classify.h"
#include "kernels/optimize/classify/model.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/kmedoids/kmedoids.h"
#include "kernels/optimize/knapsack/knapsack.h"
#include "kernels/optimize/problem.h"
#include "kernels/optimize/search.h"
#include "kernels/status_macros.h"
#include "kernels/stop_check.h"
#include "wire/channel.h"
#include "wire/factors.h"

template <typename T>
void Type();
template <typename T>
T An();

using namespace crossjoin;

void Use() {
  Type<StopCheck>();
  Type<decltype(NeverStop())>();
  Type<Retry>();
  Type<decltype(Retry(An<absl::Duration>()))>();
  Type<decltype(An<Retry&>().Heard())>();
  Type<decltype(An<Retry&>().Again(An<const absl::Status &>(), An<const std::function<bool ()> &>()))>();
  Type<BigInt>();
  Type<decltype(kMaxDigits)>();
  Type<decltype(ParseBigInt(An<absl::string_view>(), An<absl::string_view>()))>();
  Type<decltype(Clamp(An<const __gmp_expr<mpz_t, mpz_t> &>(), An<unsigned long>()))>();
  Type<decltype(kPadding)>();
  Type<decltype(kMaxColumns)>();
  Type<decltype(kMaxPaletteBytes)>();
  Type<decltype(kNoPick)>();
  Type<decltype(kTableCacheBytes)>();
  Type<RowShape>();
  Type<decltype(RowShape::size)>();
  Type<decltype(RowShape::columns)>();
  Type<decltype(RowShape::cell_bytes)>();
  Type<decltype(An<const RowShape&>().row_bytes())>();
  Type<decltype(CellBytesFor(An<unsigned long>()))>();
  using crossjoin::WithCellType;
  Type<decltype(LoadCell(An<const unsigned char *>(), An<unsigned int>()))>();
  Type<decltype(StoreCell(An<unsigned long>(), An<unsigned char *>(), An<unsigned int>()))>();
  Type<Table>();
  Type<decltype(Table::shape)>();
  Type<decltype(Table::rows)>();
  Type<decltype(Table::window)>();
  Type<decltype(Table::palette_bytes)>();
  Type<decltype(Table::picks)>();
  Type<decltype(Table::offsets)>();
  Type<decltype(An<const Table&>().left_bytes())>();
  Type<decltype(An<const Table&>().packed_bytes())>();
  Type<decltype(An<const Table&>().memory_bytes())>();
  Type<decltype(MakeTable(An<RowShape>(), An<unsigned int>()))>();
  Type<Tile>();
  Type<decltype(Tile::table)>();
  Type<decltype(Tile::first)>();
  Type<decltype(Tile::rows)>();
  Type<decltype(Tile::left)>();
  Type<TileSink>();
  Type<decltype(An<TileSink&>().Take(An<const Tile &>()))>();
  Type<decltype(An<TileSink&>().Reach(An<const __gmp_expr<mpz_t, mpz_t> &>(), An<unsigned long>()))>();
  Type<RowBlock>();
  Type<decltype(RowBlock::shape)>();
  Type<decltype(RowBlock::rows)>();
  Type<decltype(RowBlock::cells)>();
  Type<decltype(An<const RowBlock&>().bytes())>();
  Type<decltype(An<const RowBlock&>().cell(An<unsigned long>(), An<unsigned long>()))>();
  Type<BlockFiller>();
  Type<BlockFiller::Consumer>();
  Type<decltype(BlockFiller(An<unsigned long>(), An<std::function<bool (const RowBlock &)>>()))>();
  Type<decltype(An<BlockFiller&>().Take(An<const Tile &>()))>();
  Type<decltype(An<BlockFiller&>().Flush())>();
  Type<CellCollector>();
  Type<decltype(An<CellCollector&>().Take(An<const Tile &>()))>();
  Type<decltype(An<CellCollector&&>().Finish())>();
  Type<TileBatch>();
  Type<TileBatch::Entry>();
  Type<decltype(TileBatch::Entry::table)>();
  Type<decltype(TileBatch::Entry::first)>();
  Type<decltype(TileBatch::Entry::rows)>();
  Type<decltype(TileBatch::Entry::left)>();
  Type<decltype(TileBatch::shape)>();
  Type<decltype(TileBatch::rows)>();
  Type<decltype(TileBatch::tables)>();
  Type<decltype(TileBatch::entries)>();
  Type<decltype(TileBatch::lefts)>();
  Type<decltype(An<const TileBatch&>().tile(An<unsigned long>()))>();
  Type<decltype(An<const TileBatch&>().Replay(An<TileSink &>()))>();
  Type<BatchReader>();
  Type<decltype(BatchReader(An<const TileBatch &>()))>();
  Type<decltype(An<BatchReader&>().Read(An<unsigned long>(), An<unsigned char *>()))>();
  Type<TileBatcher>();
  Type<TileBatcher::Consumer>();
  Type<decltype(TileBatcher::kFactorBytes)>();
  Type<decltype(TileBatcher(An<unsigned long>(), An<std::function<bool (TileBatch)>>()))>();
  Type<decltype(An<TileBatcher&>().Take(An<const Tile &>()))>();
  Type<decltype(An<TileBatcher&>().Flush())>();
  Type<Credentials>();
  Type<decltype(Credentials::tls)>();
  Type<decltype(Credentials::roots)>();
  Type<decltype(Credentials::certificate)>();
  Type<decltype(Credentials::key)>();
  Type<decltype(Credentials::server_name)>();
  Type<decltype(Credentials::token)>();
  Type<decltype(An<const Credentials&>().uses_tls())>();
  Type<ChannelOptions>();
  Type<decltype(ChannelOptions::credentials)>();
  Type<decltype(ChannelOptions::patience)>();
  Type<decltype(ChannelOptions::to_workers)>();
  Type<decltype(kLeastPingInterval)>();
  Type<Channel>();
  Type<decltype(An<Channel&>().To(An<const std::string &>(), An<const ChannelOptions &>()))>();
  Type<decltype(An<const Channel&>().Wide())>();
  Type<decltype(Channel::transport)>();
  Type<decltype(Channel::token)>();
  Type<decltype(Channel::open_wide)>();
  Type<decltype(IsOverrun(An<const absl::Status &>()))>();
  Type<Call>();
  static_assert(static_cast<int>(Call::Event::kMessage) == 0);
  static_assert(static_cast<int>(Call::Event::kTimeout) == 1);
  static_assert(static_cast<int>(Call::Event::kEnd) == 2);
  Type<decltype(Call(An<const Channel &>(), An<const std::string &>(), An<std::function<bool ()>>()))>();
  Type<decltype(An<Call&>().Write(An<const google::protobuf::MessageLite &>(), An<bool>()))>();
  Type<decltype(An<Call&>().Read(An<google::protobuf::MessageLite &>(), An<absl::Duration>()))>();
  Type<decltype(An<Call&>().Finish())>();
  Type<decltype(An<const Call&>().bytes_read())>();
  Type<decltype(WriteShape(An<RowShape>(), An<v1::Shape &>()))>();
  Type<decltype(ReadShape(An<const v1::Shape &>()))>();
  Type<FactorEncoder>();
  Type<decltype(An<FactorEncoder&>().Encode(An<const TileBatch &>(), An<v1::Block &>()))>();
  Type<FactorDecoder>();
  Type<decltype(An<FactorDecoder&>().Decode(An<const v1::Block &>()))>();
  Type<RowStream>();
  Type<decltype(RowStream::kBlockBytes)>();
  Type<decltype(RowStream(An<Channel>(), An<std::string>(), An<v1::EnumerateRequest>(), An<Retry>(), An<std::function<bool ()>>()))>();
  Type<decltype(An<RowStream&>().Next())>();
  Type<decltype(An<RowStream&>().Next(An<unsigned long>(), An<absl::FunctionRef<unsigned char *(unsigned long)>>()))>();
  Type<decltype(An<RowStream&>().NextTiles())>();
  Type<decltype(An<const RowStream&>().status())>();
  Type<decltype(An<const RowStream&>().wire_bytes())>();
  Type<decltype(An<const RowStream&>().fraction())>();
  Type<decltype(TermsOf(An<unsigned int>(), An<unsigned long>(), An<unsigned long>()))>();
  using crossjoin::ConvolveAt;
  using crossjoin::Convolve;
  Type<Matrix>();
  Type<decltype(Matrix::rows)>();
  Type<decltype(Matrix::columns)>();
  Type<decltype(Matrix::values)>();
  Type<decltype(An<const Matrix&>().row(An<unsigned long>()))>();
  Type<decltype(An<const Matrix&>().at(An<unsigned long>(), An<unsigned long>()))>();
  Type<decltype(ColumnMeans(An<const Matrix &>()))>();
  Type<MemoryBudget>();
  Type<decltype(MemoryBudget(An<unsigned long>()))>();
  Type<decltype(An<const MemoryBudget&>().total())>();
  Type<decltype(An<const MemoryBudget&>().reserved())>();
  Type<MemoryLease>();
  Type<decltype(MemoryLease(An<MemoryBudget &>()))>();
  Type<decltype(An<MemoryLease&>().Require(An<absl::string_view>(), An<unsigned long>()))>();
  Type<decltype(An<MemoryLease&>().Borrow(An<unsigned long>()))>();
  Type<decltype(kPointBlock)>();
  static_assert(static_cast<int>(Norm::kSquares) == 0);
  static_assert(static_cast<int>(Norm::kRoot) == 1);
  static_assert(static_cast<int>(Norm::kRootFloored) == 2);
  static_assert(static_cast<int>(Norm::kAbsolutes) == 3);
  static_assert(static_cast<int>(Norm::kLargest) == 4);
  Type<decltype(Distances(An<Norm>(), An<const double *>(), An<unsigned long>(), An<unsigned long>(), An<const double *>(), An<const double *>(), An<double *>()))>();
  Type<Level>();
  Type<decltype(kTopLevel)>();
  Type<decltype(kLevelBlock)>();
  Type<LevelRows>();
  Type<decltype(LevelRows::levels)>();
  Type<decltype(LevelRows::rebates)>();
  Type<Survivor>();
  Type<decltype(Survivor::score)>();
  Type<decltype(Survivor::prefix)>();
  Type<decltype(Survivor::last)>();
  Type<decltype(MinPlus(An<LevelRows>(), An<LevelRows>(), An<unsigned long>(), An<unsigned long>(), An<long>(), An<std::vector<Survivor> &>()))>();
  Type<decltype(Minimum(An<const unsigned char *>(), An<const unsigned char *>(), An<unsigned long>(), An<unsigned char *>()))>();
  Type<decltype(NewDataId())>();
  Type<decltype(CpuBackend())>();
  Type<decltype(cuda::kThreads)>();
  Type<decltype(cuda::AddDifferences(An<unsigned int>(), An<unsigned int>(), An<unsigned int>()))>();
  Type<decltype(cuda::LeastBytes(An<unsigned int>(), An<unsigned int>()))>();
  Type<decltype(cuda::FetchAdd(An<unsigned int *>(), An<unsigned int>()))>();
  Type<decltype(cuda::LowerTo(An<unsigned long *>(), An<unsigned long>()))>();
  Type<cuda::ExpandKernel>();
  Type<decltype(cuda::ExpandKernel::kNone)>();
  Type<cuda::ExpandKernel::Tile>();
  Type<decltype(cuda::ExpandKernel::Tile::first_row)>();
  Type<decltype(cuda::ExpandKernel::Tile::left)>();
  Type<decltype(cuda::ExpandKernel::Tile::picks)>();
  Type<decltype(cuda::ExpandKernel::Tile::offsets)>();
  Type<decltype(cuda::ExpandKernel::Tile::window)>();
  Type<cuda::ExpandKernel::Shared>();
  Type<decltype(cuda::ExpandKernel::tiles)>();
  Type<decltype(cuda::ExpandKernel::tile_count)>();
  Type<decltype(cuda::ExpandKernel::bytes)>();
  Type<decltype(cuda::ExpandKernel::row_bytes)>();
  Type<decltype(cuda::ExpandKernel::cell_bytes)>();
  Type<decltype(cuda::ExpandKernel::first_byte)>();
  Type<decltype(cuda::ExpandKernel::size)>();
  Type<decltype(cuda::ExpandKernel::out)>();
  Type<decltype(An<const cuda::ExpandKernel&>().blocks())>();
  Type<decltype(An<const cuda::ExpandKernel&>().WordAt(An<unsigned int>(), An<unsigned int>()))>();
  Type<cuda::DevicePoints>();
  Type<decltype(cuda::DevicePoints::kLanes)>();
  static_assert(static_cast<int>(cuda::DevicePoints::Norm::kSquares) == 0);
  static_assert(static_cast<int>(cuda::DevicePoints::Norm::kRoot) == 1);
  static_assert(static_cast<int>(cuda::DevicePoints::Norm::kRootFloored) == 2);
  static_assert(static_cast<int>(cuda::DevicePoints::Norm::kAbsolutes) == 3);
  static_assert(static_cast<int>(cuda::DevicePoints::Norm::kLargest) == 4);
  Type<decltype(cuda::DevicePoints::coordinates)>();
  Type<decltype(cuda::DevicePoints::weights)>();
  Type<decltype(cuda::DevicePoints::origins)>();
  Type<decltype(cuda::DevicePoints::size)>();
  Type<decltype(cuda::DevicePoints::dimensions)>();
  Type<decltype(cuda::DevicePoints::norm)>();
  Type<decltype(An<const cuda::DevicePoints&>().Cost(An<unsigned int>(), An<unsigned int>()))>();
  Type<cuda::DistancesKernel>();
  Type<cuda::DistancesKernel::Shared>();
  Type<decltype(cuda::DistancesKernel::points)>();
  Type<decltype(cuda::DistancesKernel::candidates)>();
  Type<decltype(cuda::DistancesKernel::count)>();
  Type<decltype(cuda::DistancesKernel::out)>();
  Type<decltype(An<const cuda::DistancesKernel&>().BlocksPerCandidate())>();
  Type<decltype(An<const cuda::DistancesKernel&>().blocks())>();
  Type<cuda::SavingsKernel>();
  Type<decltype(cuda::SavingsKernel::kLanes)>();
  Type<decltype(cuda::SavingsKernel::kCandidates)>();
  Type<cuda::SavingsKernel::Shared>();
  Type<decltype(cuda::SavingsKernel::Shared::sums)>();
  Type<decltype(cuda::SavingsKernel::points)>();
  Type<decltype(cuda::SavingsKernel::candidates)>();
  Type<decltype(cuda::SavingsKernel::count)>();
  Type<decltype(cuda::SavingsKernel::prices)>();
  Type<decltype(cuda::SavingsKernel::out)>();
  Type<decltype(An<const cuda::SavingsKernel&>().blocks())>();
  Type<cuda::MinimaKernel>();
  Type<cuda::MinimaKernel::Shared>();
  Type<decltype(cuda::MinimaKernel::Shared::total)>();
  Type<decltype(cuda::MinimaKernel::levels)>();
  Type<decltype(cuda::MinimaKernel::words)>();
  Type<decltype(cuda::MinimaKernel::prefixes)>();
  Type<decltype(cuda::MinimaKernel::rows)>();
  Type<decltype(cuda::MinimaKernel::width)>();
  Type<decltype(cuda::MinimaKernel::minima)>();
  Type<decltype(cuda::MinimaKernel::totals)>();
  Type<decltype(An<const cuda::MinimaKernel&>().blocks())>();
  Type<cuda::MinPlusKernel>();
  Type<decltype(cuda::MinPlusKernel::kSide)>();
  Type<decltype(cuda::MinPlusKernel::kOwn)>();
  Type<decltype(cuda::MinPlusKernel::kSquare)>();
  Type<decltype(cuda::MinPlusKernel::kSlab)>();
  Type<cuda::MinPlusKernel::Shared>();
  Type<decltype(cuda::MinPlusKernel::Shared::left)>();
  Type<decltype(cuda::MinPlusKernel::Shared::right)>();
  Type<cuda::MinPlusKernel::Sums>();
  Type<decltype(cuda::MinPlusKernel::Sums::differences)>();
  Type<cuda::MinPlusKernel::Row>();
  Type<decltype(cuda::MinPlusKernel::Row::rebate)>();
  Type<decltype(cuda::MinPlusKernel::Row::first_after)>();
  Type<decltype(cuda::MinPlusKernel::Row::total)>();
  Type<cuda::MinPlusKernel::Found>();
  Type<decltype(cuda::MinPlusKernel::Found::score)>();
  Type<decltype(cuda::MinPlusKernel::Found::prefix)>();
  Type<decltype(cuda::MinPlusKernel::Found::last)>();
  Type<cuda::MinPlusKernel::Tally>();
  Type<decltype(cuda::MinPlusKernel::Tally::least)>();
  Type<decltype(cuda::MinPlusKernel::Tally::count)>();
  Type<decltype(cuda::MinPlusKernel::minima)>();
  Type<decltype(cuda::MinPlusKernel::minima_totals)>();
  Type<decltype(cuda::MinPlusKernel::prefixes)>();
  Type<decltype(cuda::MinPlusKernel::rows)>();
  Type<decltype(cuda::MinPlusKernel::levels)>();
  Type<decltype(cuda::MinPlusKernel::candidates)>();
  Type<decltype(cuda::MinPlusKernel::first_candidate)>();
  Type<decltype(cuda::MinPlusKernel::end_candidate)>();
  Type<decltype(cuda::MinPlusKernel::words)>();
  Type<decltype(cuda::MinPlusKernel::threshold)>();
  Type<decltype(cuda::MinPlusKernel::found)>();
  Type<decltype(cuda::MinPlusKernel::capacity)>();
  Type<decltype(cuda::MinPlusKernel::tally)>();
  Type<decltype(An<const cuda::MinPlusKernel&>().Across())>();
  Type<decltype(An<const cuda::MinPlusKernel&>().blocks())>();
  Type<decltype(An<const cuda::MinPlusKernel&>().LoadSlab(An<unsigned int>(), An<unsigned int>(), An<unsigned int>(), An<unsigned int>(), An<cuda::MinPlusKernel::Shared &>()))>();
  Type<decltype(An<cuda::MinPlusKernel&>().AddSlab(An<unsigned int>(), An<const cuda::MinPlusKernel::Shared &>(), An<cuda::MinPlusKernel::Sums &>()))>();
  Type<decltype(An<const cuda::MinPlusKernel&>().Report(An<unsigned int>(), An<unsigned int>(), An<unsigned int>(), An<const cuda::MinPlusKernel::Sums &>()))>();
  Type<cuda::Kernel>();
  Type<cuda::Error>();
  static_assert(static_cast<int>(cuda::Memory::kDevice) == 0);
  static_assert(static_cast<int>(cuda::Memory::kPinned) == 1);
  Type<cuda::Gpu>();
  Type<decltype(cuda::Gpu::kStreams)>();
  Type<decltype(An<const cuda::Gpu&>().name())>();
  Type<decltype(An<cuda::Gpu&>().Allocate(An<cuda::Memory>(), An<unsigned long>(), An<void **>()))>();
  Type<decltype(An<cuda::Gpu&>().Free(An<cuda::Memory>(), An<void *>()))>();
  Type<decltype(An<cuda::Gpu&>().Copy(An<void *>(), An<const void *>(), An<unsigned long>(), An<int>()))>();
  Type<decltype(An<cuda::Gpu&>().Launch(An<const cuda::Kernel &>(), An<int>()))>();
  Type<decltype(An<cuda::Gpu&>().Wait(An<int>()))>();
  Type<decltype(cuda::OpenGpus(An<std::string &>()))>();
  Type<decltype(Binomial(An<unsigned long>(), An<unsigned long>()))>();
  Type<decltype(FallingFactorial(An<unsigned long>(), An<unsigned long>()))>();
  Type<decltype(Power(An<unsigned long>(), An<unsigned long>()))>();
  Type<decltype(kMany)>();
  Type<decltype(Saturate(An<unsigned long>()))>();
  Type<decltype(SmallProduct(An<unsigned long>(), An<unsigned long>()))>();
  Type<decltype(internal::kPascal)>();
  Type<decltype(SmallBinomial(An<unsigned long>(), An<unsigned long>()))>();
  Type<decltype(SmallFalling(An<unsigned long>(), An<unsigned long>(), An<unsigned long>()))>();
  static_assert(static_cast<int>(Family::kCombinations) == 0);
  static_assert(static_cast<int>(Family::kPermutations) == 1);
  static_assert(static_cast<int>(Family::kProduct) == 2);
  static_assert(static_cast<int>(Order::kLex) == 0);
  static_assert(static_cast<int>(Order::kColex) == 1);
  static_assert(static_cast<int>(Order::kRevolvingDoor) == 2);
  static_assert(static_cast<int>(Order::kSplit) == 3);
  static_assert(static_cast<int>(Order::kStaged) == 4);
  Type<Nesting>();
  Type<decltype(Nesting::sizes)>();
  Type<decltype(Nesting::family)>();
  Type<decltype(Nesting::as_numbers)>();
  Type<SpaceSpec>();
  Type<decltype(SpaceSpec::family)>();
  Type<decltype(SpaceSpec::order)>();
  Type<decltype(SpaceSpec::n)>();
  Type<decltype(SpaceSpec::min_k)>();
  Type<decltype(SpaceSpec::max_k)>();
  Type<decltype(SpaceSpec::repeat)>();
  Type<decltype(SpaceSpec::copies)>();
  Type<decltype(SpaceSpec::lengths)>();
  Type<decltype(SpaceSpec::nesting)>();
  static_assert(static_cast<int>(Split::kHalves) == 0);
  static_assert(static_cast<int>(Split::kHeadFirst) == 1);
  static_assert(static_cast<int>(Split::kLastFirst) == 2);
  static_assert(static_cast<int>(Split::kReflected) == 3);
  static_assert(static_cast<int>(Split::kStages) == 4);
  static_assert(static_cast<int>(Split::kTree) == 5);
  static_assert(static_cast<int>(Split::kSubtrees) == 6);
  Type<decltype(SplitOf(An<Order>()))>();
  Type<Segment>();
  Type<decltype(Segment::first)>();
  Type<decltype(Segment::size)>();
  Type<decltype(Segment::span)>();
  Type<decltype(Segment::split)>();
  Type<decltype(An<const Segment&>().end())>();
  Type<decltype(An<const Segment&>().is_item_chain())>();
  Type<decltype(An<const Segment&>().is_chain())>();
  Type<decltype(An<const Segment&>().links())>();
  Type<Halves>();
  Type<decltype(Halves::left)>();
  Type<decltype(Halves::right)>();
  Type<JoinList>();
  Type<decltype(JoinList::objects)>();
  Type<decltype(JoinList::new_objects)>();
  Type<decltype(An<const JoinList&>().Shorten(An<const Segment &>(), An<unsigned long>()))>();
  Type<decltype(An<const JoinList&>().Halve(An<const Segment &>()))>();
  Type<decltype(An<JoinList&>().HalveRun(An<const Segment &>()))>();
  Type<RankRange>();
  Type<decltype(RankRange::begin)>();
  Type<decltype(RankRange::end)>();
  Type<decltype(An<const RankRange&>().size())>();
  Type<decltype(An<const RankRange&>().Part(An<const __gmp_expr<mpz_t, mpz_t> &>(), An<const __gmp_expr<mpz_t, mpz_t> &>()))>();
  using crossjoin::Invalid;
  Type<decltype(OutOfRange(An<unsigned long>(), An<unsigned long>()))>();
  Type<decltype(TooOften(An<unsigned long>()))>();
  Type<Draw>();
  Type<decltype(Draw::from)>();
  Type<decltype(Draw::k)>();
  Type<decltype(Draw::slot)>();
  Type<decltype(Draw::reversed)>();
  Type<decltype(An<const Draw&>().Left(An<const Halves &>(), An<unsigned int>()))>();
  Type<decltype(An<const Draw&>().Right(An<const Halves &>(), An<unsigned int>()))>();
  Type<ItemSpelling>();
  Type<decltype(An<const ItemSpelling&>().Spell(An<unsigned long>(), An<unsigned long>(), An<unsigned char *>()))>();
  Type<decltype(An<const ItemSpelling&>().Read(An<absl::Span<const unsigned long>>()))>();
  Type<Recursion>();
  Type<decltype(Recursion::shape)>();
  Type<decltype(Recursion::roots)>();
  Type<decltype(Recursion::list)>();
  Type<decltype(Recursion::census)>();
  Type<decltype(Recursion::spelling)>();
  Type<decltype(An<const Recursion&>().slot_cells())>();
  Type<decltype(An<const Recursion&>().slot_bytes())>();
  Type<decltype(An<const Recursion&>().Halve(An<const Segment &>(), An<unsigned int>()))>();
  Type<decltype(An<const Recursion&>().Count())>();
  Type<decltype(An<const Recursion&>().Rank(An<absl::Span<const unsigned long>>(), An<const std::function<bool ()> &>()))>();
  Type<decltype(An<const Recursion&>().Walk(An<const __gmp_expr<mpz_t, mpz_t> &>(), An<Outlet &>()))>();
  Type<Space>();
  Type<Space::Layer>();
  Type<decltype(Space::Layer::shape)>();
  Type<decltype(Space::Layer::ranks)>();
  Type<decltype(An<Space&>().Create(An<SpaceSpec>()))>();
  Type<decltype(An<Space&>().MemoryBytes(An<const SpaceSpec &>()))>();
  Type<decltype(An<const Space&>().spec())>();
  Type<decltype(An<const Space&>().census())>();
  Type<decltype(An<const Space&>().count())>();
  Type<decltype(An<const Space&>().all())>();
  Type<decltype(An<const Space&>().layers())>();
  Type<decltype(An<const Space&>().ShapeOf(An<unsigned int>()))>();
  Type<decltype(An<const Space&>().Cut(An<const RankRange &>(), An<TileSink &>(), An<const std::function<bool ()> &>()))>();
  Type<decltype(An<const Space&>().Unrank(An<const __gmp_expr<mpz_t, mpz_t> &>(), An<const std::function<bool ()> &>()))>();
  Type<decltype(An<const Space&>().Rank(An<absl::Span<const unsigned long>>(), An<const std::function<bool ()> &>()))>();
  Type<decltype(An<const Space&>().Check(An<const RankRange &>()))>();
  Type<Wide>();
  Type<decltype(kBeyondSums)>();
  Type<decltype(ToWide(An<const __gmp_expr<mpz_t, mpz_t> &>()))>();
  Type<decltype(FromWide(An<__int128>()))>();
  Type<decltype(classify::TermsUpTo(An<unsigned long>(), An<unsigned int>(), An<unsigned long>()))>();
  Type<classify::Node>();
  Type<decltype(classify::Node::weights)>();
  Type<decltype(classify::Node::bias)>();
  Type<decltype(classify::Node::feature)>();
  Type<decltype(classify::Node::threshold)>();
  Type<decltype(classify::Node::below)>();
  Type<decltype(classify::Node::above)>();
  Type<decltype(classify::Node::label)>();
  Type<decltype(An<const classify::Node&>().is_leaf())>();
  Type<classify::Model>();
  Type<decltype(classify::Model::features)>();
  Type<decltype(classify::Model::degree)>();
  Type<decltype(classify::Model::nodes)>();
  Type<decltype(An<const classify::Model&>().Predict(An<const Matrix &>()))>();
  Type<decltype(kInfinity)>();
  Type<Incumbent>();
  Type<decltype(Incumbent::cost)>();
  Type<decltype(Incumbent::choice)>();
  Type<decltype(An<const Incumbent&>().exists())>();
  Type<Subtree>();
  Type<decltype(Subtree::bound)>();
  Type<decltype(Subtree::state)>();
  Type<Shard>();
  Type<decltype(Shard::subtree)>();
  Type<decltype(Shard::incumbent)>();
  Type<decltype(Shard::budget)>();
  Type<ShardResult>();
  Type<decltype(ShardResult::best)>();
  Type<decltype(ShardResult::open)>();
  Type<decltype(ShardResult::closed_bound)>();
  Type<decltype(ShardResult::work)>();
  Type<RunContext>();
  Type<decltype(RunContext::stop)>();
  Type<decltype(RunContext::device)>();
  Type<Resources>();
  Type<decltype(Resources::memory)>();
  Type<decltype(Resources::threads)>();
  Type<decltype(Resources::stop)>();
  Type<Problem>();
  Type<decltype(An<const Problem&>().Run(An<const Shard &>(), An<const RunContext &>()))>();
  Type<decltype(An<const Problem&>().Check(An<const Incumbent &>()))>();
  Type<decltype(An<const Problem&>().Prefers(An<const Incumbent &>(), An<const Incumbent &>()))>();
  Type<decltype(An<const Problem&>().Closes(An<double>(), An<const Incumbent &>()))>();
  Type<decltype(An<const Problem&>().TotalWork())>();
  Type<decltype(An<const Problem&>().DeviceWork())>();
  Type<Problem::Size>();
  Type<decltype(Problem::Size::candidates)>();
  Type<decltype(Problem::Size::core_seconds)>();
  Type<decltype(An<const Problem&>().WorstCase())>();
  Type<decltype(AscendsBelow(An<absl::Span<const unsigned int>>(), An<unsigned long>()))>();
  Type<decltype(ForeignShard())>();
  static_assert(static_cast<int>(kmedoids::Metric::kSquaredEuclidean) == 0);
  static_assert(static_cast<int>(kmedoids::Metric::kEuclidean) == 1);
  static_assert(static_cast<int>(kmedoids::Metric::kEuclideanFloor) == 2);
  static_assert(static_cast<int>(kmedoids::Metric::kManhattan) == 3);
  static_assert(static_cast<int>(kmedoids::Metric::kChebyshev) == 4);
  static_assert(static_cast<int>(kmedoids::Metric::kCosine) == 5);
  static_assert(static_cast<int>(kmedoids::Metric::kHaversine) == 6);
  static_assert(static_cast<int>(kmedoids::Metric::kPrecomputed) == 7);
  static_assert(static_cast<int>(kmedoids::Method::kBounded) == 0);
  static_assert(static_cast<int>(kmedoids::Method::kExhaustive) == 1);
  Type<decltype(kmedoids::kTolerance)>();
  Type<decltype(kmedoids::kMaxPoints)>();
  Type<kmedoids::Input>();
  Type<decltype(kmedoids::Input::data)>();
  Type<decltype(kmedoids::Input::metric)>();
  Type<decltype(kmedoids::Input::weights)>();
  Type<decltype(kmedoids::Input::k)>();
  Type<decltype(kmedoids::Input::required)>();
  Type<decltype(kmedoids::Input::method)>();
  Type<kmedoids::Clustering>();
  Type<decltype(kmedoids::Clustering::cost)>();
  Type<decltype(kmedoids::Clustering::medoids)>();
  Type<decltype(kmedoids::Clustering::labels)>();
  Type<kmedoids::KMedoids>();
  Type<decltype(An<kmedoids::KMedoids&>().Create(An<kmedoids::Input>(), An<const Resources &>()))>();
  Type<decltype(An<const kmedoids::KMedoids&>().Describe(An<const Incumbent &>()))>();
  Type<decltype(An<const kmedoids::KMedoids&>().input())>();
  Type<decltype(kmedoids::CheckPoints(An<const Matrix &>(), An<kmedoids::Metric>(), An<absl::Span<const double>>()))>();
}
