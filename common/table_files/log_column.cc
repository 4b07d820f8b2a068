#include "common/table_files/log_column.h"

#include <cmath>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "common/core/units.h"
#include "common/text/unit_text.h"

namespace radclosure {
namespace {

// To the six digits that a float or a dump keeps.
bool marks_no_value(Quantity::Kind kind, double given, bool is_log) {
  constexpr double kNetcdfFill = 9.96921e36, kMesaAbsent = 99.999, kOpalAbsent = 9.999;
  const auto is = [&](double mark) { return std::abs(given / mark - 1) < 1e-6; };
  if (std::isnan(given) || is(kNetcdfFill)) return true;
  return is_log && (is(kMesaAbsent) || is(-kMesaAbsent) ||
                    (kind == Quantity::kMeanOpacity && is(kOpalAbsent)));
}

}  // namespace

std::optional<double> table_value(const Quantity& quantity, double given, bool is_log) {
  if (quantity.kind == Quantity::kFraction)
    return given >= 0 && given <= 1 ? std::optional(given) : std::nullopt;
  const bool is_opacity = quantity.kind != Quantity::kAxis;
  if (marks_no_value(quantity.kind, given, is_log))
    return is_opacity ? std::optional<double>(NAN) : std::nullopt;
  const double value = is_log ? given : std::log10(given);
  return is_table_logarithm(value, is_opacity) ? std::optional(value) : std::nullopt;
}

std::optional<std::vector<double>> numbers_in(std::string_view line) {
  std::vector<double> numbers;
  for (const std::string_view part : split(line.substr(0, line.find('#')), ',')) {
    for (const std::string_view word : words(part)) {
      const std::optional<double> value = parse_table_number(word);
      if (!value) return std::nullopt;
      numbers.push_back(*value);
    }
  }
  return numbers;
}

std::optional<double> factor_to_cgs(std::string_view written, const std::string& cgs,
                                    bool takes_electron_volts) {
  for (const auto& [name, volts] : {std::pair("eV", 1.0), {"keV", 1e3}, {"MeV", 1e6}}) {
    if (takes_electron_volts && written == name)
      return volts * kElectronVolt / (cgs == "K" ? kCgs.k : 1);
  }
  if (match_unit(written, {{"cgs", cgs}}, "cgs") != UnitMatch::kAgrees) return std::nullopt;
  return 1;
}

LogColumn::LogColumn(TextTable& file, const Quantity& quantity)
    : file_(file),
      quantity_(quantity),
      plain_(file.find(quantity.name)),
      log_(file.find(fmt::format("log10{}", quantity.name))) {
  if (plain_ && log_)
    file.fail(fmt::format("the header has both '{0}' and 'log10{0}'; keep one", quantity.name));
  if (!exists()) return;
  const Heading& heading = file.headings()[place()];
  const std::optional<double> factor =
      factor_to_cgs(heading.unit, quantity.unit, quantity.takes_electron_volts);
  if (!factor) {
    file.fail(fmt::format("column {} is in {}, but an opacity table must have it in {}{}",
                          quote(heading.name), quote(heading.unit), quantity.unit,
                          quantity.takes_electron_volts ? ", eV, keV or MeV" : ""));
  }
  log_factor_ = std::log10(*factor);
}

double LogColumn::value() const {
  if (quantity_.kind != Quantity::kAxis && is_blank()) return NAN;
  const std::optional<double> value =
      table_value(quantity_, file_.number(place()), log_.has_value());
  if (!value) {
    file_.fail(fmt::format("column {} holds {}, which is out of range",
                           quote(file_.headings()[place()].name), quote(file_.text(place()))));
  }
  return *value + log_factor_;
}

}  // namespace radclosure
