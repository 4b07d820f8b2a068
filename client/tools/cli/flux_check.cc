#include "client/tools/cli/flux_check.h"

#include <algorithm>
#include <cmath>

#include "client/tools/cli/flux_over_c.h"
#include "client/tools/cli/messages.h"
#include "common/core/text.h"
#include "radclosure/cell.h"

namespace radclosure::cli {
namespace {

// Printed digits may put a beam a little above the limit.
constexpr double kSlack = 1.001;
// A smaller |F|/E is the rounding of a field at rest.
constexpr double kNoise = 1e-4;
// Below this c, a true flux is often under 1 throughout. It is then suspect only near 1.
constexpr double kLargeC = 1000;
constexpr double kNearOne = 0.5;
// From 1 to this c, a true flux near 1 is usual too.
constexpr double kSmallC = 3;

}  // namespace

FluxCheck::FluxCheck(const Inputs& inputs, const EvalCommand& command, std::string_view set)
    : energy_(inputs.find_for_set(prefixed(set, "E"))),
      flux_{inputs.find_for_set(prefixed(set, "Fx")), inputs.find_for_set(prefixed(set, "Fy")),
            inputs.find_for_set(prefixed(set, "Fz"))},
      metric_{inputs.find("gxx"), inputs.find("gxy"), inputs.find("gxz"),
              inputs.find("gyy"), inputs.find("gyz"), inputs.find("gzz")},
      place_(set.empty() ? "" : fmt::format("in set '{}', ", set)),
      system_(unit_system(command.method)),
      c_(light_speed(command.method)),
      is_over_c_(command.flux_over_c),
      is_covariant_(is_covariant(command.method)) {}

void FluxCheck::add_block() {
  if (energy_ == nullptr || std::ranges::count(flux_, nullptr) > 0) return;
  for (std::size_t i = 0; i < energy_->values.size(); ++i) {
    const auto g = [&](std::size_t k, double flat) {
      return metric_[k] != nullptr ? metric_[k]->values[i] : flat;
    };
    const double energy = energy_->values[i];
    const cell::Fields<double, 4> given = {
        1,
        {flux_[0]->values[i] / energy, flux_[1]->values[i] / energy, flux_[2]->values[i] / energy}};
    const double square = cell::formulas::square(
        to_frame(
            cell::orthonormal_frame<double>({g(0, 1), g(1, 0), g(2, 0), g(3, 1), g(4, 0), g(5, 1)}),
            given, is_covariant_ ? cell::Components::kCovariant : cell::Components::kContravariant)
            .F);
    if (!(energy > 0 && square >= 0)) continue;
    ++lit_cells_;
    if (std::sqrt(square) > kSlack * (is_over_c_ ? 1 : c_)) ++too_fast_;
    fastest_ = std::max(fastest_, std::sqrt(square));
  }
}

void FluxCheck::report() const {
  const bool may_be_over_c = !is_over_c_ && fastest_ <= kSlack;
  const bool is_suspect =
      c_ > kLargeC ? fastest_ > kNoise : fastest_ >= kNearOne && (c_ > kSmallC || too_fast_ > 0);
  const char* const advice = may_be_over_c ? ". If the file holds F/c, give --flux-over-c" : "";
  if (2 * too_fast_ > lit_cells_) {
    warn(fmt::format(
        "{}{} of {} cells have |F| > cE. The likely cause is the units: with --units {}, c is {}{}",
        place_, too_fast_, lit_cells_, system_, c_,
        is_over_c_ ? ", and --flux-over-c multiplies the file's F by it" : advice));
  } else if (may_be_over_c && is_suspect) {
    warn(fmt::format(
        "{}|F|/E is at most {:.3g}, so F looks like F/c. The likely cause is the units: "
        "with --units {}, F is a flux, and c is {}{}",
        place_, fastest_, system_, c_, advice));
  }
}

}  // namespace radclosure::cli
