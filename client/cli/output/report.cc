#include "client/cli/output/report.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/progress_line.h"
#include "client/cli/output/quoting.h"

namespace crossjoin::cli {
namespace {

std::string EncodeJson(const Json& value) {
  if (value.is_binary()) return {value.get_binary().begin(), value.get_binary().end()};
  const auto is_plain = [](const Json& each) { return !each.is_structured() && !each.is_binary(); };
  if (std::all_of(value.begin(), value.end(), is_plain)) {
    return value.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  std::string text;
  for (const auto& member : value.items()) {
    text += text.empty() ? "" : ",";
    text +=
        (value.is_object() ? AsJsonString(member.key()) + ":" : "") + EncodeJson(member.value());
  }
  return value.is_object() ? "{" + text + "}" : "[" + text + "]";
}

using Quoting = std::string (*)(absl::string_view);

std::string EncodeValue(const Json& value, Quoting quote) {
  if (value.is_string()) return quote(value.get_ref<const std::string&>());
  return value.is_null() ? "" : EncodeJson(value);
}

void AppendFields(const Json& value, std::vector<std::string>& fields) {
  if (!value.is_structured()) return fields.push_back(EncodeValue(value, AsCsvField));
  for (const Json& each : value) AppendFields(each, fields);
}

// Each member of a record takes at least its width in fields. The widths grow to what it takes.
std::string EncodeCsv(const Json& record, std::vector<size_t>& widths) {
  std::vector<std::string> fields;
  widths.resize(std::max(widths.size(), record.size()));
  for (size_t member = 0; const Json& value : record) {
    const size_t first = fields.size();
    AppendFields(value, fields);
    widths[member] = std::max(widths[member], fields.size() - first);
    fields.resize(first + widths[member++]);
  }
  return absl::StrJoin(fields, ",");
}

// Two spaces set a row apart from the other values; commas join the items of a group within it.
std::string EncodeText(const Json& value, int depth = 0) {
  if (!value.is_structured()) return value.is_null() ? "none" : EncodeValue(value, AsWord);
  std::string text;
  bool first = true;
  bool after_row = false;
  for (const Json& each : value) {
    if (each.is_array() && each.empty()) continue;
    const bool is_row = depth == 0 && each.is_array();
    if (!std::exchange(first, false)) text += depth == 2 ? "," : is_row || after_row ? "  " : " ";
    text += EncodeText(each, depth + 1);
    after_row = is_row;
  }
  return text;
}

std::string Encode(const Report& report, const Destination& to) {
  if (to.format == Format::kJson) return EncodeJson(report.whole) + "\n";
  if (!report.summary.empty()) return report.summary;
  std::string text;
  std::vector<size_t> widths;
  if (to.column_names) {
    text = EncodeCsv(report.columns, widths) + "\n";
    widths.clear();
    for (const Json& record : report.records) EncodeCsv(record, widths);
  }
  for (const Json& record : report.records) {
    if (!to.column_names) widths.clear();
    const std::string line = to.format == Format::kJsonLines ? EncodeJson(record)
                             : to.format == Format::kCsv     ? EncodeCsv(record, widths)
                                                             : EncodeText(record);
    text += to.column_names && line.empty() ? "\"\"\n"
                                            : line + "\n";  // readers would skip an empty line
  }
  return text;
}

}  // namespace

absl::Status Write(const Report& report, const Destination& to) {
  if (!report.note.empty() && to.format != Format::kJson) Tell(report.note);
  return WriteFile(to.path, Encode(report, to));
}

}  // namespace crossjoin::cli
