#include "radiation.h"

namespace hydro {
namespace {

using radclosure::Batch;
using radclosure::member;

std::size_t first_index(const std::string& name) { return name.find_last_not_of("xyz") + 1; }

// A field's flux is the moment with one more index: E → Fx → Pxx, and Qy → Qxy.
std::string flux_name(std::string name, char axis) {
  if (name[0] == 'E' || name[0] == 'F') name[0] = name[0] == 'E' ? 'F' : 'P';
  if (name.back() == '3' || name.back() == '4') name += '_';
  name += axis;
  std::sort(name.begin() + static_cast<std::ptrdiff_t>(first_index(name)), name.end());
  return name;
}

// In a thick cell HLL's own diffusion would swamp the real one. So the waves leave the gas more
// slowly, by the cell's optical depth.
Hll slowed_waves(double slowest, double fastest, double v, double depth) {
  const double share = 1 / std::max(depth, 1.0);
  return {v + share * (slowest - v), v + share * (fastest - v)};
}

}  // namespace

Radiation::Radiation(const radclosure::Evaluator& evaluator, radclosure::Method method)
    : evaluator_(evaluator), method_(std::move(method)) {
  for (const auto& column :
       evaluator.plan(radclosure::Operation::kRelax, method_, {"state", "gas"}).outputs) {
    (column.group == "state" ? names_ : gas_outputs_).push_back(column.name);
  }
}

std::size_t Radiation::place_of(const std::string& name) const {
  return std::find(names_.begin(), names_.end(), name) - names_.begin();
}

// Each field is reconstructed as a ratio to its density, so that a beam stays a beam.
Light Radiation::edge_states(const Light& light, std::size_t stride) const {
  Light edges(light.size());
  std::size_t density = 0;
  for (std::size_t f = 0; f < light.size(); ++f) {
    if (first_index(names_[f]) == names_[f].size()) {
      density = f;
      edges[f] = reconstruct(light[f], stride);
      continue;
    }
    Field ratios = light[f];
    for (std::size_t k = 0; k < ratios.size(); ++k)
      ratios[k] = light[density][k] > 0 ? ratios[k] / light[density][k] : 0;
    edges[f] = reconstruct(ratios, stride);
    for (std::size_t k = 0; k < edges[f].size(); ++k) edges[f][k] *= edges[density][k];
  }
  return edges;
}

Light Radiation::face_fluxes(const Light& light, const Medium& medium, const Grid& grid, int axis) {
  const std::size_t size = grid.size();
  const std::size_t stride = grid.stride(axis);
  const char letter = "xy"[axis];
  Light edges = edge_states(light, stride);
  std::vector<Gas> gas = medium.gas;
  gas.insert(gas.end(), medium.gas.begin(), medium.gas.end());

  // One call repairs both edges of every cell, closes them, and bounds their waves.
  Batch batch(2 * size);
  batch.input("vx", member(gas, &Gas::vx)).input("vy", member(gas, &Gas::vy));
  Field slowest(2 * size);
  Field fastest(2 * size);
  batch.output(std::string("bound_min_") + letter, slowest)
      .output(std::string("bound_max_") + letter, fastest);
  Light closed(light.size());
  std::vector<const Field*> fluxes;
  for (std::size_t f = 0; f < light.size(); ++f) {
    batch.update(names_[f], edges[f]);
    const std::string name = flux_name(names_[f], letter);
    const bool is_field = place_of(name) < names_.size();
    fluxes.push_back(is_field ? &edges[place_of(name)] : &closed[f]);
    if (!is_field) batch.output(name, closed[f] = Field(2 * size));
  }
  check(evaluator_.evaluate(method_, batch));

  Light faces(light.size(), Field(size));
  for (std::size_t right = stride; right < size; ++right) {
    const std::size_t below = right - stride;
    const std::size_t left = size + below;
    const double chi = std::min(medium.chi_a[below] + medium.chi_s[below],
                                medium.chi_a[right] + medium.chi_s[right]);
    const Hll hll = slowed_waves(std::min(slowest[left], slowest[right]),
                                 std::max(fastest[left], fastest[right]),
                                 (gas[left].v(axis) + gas[right].v(axis)) / 2, chi * grid.dx);
    for (std::size_t f = 0; f < light.size(); ++f) {
      faces[f][right] =
          hll.flux(edges[f][left], edges[f][right], (*fluxes[f])[left], (*fluxes[f])[right]);
    }
  }
  return faces;
}

Light Radiation::relax(Light& light, Medium& medium, const Field& dt) {
  Batch batch(dt.size());
  Light terms(light.size(), Field(dt.size()));
  for (std::size_t f = 0; f < light.size(); ++f) batch.update(names_[f], light[f]);
  batch.input("dt", dt);
  if (method_.options.contains("spectrum")) {
    batch.output("mean_F", medium.chi_s);  // which slows the waves
  } else {
    batch.input("chi_a", medium.chi_a).input("chi_s", medium.chi_s);
    for (std::size_t f = 0; f < light.size(); ++f) batch.output("G_" + names_[f], terms[f]);
  }
  const std::map<std::string, radclosure::Strided<double>> gas = {
      {"rho", member(medium.gas, &Gas::rho)},
      {"T", member(medium.gas, &Gas::t)},
      {"vx", member(medium.gas, &Gas::vx)},
      {"vy", member(medium.gas, &Gas::vy)},
      {"cv", medium.cv}};
  for (const std::string& name : gas_outputs_) {
    if (gas.contains(name)) batch.update(name, gas.at(name));
  }
  check(evaluator_.relax(method_, batch));
  return terms;
}

Field Radiation::evaluate(const std::string& name, const Light& light, const Medium& medium) const {
  Field values(medium.gas.size());
  Batch batch(values.size());
  for (std::size_t f = 0; f < light.size(); ++f) batch.input(names_[f], light[f]);
  batch.input("vx", member(medium.gas, &Gas::vx)).input("vy", member(medium.gas, &Gas::vy));
  evaluator_.evaluate(method_, batch.output(name, values));
  return values;
}

void Radiation::check(const radclosure::Summary& summary) {
  seen_ |= summary.seen;
  if ((summary.seen & radclosure::kInvalid) != 0) throw BlowUp("a cell is invalid");
}

}  // namespace hydro
