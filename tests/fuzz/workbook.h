// Packs fuzzed XML into an .xlsx file, since a mutated zip archive never passes its checksums.
#pragma once

#include <zip.h>

#include <string>
#include <vector>

#include "absl/strings/str_split.h"

namespace crossjoin {

// `parts` is the sheet, the shared strings and the styles, with a bar between them.
inline std::string AsWorkbook(const std::string& parts) {
  const char* const names[] = {"xl/a", "xl/b", "xl/c", "xl/workbook.xml",
                               "xl/_rels/workbook.xml.rels"};
  std::vector<std::string> contents = absl::StrSplit(parts, '|');
  contents.resize(3);
  contents.emplace_back(R"(<workbook><sheet name="S" id="1"/></workbook>)");
  contents.emplace_back(
      R"(<all><r Id="1" Type="worksheet" Target="a"/><r Type="sharedStrings" Target="b"/>)"
      R"(<r Type="styles" Target="c"/></all>)");
  zip_source_t* const buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(buffer);
  zip_t* const archive = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  for (size_t i = 0; i < contents.size(); ++i) {
    zip_file_add(archive, names[i],
                 zip_source_buffer(archive, contents[i].data(), contents[i].size(), 0), 0);
  }
  zip_close(archive);
  zip_stat_t packed;
  zip_source_stat(buffer, &packed);
  std::string bytes(packed.size, '\0');
  zip_source_open(buffer);
  zip_source_read(buffer, bytes.data(), bytes.size());
  zip_source_free(buffer);
  return bytes;
}

}  // namespace crossjoin
