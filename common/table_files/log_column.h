#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/text/text_table.h"

namespace radclosure {

/// No logarithm in a table reaches this.
inline constexpr double kLargestLog = 100;
inline bool is_table_logarithm(double value, bool may_be_zero) {
  return value < kLargestLog && (may_be_zero || value > -kLargestLog);
}

/// Something that a table holds, as it is or with log10 before its name.
struct Quantity {
  enum Kind { kAxis, kFraction, kOpacity, kMeanOpacity };

  const char *name, *unit;
  Kind kind = kAxis;
  bool takes_electron_volts = false;
};

/// What a table keeps of a number in its file: the logarithm, but for a fraction, or nothing if it
/// is out of range. An opacity is NaN if the number is a mark for no value.
std::optional<double> table_value(const Quantity& quantity, double given, bool is_log);

/// The numbers between spaces and commas, up to any #. Nothing if one is not a number.
std::optional<std::vector<double>> numbers_in(std::string_view line);

/// What turns a number in the unit `written` into one in `cgs`, or nothing if there is no such
/// factor. Energies and temperatures may be in eV, keV or MeV, if `takes_electron_volts`.
std::optional<double> factor_to_cgs(std::string_view written, const std::string& cgs,
                                    bool takes_electron_volts);

/// A quantity in a CSV file.
class LogColumn {
 public:
  LogColumn(TextTable& file, const Quantity& quantity);

  bool exists() const { return plain_ || log_; }
  bool is_blank() const { return file_.text(place()).empty(); }
  /// Its table_value in cgs. An empty field is no value.
  double value() const;

 private:
  std::size_t place() const { return log_ ? *log_ : plain_.value_or(0); }

  TextTable& file_;
  Quantity quantity_;
  std::optional<std::size_t> plain_, log_;
  double log_factor_ = 0;
};

}  // namespace radclosure
