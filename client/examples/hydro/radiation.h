// All that the code asks of radclosure. Nothing here knows which closure it is.
#pragma once

#include <radclosure/evaluator.h>

#include <map>
#include <stdexcept>
#include <string>

#include "gas.h"

namespace hydro {

/// The closure's fields, in the order of Radiation::names.
using Light = std::vector<Field>;

struct Medium {
  std::vector<Gas> gas;
  Field cv, chi_a, chi_s;
};

/// A cell has become NaN or infinite.
struct BlowUp : std::runtime_error {
  using runtime_error::runtime_error;
};

class Radiation {
 public:
  Radiation(const radclosure::Evaluator& evaluator, radclosure::Method method);

  const std::vector<std::string>& names() const { return names_; }
  std::size_t place_of(const std::string& name) const;

  /// The flux through each cell's lower face.
  Light face_fluxes(const Light& light, const Medium& medium, const Grid& grid, int axis);
  /// Takes the implicit step in place. Returns the new state's extinction terms, if they are grey.
  Light relax(Light& light, Medium& medium, const Field& dt);
  /// Each cell's own value of an output.
  Field evaluate(const std::string& name, const Light& light, const Medium& medium) const;

  /// The statuses that have come up.
  radclosure::Status seen() const { return seen_; }

 private:
  Light edge_states(const Light& light, std::size_t stride) const;
  void check(const radclosure::Summary& summary);

  const radclosure::Evaluator& evaluator_;
  radclosure::Method method_;
  std::vector<std::string> names_;
  std::vector<std::string> gas_outputs_;
  radclosure::Status seen_ = radclosure::kOk;
};

}  // namespace hydro
