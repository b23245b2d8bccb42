// Structured logs: one JSON object a line, on standard error. Thread-safe.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <utility>
#include <variant>

namespace crossjoin {

enum class Severity : uint8_t { kInfo, kWarning, kError, kOff };

// Until this is called, as in an embedded server, only errors are logged.
void SetLeastSeverity(Severity severity);

void Log(
    Severity severity, const char* event,
    std::initializer_list<std::pair<const char*, std::variant<std::string, double>>> fields = {});

}  // namespace crossjoin
