#include "tests/support/sweep.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/grad/basis.h"
#include "tests/support/light.h"

namespace radclosure::test {
namespace {

using Long = long double;

Moments some_light(RandomFields& random, const Vector3d& v) {
  const double kind = random.uniform(0, 10);
  const auto beam = [&] { return exact::star(random.spectrum(0.7, 1.3), random.direction(), 0); };
  if (kind < 1) return exact::isotropic(random.spectrum(1, 1), v);
  if (kind < 2) return exact::isotropic(random.spectrum(1, 1));
  if (kind < 3) return beam();
  if (kind >= 4) return random.mixed();
  const Moments first = beam();
  return first + beam();
}

Vector3d some_velocity(RandomFields& random, double fastest) {
  const double kind = random.uniform(0, 10);
  const double share = kind < 1   ? 0
                       : kind < 2 ? 1
                       : kind < 6 ? random.uniform(0, 1)
                                  : std::pow(10, random.uniform(-6, 0));
  return share * fastest * random.direction();
}

double option(const Method& method, const std::string& name, double otherwise) {
  return method.options.contains(name) ? std::stod(method.options.at(name)) : otherwise;
}

bool is_free(const Method& method) {
  return !method.options.contains("gas") || method.options.at("gas") == "free";
}

struct Conserved {
  Long gamma, mass, heat, energy;  ///< the energy is without the rest mass
  std::array<Long, 3> momentum;
};

class GasColumns {
 public:
  GasColumns(const Table& table, const Method& method)
      : rho_(table.columns.at("rho")),
        cv_(table.columns.at("cv")),
        t_(table.columns.at("T")),
        v_{&table.columns.at("vx"), &table.columns.at("vy"), &table.columns.at("vz")},
        latent_(table.columns.contains("latent") ? &table.columns.at("latent") : nullptr),
        index_(option(method, "gamma", 5.0 / 3)),
        power_(option(method, "cv-power", 0)) {}

  Conserved operator[](std::size_t i) const {
    const std::array<Long, 3> v = {(*v_[0])[i], (*v_[1])[i], (*v_[2])[i]};
    const Long v2 = v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
    const Long gamma = 1 / std::sqrt(1 - v2);
    const Long u2 = gamma * gamma * v2;
    const Long heat = Long{rho_[i]} * cv_[i] * t_[i] / (1 + power_);
    const Long latent = latent_ != nullptr ? Long{rho_[i]} * (*latent_)[i] : 0;
    const Long inertia = (rho_[i] + latent + index_ * heat) * gamma * gamma;
    return {gamma,
            rho_[i] * gamma,
            heat * gamma,
            rho_[i] * gamma * u2 / (gamma + 1) + heat * (1 + index_ * u2) + latent * (1 + u2),
            {inertia * v[0], inertia * v[1], inertia * v[2]}};
  }

 private:
  const std::vector<double>&rho_, &cv_, &t_;
  std::array<const std::vector<double>*, 3> v_;
  const std::vector<double>* latent_;
  Long index_, power_;
};

}  // namespace

void audit_exchange(const Method& method, const Table& before, const Table& after, Audit& audit) {
  const Long weight = 1 / option(method, "reduced-c", 1);
  const GasColumns old_gas(before, method);
  const GasColumns new_gas(after, method);
  const std::vector<double>& old_energy = before.columns.at("E");
  const std::vector<double>& new_energy = after.columns.at("E");
  const std::array<std::pair<const char*, const char*>, 4> names = {
      {{"E", "dE"}, {"Fx", "dMx"}, {"Fy", "dMy"}, {"Fz", "dMz"}}};
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::vector<double>& old_light = before.columns.at(names[k].first);
    const std::vector<double>& new_light = after.columns.at(names[k].first);
    const std::vector<double>& gain = after.columns.at(names[k].second);
    for (std::size_t i = 0; i < before.size(); ++i) {
      const Long light = weight * std::max(old_energy[i], new_energy[i]);
      if (light != 0)
        audit.light.see((weight * (Long{old_light[i]} - new_light[i]) - gain[i]) / light, i);
      if (!is_free(method)) continue;
      const Conserved a = old_gas[i];
      const Conserved b = new_gas[i];
      const Long stretch = std::pow(std::max(a.gamma, b.gamma), 2);
      const Long momentum = std::hypot(a.momentum[0], a.momentum[1], a.momentum[2]);
      const Long change = k == 0 ? b.energy - a.energy : b.momentum[k - 1] - a.momentum[k - 1];
      audit.gas.see((change - gain[i]) / ((light + a.energy + (k == 0 ? 0 : momentum)) * stretch),
                    i);
      audit.rest_mass.see((b.mass / a.mass - 1) / stretch, i);
    }
  }
}

