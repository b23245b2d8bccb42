#include "kernels/cuda/cuda_backend.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "kernels/cuda/buffer.h"
#include "kernels/cuda/residents.h"

namespace crossjoin::cuda {

static_assert(DevicePoints::kLanes == kPointBlock &&
              DevicePoints::kRootCeiling == static_cast<uint32_t>(Norm::kRootCeiling));
static_assert(FloatSavingsKernel::kGroup == kCandidateGroup &&
              FloatSavingsKernel::kArc == static_cast<uint32_t>(Curve::kArc) &&
              sizeof(FloatSavingsKernel::Tile) == sizeof(PricingTile));
static_assert(MinPlusKernel::kSlab * sizeof(uint32_t) == kLevelBlock);

// All of a back end's memory, and the host's side of each kernel.
class CudaBackend::Workspace {
 public:
  Workspace(Gpu& gpu, Batching batching) : gpu_(gpu), batching_(batching) {}

  // While one chunk is made and copied into pinned memory, the host takes the last.
  absl::Status ExpandToHost(const TileBatch& batch, uint8_t* out) {
    CJ_ASSIGN_OR_RETURN(ExpandKernel kernel, Stage(batch));
    const uint64_t total = batch.rows * kernel.row_bytes;
    const size_t chunk = std::min<uint64_t>(batching_.chunk_bytes, total);
    for (uint64_t at = 0, turn = 0; at < total + chunk; at += chunk, ++turn) {
      const int stream = static_cast<int>(turn % 2);
      if (at < total) {
        CJ_RETURN_IF_ERROR(rows_[stream].Reserve(chunk));
        CJ_RETURN_IF_ERROR(pinned_[stream].Reserve(chunk));
        CJ_RETURN_IF_ERROR(LaunchChunk(kernel, at, total, rows_[stream].get(), stream));
        CJ_RETURN_IF_ERROR(
            StatusOf(gpu_.Copy(pinned_[stream].get(), rows_[stream].get(), kernel.size, stream)));
      }
      if (at == 0) continue;
      CJ_RETURN_IF_ERROR(StatusOf(gpu_.Wait(1 - stream)));
      std::memcpy(out + at - chunk, pinned_[1 - stream].get(),
                  std::min<uint64_t>(chunk, total - (at - chunk)));
    }
    return absl::OkStatus();
  }

  absl::Status ExpandToDevice(const TileBatch& batch, uint8_t* out) {
    CJ_ASSIGN_OR_RETURN(ExpandKernel kernel, Stage(batch));
    const uint64_t total = batch.rows * kernel.row_bytes;
    for (uint64_t at = 0; at < total; at += batching_.chunk_bytes) {
      CJ_RETURN_IF_ERROR(LaunchChunk(kernel, at, total, out + at, 0));
    }
    return StatusOf(gpu_.Wait(0));
  }

  absl::Status Distances(const PointsView& view, absl::Span<const uint32_t> candidates,
                         double* out) {
    CJ_ASSIGN_OR_RETURN(const DevicePoints points, Stage(view));
    const size_t chunk = std::max<size_t>(1, batching_.chunk_bytes / sizeof(double) / points.size);
    for (size_t first = 0; first < candidates.size(); first += chunk) {
      const auto count = static_cast<uint32_t>(std::min(chunk, candidates.size() - first));
      CJ_RETURN_IF_ERROR(indices_.Upload(candidates.subspan(first, count)));
      CJ_RETURN_IF_ERROR(results_.Reserve(size_t{count} * points.size));
      CJ_RETURN_IF_ERROR(Launch(DistancesKernel{points, indices_.get(), count, results_.get()}));
      CJ_RETURN_IF_ERROR(results_.Download(out + first * points.size, size_t{count} * points.size));
    }
    return absl::OkStatus();
  }

  absl::Status Savings(const PointsView& view, absl::Span<const uint32_t> candidates,
                       const double* prices, double* out) {
    if (candidates.empty()) return absl::OkStatus();
    CJ_ASSIGN_OR_RETURN(const DevicePoints points, Stage(view));
    CJ_RETURN_IF_ERROR(indices_.Upload(candidates));
    CJ_RETURN_IF_ERROR(prices_.Upload({prices, points.size}));
    CJ_RETURN_IF_ERROR(results_.Reserve(candidates.size()));
    CJ_RETURN_IF_ERROR(
        Launch(SavingsKernel{points, indices_.get(), static_cast<uint32_t>(candidates.size()),
                             prices_.get(), results_.get()}));
    return results_.Download(out, candidates.size());
  }

