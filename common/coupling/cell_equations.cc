#include "common/coupling/cell_equations.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace radclosure {

using Eigen::VectorXd;
using grad::Components;
using grad::Vector3d;

namespace {

// The share of a four-force to take from its own formula. The rest is taken as what the light
// lost, which does not cancel when the step is stiff.
double direct_share(double depth) { return 1 / (1 + depth); }

Vector3d as_eigen(const cell::Vector<double>& a) { return {a.x, a.y, a.z}; }

cell::Gas<double> gas_in_rows(const Tile& tile, std::size_t cell, const GeneralRows& step) {
  const RowIndex v = step.velocity;
  return {tile.at(step.density, cell),
          {tile.at(v, cell), tile.at(v + 1, cell), tile.at(v + 2, cell)},
          tile.at(step.kt, cell)};
}

}  // namespace

CellEquations::CellEquations(Tile& tile, std::size_t cell, const GeneralRows& step)
    : tile_(tile),
      cell_(cell),
      step_(step),
      eos_{tile.at(step.cv, cell), step.gas.adiabatic_index,
           step.gas.heats() ? step.gas.cv_power : 0, tile.at(step.kt, cell)},
      old_gas_(old_gas(gas_in_rows(tile, cell, step), eos_, step.gas, eos_(0, eos_.reference_kt))),
      first_u_(as_eigen(old_gas_.frame.u.space)),
      guessed_du_(grad::read_rows(tile, cell, step.du, 3)),
      guessed_gamma_(std::sqrt(1 + (first_u_ + guessed_du_).squaredNorm())),
      guessed_kt_(tile.at(step.new_kt, cell)),
      absorption_(tile.at(step.absorption, cell)),
      extinction_(tile.at(step.extinction, cell)) {
  const GasSettings& gas = step.gas;
  Eigen::Index count = step.system.fields();
  if (gas.moves()) du_place_ = std::exchange(count, count + 3);
  if (gas.heats() && guessed_kt_ > 0) kt_place_ = count++;
  guess_.setZero(count);
  guess_fields();
  inertia_ =
      guessed_gamma_ * (old_gas_.enthalpy + gas.adiabatic_index * energy_at(guessed_kt_) +
                        (1 - direct_share(extinction_)) * (sizes_[1] + old_[1].trace().real()));
}

// In the step's frame the fields are the old ones plus an isotropic source.
void CellEquations::guess_high_order(int l) {
  const int count = System::fields_in(l);
  const Vector3d u = first_u_ + guessed_du_;
  const double emitted =
      absorption_ * tile_.at(step_.black_body + l, cell_) * std::pow(guessed_kt_, l + 3);
  const double seen = grad::moments_of(grad::transformed(old_[l], grad::into_frame(u)))[0];
  const double source = emitted + std::max(extinction_ - absorption_, 0.0) * (seen + emitted) /
                                      (guessed_gamma_ + absorption_);

  const Components glow =
      grad::moments_of(grad::transformed(grad::isotropic(l + 1), grad::into_frame(-u)));
  grad::write_rows(tile_, cell_, step_.new_fields + step_.system.first_field(l),
                   (guessed_gamma_ * grad::moments_of(old_[l]) + source * glow.head(count)) /
                       (guessed_gamma_ + extinction_));
  const grad::Spinor sum =
      grad::transformed(old_[l], grad::into_frame(frame_)) +
      source * grad::transformed(grad::isotropic(l), grad::into_frame(-u / step_length()));
  grad::write_rows(tile_, cell_, step_.closed_fields + step_.system.first_field(l),
                   grad::moments_of(sum) / step_length());
}

double CellEquations::step_length() const {
  return std::sqrt(1 + extinction_ * (2 * guessed_gamma_ + extinction_));
}