namespace {

// There grad14 passes to its beam limit, at a point that depends on the frame.
bool is_near_beam(const Table& table, std::size_t i) {
  if (!table.columns.contains("Q")) return false;
  const auto q = [&](const char* name) { return table.columns.at(name)[i]; };
  return std::hypot(q("Qx"), q("Qy"), q("Qz")) > (1 - 1e-5) * q("Q");
}

// The kinetic energy that a push dissipates: −u′·P of the old gas, less that of the same gas if it
// had been brought to u′ gently. The change in u comes from dM, since v has too few digits for it.
Long dissipation(const Method& method, const Conserved& a, const Conserved& b,
                 const std::array<Long, 3>& gain) {
  const Long index = option(method, "gamma", 5.0 / 3);
  const Long first = a.mass + index * a.heat;
  Long du_squared = 0;
  Long dgamma = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    const Long u = a.momentum[k] / first;
    const Long du = (gain[k] - index * (b.heat - a.heat) * u) / (a.mass + index * b.heat);
    du_squared += du * du;
    dgamma += du * (2 * u + du) / (a.gamma + b.gamma);
  }
  const Long x = dgamma / a.gamma;
  return first * (du_squared - dgamma * dgamma) / 2 -
         a.heat * ((index - 1) * x + std::expm1((1 - index) * std::log1p(x)));
}

// The energy that the gas absorbs, over that which it sees.
double mean_absorption(const Cell& cell, const Cell& closed, const Cell& dark) {
  const Vector3d v(cell.at("vx"), cell.at("vy"), cell.at("vz"));
  const auto term = [&](const char* name) { return closed.at(name) - dark.at(name); };
  const auto p = [&](const char* name) { return closed.at(name); };
  const Eigen::Matrix3d pressure{{p("Pxx"), p("Pxy"), p("Pxz")},
                                 {p("Pxy"), p("Pyy"), p("Pyz")},
                                 {p("Pxz"), p("Pyz"), p("Pzz")}};
  const Vector3d flux(cell.at("Fx"), cell.at("Fy"), cell.at("Fz"));
  return std::sqrt(1 - v.squaredNorm()) *
         (term("G_E") - v.dot(Vector3d(term("G_Fx"), term("G_Fy"), term("G_Fz")))) /
         (cell.at("E") - 2 * v.dot(flux) + v.dot(pressure * v));
}