  absl::Status FloatSavings(const FloatPoints& points, const FloatPricing& pricing, float* out) {
    if (pricing.tiles.empty()) return absl::OkStatus();
    const auto upload = [&](Buffer<float>& values) { return values.Upload(points.values); };
    CJ_ASSIGN_OR_RETURN(const Buffer<float>* values,
                        float_points_.Get(points.id, points.values.size() * sizeof(float), upload));
    const size_t size = pricing.tiles.size() * kCandidateGroup;
    CJ_RETURN_IF_ERROR(reaches_.Upload(pricing.reaches));
    CJ_RETURN_IF_ERROR(groups_.Upload(pricing.groups));
    CJ_RETURN_IF_ERROR(pricing_tiles_.Upload(pricing.tiles));
    CJ_RETURN_IF_ERROR(float_results_.Reserve(size));
    CJ_RETURN_IF_ERROR(Launch(
        FloatSavingsKernel{values->get(),
                           reaches_.get(),
                           groups_.get(),
                           reinterpret_cast<const FloatSavingsKernel::Tile*>(pricing_tiles_.get()),
                           static_cast<uint32_t>(pricing.tiles.size()),
                           static_cast<uint32_t>(points.dimensions),
                           static_cast<uint32_t>(points.curve),
                           {points.arc_terms[0], points.arc_terms[1]},
                           float_results_.get()}));
    return float_results_.Download(out, size);
  }

  // Appends the survivors. A panel that is too large, or has too many, is done in halves.
  absl::Status Filter(const LevelsView& levels, const Prefixes& prefixes, uint32_t first,
                      uint32_t rows, int64_t threshold, std::vector<Survivor>& survivors) {
    const size_t capacity = std::max(batching_.survivors, levels.rebates.size());
    MinPlusKernel::Tally tally{~uint64_t{0}, ~uint32_t{0}};
    if (rows == 1 || rows * std::max(levels.length, levels.rebates.size()) <= kMostPanelBytes) {
      CJ_ASSIGN_OR_RETURN(
          tally, RunPanel(levels, {rows, prefixes.width, prefixes.row(first).data()}, threshold,
                          capacity));
    }
    if (tally.count > capacity) {
      CJ_RETURN_IF_ERROR(Filter(levels, prefixes, first, rows / 2, threshold, survivors));
      return Filter(levels, prefixes, first + rows / 2, rows - rows / 2, threshold, survivors);
    }
    std::vector<MinPlusKernel::Found> found(tally.count);
    if (!found.empty()) CJ_RETURN_IF_ERROR(found_.Download(found.data(), found.size()));
    const size_t least = survivors.size() + static_cast<uint32_t>(tally.least);
    for (const auto& [score, prefix, last] : found) {
      survivors.push_back({score, first + prefix, last});
    }
    if (least < survivors.size() && survivors[least].score < survivors[0].score) {
      std::swap(survivors[0], survivors[least]);
    }
    return absl::OkStatus();
  }

 private:
  static constexpr size_t kMostPanelBytes = 256 << 20;

  struct Points {
    explicit Points(Gpu& gpu) : coordinates(gpu), weights(gpu), origins(gpu) {}
    Buffer<double> coordinates, weights, origins;
  };

  struct Levels {
    explicit Levels(Gpu& gpu) : levels(gpu), candidates(gpu) {}
    Buffer<Level> levels;
    Buffer<MinPlusKernel::Row> candidates;
  };

  absl::Status Launch(const Kernel& kernel) { return StatusOf(gpu_.Launch(kernel, 0)); }

  absl::Status LaunchChunk(ExpandKernel& kernel, uint64_t at, uint64_t total, uint8_t* out,
                           int stream) {
    kernel.first_byte = at;
    kernel.size = std::min<uint64_t>(batching_.chunk_bytes, total - at);
    kernel.out = out;
    return StatusOf(gpu_.Launch(kernel, stream));
  }