void CellEquations::guess_fields() {
  const System& system = step_.system;
  const bool is_covariant = step_.closure.is_covariant;
  if (is_covariant) frame_ = extinction_ / step_length() * (first_u_ + guessed_du_);
  for (int l = system.lowest; l <= system.highest; ++l) {
    const int count = System::fields_in(l);
    old_[l] = grad::from_moments(grad::read_rows(tile_, cell_, system.tensors[l].fields, count));
    if (l > 2) guess_high_order(l);
    const RowIndex first = is_covariant ? step_.closed_fields : step_.new_fields;
    const Components fields = grad::read_rows(tile_, cell_, first + system.first_field(l), count);
    sizes_[l] = fields[0];
    guess_.segment(system.first_field(l) + 1, count - 1) = fields.tail(count - 1) / fields[0];
  }
}

// With some closures a fast gas would see a negative energy in M1's F. Less F helps.
VectorXd CellEquations::guess() {
  constexpr int kMostTries = 20;
  VectorXd unknowns = guess_;
  for (int tries = 0;
       step_.system.lowest == 1 && tries < kMostTries && !residual(unknowns).allFinite(); ++tries) {
    unknowns.segment<3>(1) *= 0.9;
  }
  return unknowns;
}

bool CellEquations::is_dark() const {
  return std::ranges::all_of(sizes_, [](double size) { return size == 0; });
}

double CellEquations::energy_at(double kt) const {
  return old_gas_.mass * eos_(old_gas_.density, kt).energy;
}

CellEquations::TrialGas CellEquations::gas_at(const VectorXd& unknowns) const {
  TrialGas gas;
  gas.du = guessed_du_;
  if (du_place_) gas.du += guessed_gamma_ * unknowns.segment<3>(*du_place_);
  gas.motion = motion_after(old_gas_, {gas.du.x(), gas.du.y(), gas.du.z()});
  gas.u = as_eigen(gas.motion.frame.u.space);
  gas.gamma = gas.motion.frame.gamma;
  gas.kt = kt_place_ ? guessed_kt_ * std::exp(unknowns[*kt_place_]) : guessed_kt_;
  const grad::Lorentz from_lab = grad::into_frame(gas.u);
  gas.from_frame = from_lab * grad::into_frame(-frame_);
  for (int l = step_.system.lowest; l <= step_.system.highest; ++l) {
    gas.old[l] = grad::multipoles_of(grad::transformed(old_[l], from_lab));
  }
  return gas;
}

const CellEquations::TrialGas& CellEquations::gas_in(std::size_t lane) const {
  const auto fields = static_cast<std::size_t>(step_.system.fields());
  return gases_[lane > fields && lane < terms_.size() ? lane - fields : 0];
}

Components CellEquations::fields_at(const VectorXd& unknowns, int l) const {
  Components fields = unknowns.segment(step_.system.first_field(l), System::fields_in(l));
  const double density = sizes_[l] * std::exp(fields[0]);
  fields[0] = 1;
  return density * fields;
}

// The equations keep the fields as they were before the closure's repair, or Newton's method would
// find no slope beyond the physical states.
void CellEquations::close_lanes(const Eigen::MatrixXd& unknowns) {
  const TrialClosure& closure = step_.closure;
  const System& system = closure.system;
  const auto write_fields = [&](std::size_t lane) {
    const VectorXd own = unknowns.col(lane < closure_.filled ? static_cast<Eigen::Index>(lane) : 0);
    for (int l = system.lowest; l <= system.highest; ++l) {
      grad::write_rows(closure_, lane, system.tensors[l].fields, fields_at(own, l));
    }
  };
  for (const auto& [host, own] : closure.routine.links()) {
    std::fill_n(&closure_.at(own, 0), closure_.cells, tile_.at(host, cell_));
  }
  for (std::size_t lane = 0; lane < closure_.cells; ++lane) {
    if (lane < closure_.filled) write_fields(lane);
    const TrialGas& gas = gas_in(lane);
    if (closure.velocity) grad::write_rows(closure_, lane, *closure.velocity, gas.u / gas.gamma);
  }
  closure.routine.run(closure_);
  repair_ = 0;
  for (int l = system.lowest; (closure_.status[0] & kRepaired) != 0 && l <= system.highest; ++l) {
    const Components given = fields_at(unknowns.col(0), l);
    const Components taken =
        grad::read_rows(closure_, 0, system.tensors[l].fields, System::fields_in(l));
    repair_ = std::max(repair_, ((taken - given) / given[0]).norm());
  }
  for (std::size_t lane = 0; lane < closure_.filled; ++lane) {
    if ((closure_.status[lane] & kRepaired) != 0) write_fields(lane);
  }
}

