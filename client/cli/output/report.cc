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

std::string EncodeCsv(const Json& record, size_t least_fields) {
  std::vector<std::string> fields;
  AppendFields(record, fields);
  fields.resize(std::max(fields.size(), least_fields));
  return least_fields == 1 && fields[0].empty() ? R"("")" : absl::StrJoin(fields, ",");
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
  const size_t fields = to.column_names ? report.columns.size() : 0;
  std::string text = fields > 0 ? EncodeCsv(report.columns, 0) + "\n" : "";
  for (const Json& record : report.records) {
    text += to.format == Format::kJsonLines ? EncodeJson(record)
            : to.format == Format::kCsv     ? EncodeCsv(record, fields)
                                            : EncodeText(record);
    text += '\n';
  }
  return text;
}

}  // namespace

absl::Status Write(const Report& report, const Destination& to) {
  if (!report.note.empty() && to.format != Format::kJson) Tell(report.note);
  return WriteFile(to.path, Encode(report, to));
}

}  // namespace crossjoin::cli