  absl::StatusOr<ExpandKernel> Stage(const TileBatch& batch) {
    std::vector<uint8_t> bytes = batch.lefts;
    const auto append = [&](const std::vector<uint8_t>& part) {
      bytes.insert(bytes.end(), part.begin(), part.end());
      return static_cast<uint32_t>(bytes.size() - part.size());
    };
    std::vector<std::pair<uint32_t, uint32_t>> places(batch.tables.size());  // of the tables in use
    std::vector<ExpandKernel::Tile> tiles;
    const auto row_bytes = static_cast<uint32_t>(batch.shape.row_bytes());
    uint64_t row = 0;
    for (const TileBatch::Entry& entry : batch.entries) {
      const Table& table = *batch.tables[entry.table];
      auto& [picks, offsets] = places[entry.table];
      if (picks == 0) {
        picks = append(table.picks);
        offsets = append(table.offsets);
      }
      const uint32_t skipped = entry.first * row_bytes;
      tiles.push_back({std::exchange(row, row + entry.rows), entry.left, picks + skipped,
                       table.offsets.empty() ? ExpandKernel::kNone : offsets + skipped,
                       table.window});
    }
    tiles.push_back({.first_row = row});
    CJ_RETURN_IF_ERROR(factors_.Upload(bytes));
    CJ_RETURN_IF_ERROR(tiles_.Upload(tiles));
    return ExpandKernel{tiles_.get(), static_cast<uint32_t>(batch.entries.size()), factors_.get(),
                        row_bytes, batch.shape.cell_bytes};
  }

  absl::StatusOr<DevicePoints> Stage(const PointsView& view) {
    const auto upload = [&](Points& points) {
      CJ_RETURN_IF_ERROR(points.coordinates.Upload(view.coordinates));
      CJ_RETURN_IF_ERROR(points.weights.Upload(view.weights));
      return points.origins.Upload(view.origins);
    };
    const size_t numbers = view.coordinates.size() + view.weights.size() + view.origins.size();
    CJ_ASSIGN_OR_RETURN(const Points* points,
                        points_.Get(view.id, numbers * sizeof(double), upload));
    return DevicePoints{points->coordinates.get(),
                        points->weights.get(),
                        points->origins.get(),
                        static_cast<uint32_t>(view.weights.size()),
                        static_cast<uint32_t>(view.dimensions),
                        static_cast<uint32_t>(view.norm)};
  }

  static absl::Status UploadLevels(const LevelsView& view, Levels& to) {
    std::vector<MinPlusKernel::Row> candidates;
    for (const Level* row = view.levels; candidates.size() < view.rebates.size();
         row += view.length) {
      candidates.push_back(
          {view.rebates[candidates.size()], 0, std::accumulate(row, row + view.length, 0U)});
    }
    CJ_RETURN_IF_ERROR(to.candidates.Upload(candidates));
    return to.levels.Upload({view.levels, view.length * candidates.size()});
  }

  absl::StatusOr<MinPlusKernel::Tally> RunPanel(const LevelsView& view, const Prefixes& panel,
                                                int64_t threshold, uint32_t capacity) {
    std::vector<MinPlusKernel::Row>& prefixes = host_prefixes_;
    prefixes.assign(panel.rows, {});
    for (size_t row = 0; row < panel.rows; ++row) {
      prefixes[row].first_after = panel.first_after(row);
      for (const uint32_t item : panel.row(row)) prefixes[row].rebate += view.rebates[item];
    }
    const auto rows = static_cast<uint32_t>(panel.rows);
    const auto words = static_cast<uint32_t>(view.length / sizeof(uint32_t));
    static constexpr MinPlusKernel::Tally kNoneFound{~uint64_t{0}, 0};
    CJ_ASSIGN_OR_RETURN(const Levels* resident,
                        levels_.Get(view.id, view.length * view.rebates.size(),
                                    [&](Levels& to) { return UploadLevels(view, to); }));
    CJ_RETURN_IF_ERROR(indices_.Send({panel.items, panel.rows * panel.width}));
    CJ_RETURN_IF_ERROR(prefixes_.Send(prefixes));
    CJ_RETURN_IF_ERROR(tally_.Send({&kNoneFound, 1}));
    CJ_RETURN_IF_ERROR(minima_.Reserve(size_t{rows} * (words + 1)));
    CJ_RETURN_IF_ERROR(found_.Reserve(capacity));
    const auto* levels = reinterpret_cast<const uint32_t*>(resident->levels.get());
    uint32_t* const totals = minima_.get() + size_t{rows} * words;
    CJ_RETURN_IF_ERROR(
        Launch(MinimaKernel{levels, words, indices_.get(), rows, static_cast<uint32_t>(panel.width),
                            minima_.get(), totals}));
    CJ_RETURN_IF_ERROR(Launch(MinPlusKernel{minima_.get(), totals, prefixes_.get(), rows, levels,
                                            resident->candidates.get(), panel.first_after(0),
                                            static_cast<uint32_t>(view.rebates.size()), words,
                                            threshold, found_.get(), capacity, tally_.get()}));
    MinPlusKernel::Tally tally{};
    CJ_RETURN_IF_ERROR(tally_.Download(&tally, 1));  // the only wait
    return tally;
  }