void CellEquations::set_medium(std::size_t lane, const Multipoles& light) {
  const TrialMedium& rows = step_.medium;
  const TrialGas& gas = gas_in(lane);
  medium_.at(rows.kt, lane) = gas.kt;
  if (rows.density && step_.gas.moves())
    medium_.at(*rows.density, lane) = step_.rho_per_density * gas.motion.density;
  if (rows.chi_at_kt)
    medium_.at(rows.chi_at_kt->own, lane) *=
        std::pow(gas.kt / tile_.at(step_.given_kt, cell_), rows.psi);
  if (!rows.response || !rows.response->at_radiation) return;
  const int order = rows.response->order;
  medium_.at(rows.response->theta, lane) =
      colour_or(gas.kt, step_.colour_ratio, light[order - 1][0], light[order][0]);
}

void CellEquations::take_losses(std::size_t lane, const Multipoles& light) {
  const TrialMedium& rows = step_.medium;
  const bool limited = opacity_ == Opacity::kMeans;
  const auto chi = [&](RowIndex row) { return medium_.at(row, lane); };
  const double chi_s = chi(rows.medium.chi_s);
  const double total =
      std::max(chi_s + chi(rows.response ? rows.response->mean(1) : rows.medium.chi_a), 0.0);
  const double dt =
      std::min(step_.gas.reduced_c * tile_.at(step_.dt, cell_), models::kStiffest / total);
  Terms& terms = terms_[lane];
  if (rows.response && !limited)
    terms.absorbed = absorbed_by_fit(medium_, lane, *rows.response, light);
  for (int l = step_.system.lowest; l <= step_.system.highest; ++l) {
    const double black_body =
        tile_.at(step_.black_body + l, cell_) * std::pow(gas_in(lane).kt, l + 3);
    // Geometric steps from the guess's grey absorption.
    const auto on_the_way = [&](double value, double grey) {
      return progress_ == 1 ? value : std::pow(value, progress_) * std::pow(grey, 1 - progress_);
    };
    terms.absorbed[l] =
        rows.response && !limited
            ? Components(dt * terms.absorbed[l])
            : on_the_way(dt * chi(rows.response ? rows.response->mean(l) : rows.medium.chi_a),
                         absorption_) *
                  light[l];
    terms.emitted[l] = on_the_way(
        dt * (rows.response ? chi(rows.emission + l) : chi(rows.medium.chi_a) * black_body),
        absorption_ * black_body);
    terms.lost[l] = terms.absorbed[l];
    add_scattered({0, dt * chi_s, dt * opacity_at(medium_, lane, rows.medium).quadrupole}, light[l],
                  terms.lost[l]);
  }
  const double absorption = std::max(terms.absorbed[1][0] / light[1][0], 0.0);
  share_dissipation(lane, chi_s > 0 ? absorption / (absorption + dt * chi_s) : 1);
}

// These two are by du, for the first lane's gas.
Vector3d CellEquations::compression_slope() const {
  return as_eigen(work_gradients(old_gas_, gases_.front().motion).compression);
}

Vector3d CellEquations::dissipation_slope() const {
  return as_eigen(work_gradients(old_gas_, gases_.front().motion).work) - compression_slope();
}

// The dissipation is too curved for differences, so the other lanes take it from the first's slope.
void CellEquations::share_dissipation(std::size_t lane, double absorbed_share) {
  const TrialGas& gas = gas_in(lane);
  const TrialGas& first = gases_.front();
  Terms& terms = terms_[lane];
  terms.absorbed_share = absorbed_share;
  const double returned = (1 - absorbed_share) *
                          (first.motion.dissipation + dissipation_slope().dot(gas.du - first.du));
  const double stretch = std::log1p(returned / (gas.old[1][0] + terms.emitted[1]));
  for (int l = step_.system.lowest; l <= step_.system.highest; ++l) {
    terms.returned[l] = std::expm1(l * stretch) * (gas.old[l][0] + terms.emitted[l]);
  }
}

