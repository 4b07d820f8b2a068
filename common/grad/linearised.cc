// The solutions near a given one have these parameters: the fields' multipoles in the frame, a
// small boost of the frame, and ln θ. The lab's fields and the four conditions on the frame and the
// scale are linear in them, and so are the fluxes. One solve eliminates the parameters.
#include "common/grad/linearised.h"

#include <Eigen/LU>

#include "common/grad/basis.h"

namespace radclosure::grad {
namespace {

using Eigen::MatrixXd;

class Linearisation {
 public:
  Linearisation(const Ansatz& ansatz, const Tensors& closed, const Vector3d& u)
      : ansatz_(ansatz),
        system_{{0, ansatz.settings().order}},
        boost_(system_.fields()),
        log_theta_(boost_ + 3),
        u_(u) {
    for (int l = 0; l <= system_.highest; ++l) {
      rest_[l] = transformed(closed[l], into_frame(u));
      multipoles_[l] = multipoles_of(rest_[l]);
    }
  }

  MatrixXd jacobian() const {
    MatrixXd given = MatrixXd::Zero(parameters(), parameters());
    MatrixXd fluxes(system_.fluxes(), parameters());
    for (int l = 0; l <= system_.highest; ++l) {
      MatrixXd change = in_frame(l);
      for (int axis = 0; axis < 3; ++axis)
        change.col(boost_ + axis) = multipoles_of(boost_rate(rest_[l], axis));
      const int count = System::fields_in(l);
      const MatrixXd lab = to_lab(l) * change;
      given.middleRows(system_.first_field(l), count) = lab.topRows(count);
      fluxes.middleRows(system_.first_flux(l), System::fluxes_in(l)) =
          lab.bottomRows(System::fluxes_in(l));
    }
    given.bottomRows(4) = conditions();
    return fluxes * given.partialPivLu().inverse().leftCols(system_.fields());
  }

 private:
  int parameters() const { return log_theta_ + 1; }

  // The change of a closed tensor's multipoles in the frame, for each parameter.
  MatrixXd in_frame(int l) const {
    const int count = System::fields_in(l);
    const int highest = 2 * l + 3;
    MatrixXd change = MatrixXd::Zero(count + highest, parameters());
    change.block(0, system_.first_field(l), count, count).setIdentity();
    for (int j = l + 1; j <= system_.highest; ++j) {
      const double coupling = ansatz_.coupling(l, j);
      change.block(count, system_.first_field(j) + count, highest, highest)
          .diagonal()
          .setConstant(coupling);
      change.col(log_theta_).tail(highest) +=
          (l - j) * coupling * multipoles_[j].segment(count, highest);
    }
    return change;
  }

  // From the multipoles in the frame, to the fields and then the fluxes in the lab.
  MatrixXd to_lab(int l) const {
    const int size = System::fields_in(l + 1);
    MatrixXd matrix(System::fields_in(l) + System::fluxes_in(l), size);
    for (int i = 0; i < size; ++i) {
      const Spinor lab = transformed(from_multipoles(Components::Unit(size, i)), into_frame(-u_));
      matrix.col(i) << moments_of(lab).head(System::fields_in(l)), fluxes_of(lab);
    }
    return matrix;
  }

  MatrixXd conditions() const {
    const GradSettings& settings = ansatz_.settings();
    MatrixXd rows = MatrixXd::Zero(4, parameters());
    if (settings.frame == kLabFrame) {
      rows.block(0, boost_, 3, 3).setIdentity();
    } else {
      rows.topRows(3) = in_frame(settings.frame - 1).middleRows(1, 3);
    }
    const auto add_log_density = [&](int l, double sign) {
      rows(3, system_.first_field(l)) = sign / multipoles_[l][0];
    };
    if (settings.scale == Scale::kSpectral) {
      add_log_density(settings.order, 1);
      add_log_density(settings.order - 1, -1);
      rows(3, log_theta_) = -1;
    } else {
      add_log_density(0, 1);
      rows(3, log_theta_) = -3;
    }
    return rows;
  }

  const Ansatz& ansatz_;
  System system_;
  int boost_;
  int log_theta_;
  Vector3d u_;
  Tensors rest_;
  std::array<Components, kHighestOrder + 1> multipoles_;
};

}  // namespace

MatrixXd flux_jacobian(const Ansatz& ansatz, const Tensors& closed, const Vector3d& u) {
  return Linearisation(ansatz, closed, u).jacobian();
}

}  // namespace radclosure::grad