  Gpu& gpu_;
  const Batching batching_;

  Buffer<uint8_t> factors_{gpu_};
  Buffer<ExpandKernel::Tile> tiles_{gpu_};
  Buffer<uint8_t> rows_[2] = {Buffer<uint8_t>(gpu_), Buffer<uint8_t>(gpu_)};
  Buffer<uint8_t> pinned_[2] = {Buffer<uint8_t>(gpu_, Memory::kPinned),
                                Buffer<uint8_t>(gpu_, Memory::kPinned)};

  Residents<Points> points_{gpu_};
  Buffer<double> prices_{gpu_};
  Buffer<double> results_{gpu_};
  Buffer<uint32_t> indices_{gpu_};

  Residents<Buffer<float>> float_points_{gpu_};
  Buffer<float> reaches_{gpu_};
  Buffer<float> groups_{gpu_};
  Buffer<PricingTile> pricing_tiles_{gpu_};
  Buffer<float> float_results_{gpu_};

  Residents<Levels> levels_{gpu_};
  std::vector<MinPlusKernel::Row> host_prefixes_;
  Buffer<MinPlusKernel::Row> prefixes_{gpu_};
  Buffer<uint32_t> minima_{gpu_};  // then their totals
  Buffer<MinPlusKernel::Found> found_{gpu_};
  Buffer<MinPlusKernel::Tally> tally_{gpu_};
};

CudaBackend::CudaBackend(std::unique_ptr<Gpu> gpu, Batching batching)
    : gpu_(std::move(gpu)), batching_(batching) {}

CudaBackend::~CudaBackend() = default;

// After a failure nothing on the device is trusted, and all of its memory is given back.
template <typename Call>
absl::Status CudaBackend::With(const Call& call) {
  const absl::MutexLock lock(&mutex_);
  if (workspace_ == nullptr) workspace_ = std::make_unique<Workspace>(*gpu_, batching_);
  absl::Status status = call(*workspace_);
  if (!status.ok()) {
    for (int stream = 0; stream < Gpu::kStreams; ++stream) gpu_->Wait(stream);
    workspace_.reset();
  }
  return status;
}

absl::Status CudaBackend::Expand(const TileBatch& batch, uint8_t* out) {
  return With([&](Workspace& workspace) { return workspace.ExpandToHost(batch, out); });
}

absl::Status CudaBackend::ExpandOnDevice(const TileBatch& batch, void* device_memory) {
  if (reinterpret_cast<uintptr_t>(device_memory) % 8 != 0) {
    return Invalid("device memory must be aligned to 8 bytes");
  }
  return With([&](Workspace& workspace) {
    return workspace.ExpandToDevice(batch, static_cast<uint8_t*>(device_memory));
  });
}

absl::Status CudaBackend::Distances(const PointsView& points, absl::Span<const uint32_t> candidates,
                                    double* out) {
  return With([&](Workspace& workspace) { return workspace.Distances(points, candidates, out); });
}

absl::Status CudaBackend::Savings(const PointsView& points, absl::Span<const uint32_t> candidates,
                                  const double* prices, double* out) {
  return With(
      [&](Workspace& workspace) { return workspace.Savings(points, candidates, prices, out); });
}

absl::Status CudaBackend::FloatSavings(const FloatPoints& points, const FloatPricing& pricing,
                                       float* out) {
  return With([&](Workspace& workspace) { return workspace.FloatSavings(points, pricing, out); });
}

absl::Status CudaBackend::Filter(const LevelsView& levels, const Prefixes& prefixes,
                                 int64_t threshold, std::vector<Survivor>& survivors) {
  survivors.clear();
  return With([&](Workspace& workspace) {
    return workspace.Filter(levels, prefixes, 0, prefixes.rows, threshold, survivors);
  });
}

}  // namespace crossjoin::cuda