// What the gas's U gains from its change of velocity.
double CellEquations::work_in(std::size_t lane, const TrialGas& gas) const {
  return gas.motion.compression + terms_[lane].absorbed_share * gas.motion.dissipation;
}

void CellEquations::run_lanes(const Eigen::MatrixXd& unknowns) {
  const System& system = step_.closure.system;
  const auto lanes = static_cast<std::size_t>(unknowns.cols());
  const std::size_t padded = (lanes + kWidestVector - 1) / kWidestVector * kWidestVector;
  closure_ = step_.closure.routine.tile_in(tile_, padded);
  medium_ = step_.medium.routine.tile_in(tile_, padded);
  closure_.filled = medium_.filled = lanes;
  terms_.resize(lanes);
  gases_ = {gas_at(unknowns.col(0))};
  for (Eigen::Index lane = system.fields() + 1; lane < unknowns.cols(); ++lane) {
    gases_.push_back(gas_at(unknowns.col(lane)));
  }
  close_lanes(unknowns);

  for (const auto& [host, own] : step_.medium.routine.links()) {
    std::fill_n(&medium_.at(own, 0), padded, tile_.at(host, cell_));
  }
  std::vector<Multipoles> light(lanes);
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const TrialGas& gas = gas_in(lane);
    for (int l = system.lowest; l <= system.highest; ++l) {
      const grad::Spinor closed =
          grad::transformed(grad::read_closed(closure_, lane, system, l), gas.from_frame);
      light[lane][l] = grad::multipoles_of(grad::contracted(closed, Vector3d::Zero()));
      terms_[lane].remaining[l] = grad::multipoles_of(grad::contracted(closed, -gas.u));
    }
    set_medium(lane, light[lane]);
  }
  step_.medium.routine.run(medium_);
  for (std::size_t lane = 0; lane < lanes; ++lane) take_losses(lane, light[lane]);
}

// What is absorbed less what is emitted, and the force.
Eigen::Vector4d CellEquations::force_in(std::size_t lane) const {
  const Terms& terms = terms_[lane];
  Eigen::Vector4d direct = terms.lost[1];
  direct[0] -= terms.emitted[1];
  Eigen::Vector4d given = gas_in(lane).old[1] - terms.remaining[1];
  given[0] += terms.returned[1];
  const Eigen::Array4d depth = {absorption_, extinction_, extinction_, extinction_};
  return (direct.array() + depth * given.array()) / (1 + depth);
}

// The positive terms of U₀ + work + heat. The work is the first lane's: it is too curved for
// differences in a cold gas, so jacobian() adds its slope.
double CellEquations::energy_supply(std::size_t lane) const {
  const Terms& terms = terms_[lane];
  return old_gas_.energy + work_in(lane, gases_.front()) +
         direct_share(absorption_) *
             (terms.absorbed[1][0] + absorption_ * (gas_in(lane).old[1][0] + terms.returned[1]));
}

VectorXd CellEquations::residual_in(std::size_t lane) const {
  const System& system = step_.system;
  const Terms& terms = terms_[lane];
  const TrialGas& gas = gas_in(lane);
  VectorXd residual(guess_.size());
  for (int l = system.lowest; l <= system.highest; ++l) {
    const double supply = gas.old[l][0] + terms.emitted[l] + terms.returned[l];
    const double demand = terms.remaining[l][0] + terms.absorbed[l][0];
    auto part = residual.segment(system.first_field(l), System::fields_in(l));
    part = ((terms.remaining[l] + terms.lost[l]) / demand - gas.old[l] / supply) *
           ((guessed_gamma_ + absorption_) / (guessed_gamma_ + extinction_));
    part[0] = std::log(demand / supply);
  }
  if (kt_place_) {
    const double demand =
        energy_at(gas.kt) +
        direct_share(absorption_) * (terms.emitted[1] + absorption_ * terms.remaining[1][0]);
    residual[*kt_place_] = std::log(demand / energy_supply(lane));
  }
  if (du_place_) {
    // The gas's gain of momentum, in its new frame.
    const Eigen::Vector4d force = force_in(lane);
    const double added = (step_.gas.adiabatic_index - 1) * (work_in(lane, gas) + force[0]);
    const double dgamma = gas.motion.dgamma;
    const double relative = (gas.du.squaredNorm() - dgamma * dgamma) / 2;
    const Vector3d du = gas.du - (dgamma - relative) / (gas.gamma + 1) * gas.u;
    residual.segment<3>(*du_place_) =
        (old_gas_.enthalpy * du + (added - old_gas_.pressure * dgamma) / gas.gamma * gas.u -
         force.tail<3>()) /
        inertia_;
  }
  return residual;
}

