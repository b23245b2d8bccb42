#include "client/cli/output/row_writer.h"

#include <unistd.h>

#include <fstream>
#include <tuple>

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/progress_line.h"
#include "client/cli/output/tile_text.h"
#include "wire/digest.h"

namespace crossjoin::cli {
namespace {

constexpr absl::Duration kBookmarkInterval = absl::Seconds(5);

class Bookmark {
 public:
  Bookmark(const RowJob& job, const OutputFile& file) {
    if (file.partial_path().empty()) return;
    path_ = file.partial_path() + ".resume";
    std::string request = absl::StrCat(job.request.SerializeAsString(), NameOf(job.layout.format),
                                       job.layout.fields > 0 ? job.header : "",
                                       absl::StrJoin(job.layout.shown, "\n"));
    for (const Items& items : job.layout.lists) {
      absl::StrAppend(&request, "\n\n", absl::StrJoin(items, "\n"));
    }
    start_ = "crossjoin resume 1 " + absl::BytesToHexString(Sha256(request));
  }

  // The rows and bytes that are known to be right.
  std::pair<uint64_t, uint64_t> Load(const OutputFile& file) const {
    std::ifstream saved(path_);
    std::string start(start_.size(), '\0');
    uint64_t rows = 0;
    uint64_t bytes = 0;
    saved.read(start.data(), std::ssize(start)) >> rows >> bytes;
    if (!saved || start != start_ || bytes > file.existing_bytes()) return {0, 0};
    return {rows, bytes};
  }

  absl::Status Save(OutputFile& file, uint64_t rows, uint64_t bytes) const {
    if (path_.empty()) return absl::OkStatus();
    CJ_RETURN_IF_ERROR(file.Sync());
    return WriteFile(path_, absl::StrCat(start_, " ", rows, " ", bytes, "\n"));
  }

  void Remove() const { unlink(path_.c_str()); }

 private:
  std::string path_;
  std::string start_;
};

absl::Status CheckRoom(const RowJob& job, const RowFormat& format, const OutputFile& file) {
  const std::optional<uint64_t> free = file.FreeBytes();
  BigInt least = job.header.size();
  for (const auto& [shape, rows] : job.least_rows) least += rows * format.LeastBytes(shape);
  if (!free.has_value() || least <= *free + file.existing_bytes()) return absl::OkStatus();
  return Invalid(job.path, " would not fit: it needs at least ",
                 RoughBytes(std::min(least, BigInt(1e300)).get_d()), " and its disk has ",
                 RoughBytes(static_cast<double>(*free)), " free; pass --limit or --shard");
}

// Formats the whole stream, unless `consume` refuses.
void Drain(RowStream& stream, RowFormat& format, bool factored, const TileText::Consumer& consume) {
  if (factored && format.is_cellwise()) {
    TileText text(format, consume);
    for (const TileBatch* tiles = nullptr; (tiles = stream.NextTiles()) != nullptr;) {
      if (!tiles->Replay(text) || !text.Flush()) return;
    }
    return;
  }
  while (const RowBlock* block = stream.Next()) {
    for (RowBlock rest = *block; rest.rows > 0;) {
      const uint64_t before = rest.rows;
      std::string several;  // rows that come one at a time still go out together
      absl::string_view text = format.Render(rest);
      while (rest.rows > 0 && several.size() + text.size() < 4096) {
        several.append(text.data(), text.size());
        text = format.Render(rest);
      }
      if (!several.empty()) text = several.append(text.data(), text.size());
      if (!consume(text, before - rest.rows)) return;
    }
  }
}

}  // namespace

absl::StatusOr<uint64_t> WriteRows(const Client& client, RowJob job, const StopCheck& stop) {
  RowFormat format(job.layout);
  const bool to_terminal = job.path.empty() && isatty(STDOUT_FILENO) != 0;
  if (format.is_binary() && to_terminal) {
    return Invalid("binary rows would garble the terminal; pass -o FILE");
  }
  CJ_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Open(job.path, job.resume));
  const Bookmark bookmark(job, file);
  if (!job.resume) bookmark.Remove();
  CJ_RETURN_IF_ERROR(CheckRoom(job, format, file));
  uint64_t rows = 0;
  uint64_t bytes = 0;
  std::tie(rows, bytes) = bookmark.Load(file);
  file.SkipTo(bytes);
  job.request.set_skip(job.request.skip() + rows);
  if (job.request.has_limit()) job.request.set_limit(job.request.limit() - rows);

  RowStream stream = client.Enumerate(job.request, stop, job.plain_rows);
  ProgressLine progress;
  absl::Time saved = absl::Now();
  absl::Status status;
  bool started = false;
  const auto start = [&] {
    return std::exchange(started, true) || bytes > 0 ? absl::OkStatus() : file.Write(job.header);
  };
  Drain(stream, format, !job.plain_rows, [&](absl::string_view text, uint64_t more) {
    status = start();
    if (status.ok()) status = file.Write(text);
    if (!status.ok()) return false;
    rows += more;
    bytes = file.position();
    if (Interrupted()) status = absl::CancelledError("interrupted");
    if (absl::Now() - saved > kBookmarkInterval) {
      status.Update(bookmark.Save(file, rows, bytes));
      saved = absl::Now();
    }
    if (!job.path.empty() && progress.due()) {
      progress.Show(stream.fraction(),
                    absl::StrCat(rows, " rows, ", RoughBytes(static_cast<double>(bytes))));
    }
    return status.ok();
  });
  if (!started) {
    CJ_RETURN_IF_ERROR(stream.status());
    status = start();
  }
  progress.Clear();
  status.Update(stream.status());
  if (status.ok()) {
    CJ_RETURN_IF_ERROR(file.Commit());
    bookmark.Remove();
  } else if (!file.partial_path().empty() && !absl::IsInvalidArgument(status)) {
    bookmark.Save(file, rows, bytes).IgnoreError();
    Tell(absl::StrCat(rows, " rows are in ", file.partial_path(), "; add --resume to go on"));
  }
  if (!status.ok()) return status;
  return rows;
}

}  // namespace crossjoin::cli
