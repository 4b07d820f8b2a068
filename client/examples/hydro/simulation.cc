#include "simulation.h"

#include <fmt/format.h>

namespace hydro {

radclosure::Method method_of(const Setup& setup) {
  radclosure::Method method = setup.closure;
  method.options.insert({{"units", "code"},
                         {"light-speed", "1"},
                         {"radiation-constant", fmt::to_string(setup.radiation_constant)},
                         {"gas", setup.matter.freedom},
                         {"gamma", fmt::to_string(setup.matter.gamma)},
                         {"cv-power", fmt::to_string(setup.matter.cv_power)}});
  if (!setup.spectrum.empty())
    method.options.insert({{"opacity", "spectrum"}, {"spectrum", setup.spectrum}});
  return method;
}

Simulation::Simulation(const radclosure::Evaluator& evaluator, const Ranks& ranks, Setup setup)
    : ranks_(ranks),
      setup_(std::move(setup)),
      slab_(ranks.slab_of(setup_.grid)),
      radiation_(evaluator, method_of(setup_)),
      interior_(slab_.interior()) {
  const Grid& grid = slab_;
  for (int i = -Grid::kGhosts; i < grid.nx + Grid::kGhosts; ++i) {
    for (int j = -grid.ghosts_y(); j < grid.ny + grid.ghosts_y(); ++j) {
      positions_.push_back({grid.x(i), grid.y(j)});
      medium_.gas.push_back(setup_.gas(grid.x(i), grid.y(j)));
    }
  }
  medium_.cv = medium_.chi_a = medium_.chi_s = Field(grid.size());
  light_ = fields_of(setup_.light);
  if (setup_.source) source_ = fields_of(setup_.source);
  relax(state(), Field(grid.size()), 0);
}

Light Simulation::fields_of(const std::function<radclosure::Fields(double, double)>& light) const {
  Light fields(radiation_.names().size());
  for (const auto& [x, y] : positions_) {
    radclosure::Fields cell = light(x, y);
    for (std::size_t f = 0; f < fields.size(); ++f)
      fields[f].push_back(cell[radiation_.names()[f]]);
  }
  return fields;
}

Simulation::State Simulation::state() const {
  State now = {light_, {}};
  for (const Gas& gas : medium_.gas) now.gas.push_back(setup_.matter.conserved(gas));
  return now;
}

void Simulation::advance_to(double end, const std::function<void(double)>& progress) {
  const double longest = 0.45 * setup_.grid.dx / setup_.grid.axes();
  const auto steps = static_cast<long>(std::ceil((end - time_) / longest));
  const double dt = (end - time_) / static_cast<double>(steps);
  for (long done = 1; done <= steps; ++done) {
    step(dt);
    progress(time_ + static_cast<double>(done) * dt);
  }
  time_ = end;
}

// Heun's method for the transport L. Each stage takes a share θ of the exchange S from the step's
// first state, and the rest implicitly:
//   U* = U + dt [L(U) + θ S(U) + (1 − θ) S(U*)]
//   U′ = (U + U*)/2 + dt [L(U*) + θ S(U) + (1 − θ) S(U′)]/2
void Simulation::step(double dt) {
  const State first = state();
  const Light terms = terms_;
  const Field shares = explicit_shares(dt);
  for (const double weight : {1.0, 0.5}) {
    State next = state();
    add_transport(next, dt);
    add_sources(next, terms, shares, dt);
    for (const std::size_t k : interior_) {
      for (std::size_t f = 0; f < light_.size(); ++f) {
        next.light[f][k] = weight * next.light[f][k] + (1 - weight) * first.light[f][k];
      }
      for (int i = 0; i < 4; ++i)
        next.gas[k][i] = weight * next.gas[k][i] + (1 - weight) * first.gas[k][i];
    }
    relax(std::move(next), shares, weight * dt);
  }
}

// θ = 1/2 is of second order. It falls as the fastest rate of exchange rises, so that the explicit
// part never overshoots. Under a spectrum some energies are always fast, and θ is 0.
Field Simulation::explicit_shares(double dt) const {
  const double a = setup_.radiation_constant;
  const bool warms = !setup_.matter.is_fixed();
  const Field& energy = light_[radiation_.place_of("E")];
  Field shares(energy.size());
  if (!setup_.spectrum.empty()) return shares;
  for (const std::size_t k : interior_) {
    const Gas& gas = medium_.gas[k];
    const double cooling = warms ? 4 * a * gas.t * gas.t * gas.t / (gas.rho * medium_.cv[k]) : 0;
    const double drag = setup_.matter.flows() ? energy[k] / gas.rho : 0;
    const double rate = (medium_.chi_a[k] + medium_.chi_s[k]) * (1 + cooling + drag);
    shares[k] = 1 / (2 + dt * rate / std::sqrt(1 - gas.vx * gas.vx - gas.vy * gas.vy));
  }
  return shares;
}

void Simulation::add_transport(State& state, double dt) {
  const Grid& grid = slab_;
  const double ratio = dt / grid.dx;
  for (int axis = 0; axis < grid.axes(); ++axis) {
    const std::size_t stride = grid.stride(axis);
    const Light light = radiation_.face_fluxes(light_, medium_, grid, axis);
    for (std::size_t f = 0; f < light.size(); ++f) {
      for (const std::size_t k : interior_)
        state.light[f][k] -= ratio * (light[f][k + stride] - light[f][k]);
    }
    if (!setup_.matter.flows()) continue;
    const std::vector<Conserved> gas = setup_.matter.face_fluxes(medium_.gas, axis, stride);
    for (const std::size_t k : interior_) {
      for (int i = 0; i < 4; ++i) state.gas[k][i] -= ratio * (gas[k + stride][i] - gas[k][i]);
    }
  }
}

void Simulation::add_sources(State& state, const Light& terms, const Field& shares,
                             double dt) const {
  const std::size_t energy = radiation_.place_of("E");
  for (const std::size_t k : interior_) {
    for (std::size_t f = 0; f < terms.size(); ++f) {
      state.light[f][k] += dt * ((source_.empty() ? 0 : source_[f][k]) - shares[k] * terms[f][k]);
    }
    for (int i = 0; i < 3; ++i) state.gas[k][1 + i] += dt * shares[k] * terms[energy + i][k];
  }
}

// Makes `state` the present one, and takes the implicit part. A ghost's step has the length 0.
void Simulation::relax(State state, const Field& shares, double dt) {
  light_ = std::move(state.light);
  Field steps(shares.size());
  for (const std::size_t k : interior_) {
    steps[k] = (1 - shares[k]) * dt;
    medium_.gas[k] = setup_.matter.primitive(state.gas[k], medium_.gas[k]);
  }
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const Opacity opacity = setup_.opacity(positions_[k][0], positions_[k][1], medium_.gas[k].rho);
    medium_.cv[k] = setup_.matter.specific_heat(medium_.gas[k]);
    medium_.chi_a[k] = opacity.absorption;
    medium_.chi_s[k] = opacity.scattering;
  }
  terms_ = radiation_.relax(light_, medium_, steps);
  for (Field& field : light_) ranks_.exchange(field, slab_);
  for (Field* field : {&medium_.chi_a, &medium_.chi_s}) ranks_.exchange(*field, slab_);
  ranks_.exchange(medium_.gas, slab_);
}

Snapshot Simulation::snapshot() const {
  Snapshot shot = {time_, setup_.grid, {}};
  const Field pressure = radiation_.evaluate("Pxx", light_, medium_);
  for (const std::size_t k : interior_) {
    const Gas& gas = medium_.gas[k];
    const std::map<std::string, double> cell = {
        {"x", positions_[k][0]}, {"y", positions_[k][1]}, {"rho", gas.rho},    {"T", gas.t},
        {"vx", gas.vx},          {"vy", gas.vy},          {"Pxx", pressure[k]}};
    for (const auto& [name, value] : cell) shot.columns[name].push_back(value);
    for (std::size_t f = 0; f < light_.size(); ++f)
      shot.columns[radiation_.names()[f]].push_back(light_[f][k]);
  }
  for (auto& [name, values] : shot.columns) values = ranks_.gather(values);
  return shot;
}

}  // namespace hydro
