#include "client/cli/input/cells/amounts.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "client/cli/input/bytes/text.h"
#include "client/cli/input/cells/numerals.h"

namespace crossjoin::cli {
namespace {

using Vocabulary = absl::flat_hash_set<absl::string_view>;

// These may touch the digits.
bool IsCurrencySign(absl::string_view unit) {
  static const Vocabulary kSigns = {"$",   "€",   "£",   "¥",   "₹",  "₽",   "₩",   "₪",
                                    "₺",   "₫",   "₴",   "₦",   "₱",  "฿",   "￥",  "US$",
                                    "CA$", "C$",  "A$",  "AU$", "R$", "NZ$", "HK$", "S$",
                                    "MX$", "NT$", "USD", "EUR", "GBP"};
  return kSigns.contains(unit);
}

bool IsCurrency(absl::string_view unit) {
  static const Vocabulary kCodes = {
      "JPY", "CHF", "CAD", "AUD", "NZD", "CNY", "RMB", "HKD", "SGD", "INR", "KRW", "SEK", "NOK",
      "DKK", "PLN", "CZK", "HUF", "RON", "RUB", "UAH", "TRY", "ILS", "AED", "SAR", "ZAR", "NGN",
      "BRL", "MXN", "ARS", "CLP", "COP", "IDR", "MYR", "THB", "VND", "kr",  "kr.", "zł",  "Kč",
      "Ft",  "Fr.", "Rs",  "Rs.", "Rp",  "lei", "円",  "元",  "원",  "руб", "руб."};
  return IsCurrencySign(unit) || kCodes.contains(unit);
}

// One word, and none that scales the number or could give its sign.
bool MayBeUnit(absl::string_view word) {
  static const Vocabulary kOthers = {"k",  "K",  "M",  "B",  "bn", "mn",      "mln",    "thousand",
                                     "CR", "DR", "Cr", "Dr", "N",  "S",       "E",      "W",
                                     "e",  "st", "nd", "rd", "th", "million", "billion"};
  return !kOthers.contains(word) && word.front() != '.' && Trim(word) == word &&
         std::all_of(word.begin(), word.end(), [](char each) {
           return absl::ascii_isalpha(each) || !absl::ascii_isascii(each) || each == '/' ||
                  each == '.';
         });
}

// Takes a sign from around the text, and says whether there was one.
bool TakeSign(absl::string_view& text, Amount& amount) {
  if (!amount.number.empty()) return false;
  if (absl::StartsWith(text, "(") && absl::EndsWith(text, ")")) {
    text = text.substr(1, text.size() - 2);
    amount.accounting = true;
  } else if (absl::ConsumeSuffix(&text, "-")) {
    amount.accounting = true;
  } else if (!absl::ConsumePrefix(&text, "-") && !absl::ConsumePrefix(&text, "\u2212")) {
    return absl::ConsumePrefix(&text, "+");
  }
  amount.number = "-";
  text = Trim(text);
  return true;
}

}  // namespace

std::optional<Amount> Amount::Parse(absl::string_view cell) {
  Amount amount;
  TakeSign(cell, amount);
  if (cell.find_first_of("0123456789") == absl::string_view::npos) return std::nullopt;
  const size_t end = cell.find_last_of("0123456789)") + 1;
  size_t begin = std::min(cell.find_first_of("0123456789(+-"), cell.find("\u2212"));
  if (begin > 0 && cell[begin - 1] == '.' && !IsCurrency(cell.substr(0, begin))) --begin;
  const absl::string_view before = Trim(cell.substr(0, begin));
  const absl::string_view after = Trim(cell.substr(end));
  const bool apart = before.size() < begin || absl::EndsWith(before, ".");
  if (!before.empty() && !(apart ? IsCurrency(before) : IsCurrencySign(before))) {
    return std::nullopt;
  }
  amount.unit = std::string(after.empty() ? before : after);
  if (!amount.HasSureUnit() && !(before.empty() && MayBeUnit(after))) return std::nullopt;
  cell = cell.substr(begin, end - begin);
  TakeSign(cell, amount);
  amount.number.append(cell.data(), cell.size());
  if (!ParseNumber(amount.number, '.') && !ParseNumber(amount.number, ',')) return std::nullopt;
  return amount;
}

bool Amount::HasSureUnit() const {
  return unit.empty() || unit == "%" || unit == "°" || IsCurrency(unit);
}

}  // namespace crossjoin::cli
