#include "client/cli/output/format.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cli/output/progress_line.h"
#include "kernels/status_macros.h"

namespace crossjoin::cli {
namespace {

struct FormatNames {
  const char* flag;
  const char* prose;
  const char* extensions;  // each between two dots
};

// In the order of Format.
constexpr FormatNames kFormats[] = {{"text", "plain text", ""},
                                    {"csv", "CSV", ".csv."},
                                    {"jsonl", "JSON lines", ".jsonl.ndjson."},
                                    {"binary", "raw cells", ""},
                                    {"npy", "a NumPy array", ".npy."},
                                    {"json", "JSON", ".json."},
                                    {"svg", "SVG", ".svg."}};

constexpr char kForeignExtensions[] =
    ".parquet.pq.arrow.feather.ipc.orc.avro.npz.pkl.pickle.joblib.onnx.h5.hdf5.mat.rds.rdata.dta."
    "sav"
    ".xlsx.xlsm.xls.ods.docx.db.sqlite.sqlite3.duckdb.geojson.topojson.gpkg.shp.kml.kmz.gpx.xml."
    "html"
    ".png.jpg.jpeg.gif.bmp.tif.tiff.webp.pdf.eps.ps.svgz.gz.bz2.xz.zst.zip.7z.tar.";

}  // namespace

const char* NameOf(Format format) { return kFormats[static_cast<int>(format)].flag; }

Format FormatNamed(const std::string& name) {
  return static_cast<Format>(std::ranges::find(kFormats, name, &FormatNames::flag) - kFormats);
}

absl::Status CheckExtension(const std::string& flag, const std::string& path, Format format) {
  const std::string extension =
      absl::AsciiStrToLower(std::filesystem::path(path).extension().string());
  const auto among = [&](const char* extensions) {
    return extension.size() > 1 && absl::StrContains(extensions, extension + ".");
  };
  const auto* named = std::ranges::find_if(kFormats, among, &FormatNames::extensions);
  const auto promised = static_cast<Format>(named - kFormats);
  const bool ours = named != std::end(kFormats);
  if (promised == format || !(ours || among(kForeignExtensions) || among(".tsv."))) {
    return absl::OkStatus();
  }

  std::string mismatch =
      absl::StrCat(flag, " ", path, ": this writes ", kFormats[static_cast<int>(format)].prose,
                   ", not ", extension);
  if (flag == "-o" && ours && promised < Format::kJson) {
    absl::StrAppend(&mismatch, "; for that, pass --format ", named->flag);
  }
  const auto is_plain = [](Format each) { return !IsBinary(each) && each != Format::kSvg; };
  if (is_plain(format) && (among(".tsv.") || (flag == "-o" && ours && is_plain(promised)))) {
    Tell(mismatch);
    return absl::OkStatus();
  }
  return Invalid(mismatch,
                 ours && flag == "-o" ? ", or choose another name" : "; choose another name");
}

}  // namespace crossjoin::cli