VectorXd CellEquations::residual(const VectorXd& unknowns) {
  run_lanes(unknowns);
  return residual_in(0);
}

Eigen::MatrixXd CellEquations::jacobian(const VectorXd& unknowns) {
  constexpr double kDifference = 2e-8;
  const Eigen::Index count = unknowns.size();
  Eigen::MatrixXd lanes = unknowns.replicate(1, count + 1);
  lanes.rightCols(count).diagonal().array() += kDifference;
  run_lanes(lanes);
  const VectorXd here = residual_in(0);
  Eigen::MatrixXd slopes(count, count);
  for (Eigen::Index i = 0; i < count; ++i)
    slopes.col(i) = (residual_in(i + 1) - here) / kDifference;
  if (du_place_ && kt_place_) {
    const Vector3d work = compression_slope() + terms_[0].absorbed_share * dissipation_slope();
    slopes.row(*kt_place_).segment<3>(*du_place_) -= guessed_gamma_ / energy_supply(0) * work;
  }
  return slopes;
}

std::optional<Status> CellEquations::accept(const VectorXd& unknowns) {
  constexpr double kNoise = 1e-9;
  run_lanes(unknowns);
  const System& system = step_.closure.system;
  const std::optional<ResponseRows>& response = step_.medium.response;
  const TrialGas& gas = gases_.front();
  if (repair_ > kNoise || (system.has_quadratic() && frame_.norm() > models::kFastestFrame) ||
      (response && response->at_radiation &&
       has_negative_scalar(terms_[0].absorbed, system.highest))) {
    return std::nullopt;
  }
  Multipoles fields;
  for (int l = system.lowest; l <= system.highest; ++l) {
    const grad::Spinor seen = grad::contracted(grad::read_closed(closure_, 0, system, l), -frame_);
    fields[l] = grad::moments_of(grad::transformed(seen, grad::into_frame(-frame_)));
    if (!(fields[l][0] > 0)) return std::nullopt;
  }
  if (!((fields[1].tail<3>() / fields[1][0]).squaredNorm() <=
        1 + models::kFluxRounding * gas.gamma * gas.gamma))
    return std::nullopt;
  if (system.has_number() && terms_[0].absorbed[0][0] == 0 && terms_[0].emitted[0] == 0) {
    fields[0][0] = tile_.at(step_.system.tensors[0].fields, cell_);
  }

  // Whichever of the heat and the temperature is the less sensitive gives the other.
  const Eigen::Vector4d force = force_in(0);
  const double before = old_gas_.energy + work_in(0, gas);
  double heat = force[0];
  double kt = gas.kt;
  if (kt_place_ && energy_at(kt) < energy_supply(0) / 2) {
    heat = energy_at(kt) - before;
  } else if (kt_place_) {
    kt *= std::pow((before + heat) / energy_at(kt), 1 / (1 + step_.gas.cv_power));
  }
  for (int l = system.lowest; l <= system.highest; ++l) {
    grad::write_rows(tile_, cell_, step_.new_fields + system.first_field(l), fields[l]);
  }
  grad::write_rows(tile_, cell_, step_.du, gas.du);
  grad::write_rows(tile_, cell_, step_.force,
                   force.tail<3>() + force.tail<3>().dot(gas.u) / (gas.gamma + 1) * gas.u);
  tile_.at(step_.heat, cell_) = heat - terms_[0].returned[1];
  tile_.at(step_.new_kt, cell_) = kt;
  return (closure_.status[0] & (kLimited | kFallback)) | (medium_.status[0] & kOutsideTable) |
         (opacity_ == Opacity::kMeans ? kLimited : kOk);
}

}  // namespace radclosure
