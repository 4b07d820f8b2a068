#pragma once

#include <array>
#include <cstddef>

#include "client/tools/cli/inputs.h"

namespace radclosure::cli {

/// Watches |F|/E for the two signs of wrong units.
class FluxCheck {
 public:
  FluxCheck(const Inputs& inputs, const EvalCommand& command, std::string_view set);

  /// Looks at the rows that the inputs hold now.
  void add_block();
  void report() const;

 private:
  const files::Column* energy_;
  std::array<const files::Column*, 3> flux_;
  std::array<const files::Column*, 6> metric_;
  std::string place_;  ///< names the set
  std::string system_;
  double c_;
  bool is_over_c_;
  bool is_covariant_;
  std::size_t lit_cells_ = 0;
  std::size_t too_fast_ = 0;
  double fastest_ = 0;
};

}  // namespace radclosure::cli