// What the fields gain from the albedo's share of that energy: a blueshift in the gas's frame.
Table blueshifts(const Evaluator& evaluator, const Method& method, const Table& before,
                 const Table& inputs, const Table& after) {
  Table dark = inputs;
  for (int l = 0; l <= kHighestOrder; ++l) {
    for (const Column& field : field_columns(l)) dark.columns[field.name].assign(dark.size(), 0);
  }
  const Table emission = evaluate(evaluator, method, {"extinction"}, dark);
  const Table closed = evaluate(evaluator, method, {"flux", "extinction"}, inputs);
  const GasColumns old_gas(before, method);
  const GasColumns new_gas(after, method);
  const double reduced = option(method, "reduced-c", 1);
  Table gains = dark;
  for (std::size_t i = 0; is_free(method) && i < before.size(); ++i) {
    const auto now = [&](const char* name) { return after.columns.at(name)[i]; };
    if (now("chi_s") == 0) continue;
    const Vector3d u = grad::four_velocity({now("vx"), now("vy"), now("vz")});
    // Isotropic light of density 1 in the gas's frame, and the density there before extinction.
    const auto glow_and_supply = [&](int l) {
      const Columns& fields = field_columns(l);
      grad::Components old(fields.size());
      for (int k = 0; k < old.size(); ++k) old[k] = before.columns.at(fields[k].name)[i];
      const grad::Components glow =
          grad::moments_of(grad::transformed(grad::isotropic(l), grad::into_frame(-u)));
      const double emitted = -emission.columns.at("G_" + fields[0].name)[i] / glow[0];
      return std::pair(glow, grad::moments_of(grad::transformed(grad::from_moments(old),
                                                                grad::into_frame(u)))[0] +
                                 reduced * now("dt") * emitted);
    };
    const auto energy =
        static_cast<double>(reduced * dissipation(method, old_gas[i], new_gas[i],
                                                  {now("dMx"), now("dMy"), now("dMz")}));
    const double chi_a = method.options.contains("psi")
                             ? mean_absorption(after.row(i), closed.row(i), emission.row(i))
                             : now("chi_a");
    const double shift = energy * now("chi_s") / (chi_a + now("chi_s")) / glow_and_supply(1).second;
    for (int l = 1;
         l <= kHighestOrder && emission.columns.contains("G_" + field_columns(l)[0].name); ++l) {
      const auto [glow, supply] = glow_and_supply(l);
      for (int k = 0; k < glow.size(); ++k) {
        gains.columns.at(field_columns(l)[k].name)[i] =
            std::expm1(l * std::log1p(shift)) * supply * glow[k];
      }
    }
  }
  return gains;
}

void audit_equations(const Evaluator& evaluator, const Method& method, const Table& before,
                     const Table& after, const Table& closed, const Table& inputs, Audit& audit) {
  const GasColumns gas(after, method);
  // How much the terms change with the gas measures how stiff they are.
  Table shaken = inputs;
  for (double& v : shaken.columns.at("vx")) v -= std::copysign(1e-6, v);
  for (double& t : shaken.columns.at("T")) t *= 1 + 1e-6;
  const Table nearby = evaluate(evaluator, method, {"extinction"}, shaken);
  const Table gains = blueshifts(evaluator, method, before, inputs, after);
  const double reduced = option(method, "reduced-c", 1);
  for (int l = 0; l <= kHighestOrder; ++l) {
    const Columns& fields = field_columns(l);
    if (!closed.columns.contains(fields[0].name)) continue;
    std::vector<double> errors(before.size());
    std::vector<double> stiffness(before.size());
    for (const Column& field : fields) {
      const auto& old_values = before.columns.at(field.name);
      const auto& new_values = after.columns.at(field.name);
      const auto& terms = closed.columns.at("G_" + field.name);
      const auto& other_terms = nearby.columns.at("G_" + field.name);
      const auto& gained = gains.columns.at(field.name);
      const auto& dt = before.columns.at("dt");
      for (std::size_t i = 0; i < before.size(); ++i) {
        errors[i] = worst_of({errors[i], std::abs(new_values[i] - old_values[i] - gained[i] +
                                                  reduced * dt[i] * terms[i])});
        stiffness[i] =
            std::max(stiffness[i], 1e6 * reduced * dt[i] * std::abs(other_terms[i] - terms[i]));
      }
    }
    const auto& old_density = before.columns.at(fields[0].name);
    const auto& new_density = after.columns.at(fields[0].name);
    const auto& chi_a = after.columns.at("chi_a");
    const auto& chi_s = after.columns.at("chi_s");
    for (std::size_t i = 0; i < before.size(); ++i) {
      if (after.statuses[i] != kOk || closed.statuses[i] != kOk) continue;
      if (is_near_beam(after, i)) continue;
      const Long gamma = gas[i].gamma;
      const Long size =
          old_density[i] + stiffness[i] + new_density[i] * (1 + gamma * (chi_a[i] + chi_s[i]));
      audit.backward_euler.see(errors[i] / size / (gamma * gamma), i);
    }
  }
}

}  // namespace

