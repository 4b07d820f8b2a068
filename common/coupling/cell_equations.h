#pragma once

#include "common/coupling/damped_newton.h"
#include "common/coupling/step.h"
#include "common/extinction/multipoles.h"

namespace radclosure {

/// Backward Euler for all of one cell's fields and its gas.
///
/// The unknowns are the fields in a frame that is fixed at the start: for a covariant closure that
/// of m = n + k u, in which they hardly depend on the fluxes, and otherwise the lab. The equations
/// are multipoles in the gas's frame, where stiff scattering cannot swamp what it conserves.
/// Densities and their equations are logarithms, which makes steep opacities nearly linear.
/// The Jacobian is by differences, with one lane of the trial tiles for each unknown.
class CellEquations final : public Equations {
 public:
  enum class Opacity {
    kAsGiven,
    /// Each power of ε is absorbed at its mean.
    kMeans
  };

  /// The rows must hold the grey solver's guess. This adds one for the fields above Q.
  CellEquations(Tile& tile, std::size_t cell, const GeneralRows& step);

  /// With kMeans, a `progress` from 0 to 1 leads from the guess's grey absorption to the means.
  void use(Opacity opacity, double progress = 1) {
    opacity_ = opacity;
    progress_ = progress;
  }
  Eigen::VectorXd guess();
  /// There is no light, before or after.
  bool is_dark() const;

  Eigen::VectorXd residual(const Eigen::VectorXd& unknowns) override;
  Eigen::MatrixXd jacobian(const Eigen::VectorXd& unknowns) override;

  /// If this root is physical, writes it to the solution's rows and returns its flags.
  std::optional<Status> accept(const Eigen::VectorXd& unknowns);

 private:
  using Eos = cell::IdealGas<double>;
  struct TrialGas {
    cell::formulas::Motion<double> motion;
    grad::Vector3d du, u;
    double gamma, kt;
    grad::Lorentz from_frame;
    Multipoles old;  ///< the lab's fields before the step, in this gas's frame
  };
  /// The terms of the equations, in the gas's frame and times c dt.
  struct Terms {
    Multipoles remaining, absorbed, lost;  ///< `lost` has scattering too
    std::array<double, kHighestOrder + 1> emitted;
    /// By the blueshift that gives E its δ.
    std::array<double, kHighestOrder + 1> returned;
    double absorbed_share;
  };

  void guess_fields();
  void guess_high_order(int l);
  double step_length() const;  ///< |n + k u|
  TrialGas gas_at(const Eigen::VectorXd& unknowns) const;
  double energy_at(double kt) const;
  grad::Components fields_at(const Eigen::VectorXd& unknowns, int l) const;

  /// One column of unknowns for each lane. Those of the fields share the first lane's gas.
  void run_lanes(const Eigen::MatrixXd& unknowns);
  void close_lanes(const Eigen::MatrixXd& unknowns);
  void set_medium(std::size_t lane, const Multipoles& light);
  void take_losses(std::size_t lane, const Multipoles& light);
  void share_dissipation(std::size_t lane, double absorbed_share);
  grad::Vector3d compression_slope() const;
  grad::Vector3d dissipation_slope() const;
  double work_in(std::size_t lane, const TrialGas& gas) const;
  const TrialGas& gas_in(std::size_t lane) const;

  Eigen::Vector4d force_in(std::size_t lane) const;
  double energy_supply(std::size_t lane) const;
  Eigen::VectorXd residual_in(std::size_t lane) const;

  Tile& tile_;
  std::size_t cell_;
  const GeneralRows& step_;
  Tile closure_, medium_;
  Opacity opacity_ = Opacity::kAsGiven;
  double progress_ = 1;

  Eos eos_;
  cell::formulas::OldGas<double> old_gas_;
  grad::Vector3d first_u_;
  grad::Tensors old_;

  // From the guess: the frame, the units of the unknowns, and the weights of the equations.
  grad::Vector3d frame_ = grad::Vector3d::Zero();
  std::array<double, kHighestOrder + 1> sizes_ = {};
  grad::Vector3d guessed_du_;
  double guessed_gamma_, guessed_kt_, absorption_, extinction_;
  double inertia_ = 0;
  std::optional<Eigen::Index> du_place_, kt_place_;
  Eigen::VectorXd guess_;

  std::vector<TrialGas> gases_;
  std::vector<Terms> terms_;
  double repair_ = 0;  ///< how far the closure had to move the first lane's fields
};

}  // namespace radclosure
