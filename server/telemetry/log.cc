#include "server/telemetry/log.h"

#include <memory>

#include "nlohmann/json.hpp"
#include "spdlog/logger.h"
#include "spdlog/sinks/stdout_sinks.h"

namespace crossjoin {
namespace {

spdlog::level::level_enum LevelOf(Severity severity) {
  constexpr spdlog::level::level_enum kLevels[] = {spdlog::level::info, spdlog::level::warn,
                                                   spdlog::level::err, spdlog::level::off};
  return kLevels[static_cast<int>(severity)];
}

spdlog::logger& Logger() {
  static spdlog::logger* const kLogger = [] {
    auto* logger =
        new spdlog::logger("crossjoin", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    logger->set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v)",
                        spdlog::pattern_time_type::utc);
    logger->set_level(spdlog::level::err);
    return logger;
  }();
  return *kLogger;
}

}  // namespace

void SetLeastSeverity(Severity severity) { Logger().set_level(LevelOf(severity)); }

void Log(Severity severity, const char* event,
         std::initializer_list<std::pair<const char*, std::variant<std::string, double>>> fields) {
  if (!Logger().should_log(LevelOf(severity))) return;
  nlohmann::ordered_json object = {{"event", event}};
  for (const auto& field : fields) {
    std::visit([&](const auto& value) { object[field.first] = value; }, field.second);
  }
  const std::string text = object.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
  Logger().log(LevelOf(severity), spdlog::string_view_t(text.data() + 1, text.size() - 1));
}

}  // namespace crossjoin