Table sweep_cells(std::size_t cells, std::uint64_t seed, const SweepRange& range, int order) {
  RandomFields random(seed);
  const auto power_of_ten = [&](double low, double high) {
    return std::pow(10, random.uniform(low, high));
  };
  Table table;
  table.statuses.resize(cells);
  const auto put = [&](const std::string& name, double value) {
    table.columns[name].push_back(value);
  };
  const double thermal = exact::thermal_spectrum(Statistics::kPhoton, 1)[1];
  for (std::size_t i = 0; i < cells; ++i) {
    const Vector3d v = some_velocity(random, range.fastest);
    const double colour = power_of_ten(-range.colour_ratio, range.colour_ratio);
    const double energy = thermal * std::pow(colour, 4) * std::min(power_of_ten(-6, 6), 1.0);
    const auto put_light = [&](int highest, const auto& moment) {
      const double factor = energy / moment(field_columns(1)[0]);
      for (int l = 0; l <= highest; ++l) {
        const double size = factor * std::pow(colour, l - 1);
        for (const Column& field : field_columns(l)) put(field.name, size * moment(field));
      }
    };
    if (order <= 2) {
      const Moments light = some_light(random, v);
      put_light(2, [&](const Column& field) { return light[field.name]; });
    } else {
      const Rays light = i % 4 == 0 ? starlight(random) : mixed_black_bodies(random, 0.3);
      put_light(order, [&](const Column& field) {
        return light.moment(field.dimension.energy, field.indices);
      });
    }
    const double heat = energy * power_of_ten(-range.energy_ratio, range.energy_ratio);
    const double cv = power_of_ten(-12, 0);
    const double chi = power_of_ten(range.thinnest, range.thickest);
    const double absorbing = random.uniform(0, 1) < 0.15 ? 0 : std::min(power_of_ten(-8, 4), 1.0);
    for (const auto& [name, value] :
         with(gas(v, 1, absorbing * chi, (1 - absorbing) * chi),
              {{"rho", heat / cv}, {"cv", cv}, {"dt", 1}, {"occupancy", 0}})) {
      put(name, value);
    }
  }
  return table;
}

void Audit::Worst::see(long double value, std::size_t where) {
  ++seen;
  if (std::abs(value) <= error || std::isnan(error)) return;
  error = static_cast<double>(std::abs(value));
  cell = where;
}

Audit audit(const Evaluator& evaluator, const Method& method, const Table& before,
            const Table& after) {
  Audit result;
  for (const Status status : after.statuses) ++result.statuses[status];
  audit_exchange(method, before, after, result);
  Table inputs = after;
  for (const char* name : {"dE", "dMx", "dMy", "dMz"}) inputs.columns.erase(name);
  const Table closed = evaluate(evaluator, method, {"state", "extinction"}, inputs);
  for (std::size_t i = 0; i < before.size(); ++i) {
    const bool positive = after.columns.at("E")[i] > 0 && after.columns.at("T")[i] > 0;
    result.unphysical += !positive || (closed.statuses[i] & (kRepaired | kInvalid)) != 0 ? 1 : 0;
  }
  const auto model = method.options.find("spectrum-model");
  if (model == method.options.end() || model->second != "positive")
    audit_equations(evaluator, method, before, after, closed, inputs, result);
  return result;
}

}  // namespace radclosure::test
