#include "tests/support/light.h"

#include <algorithm>

namespace radclosure::test {
namespace {

void add_columns(Cell& cell, const Rays& light, int l, const Columns& columns) {
  for (const Column& column : columns) cell[column.name] = light.moment(l, column.indices);
}

Rays black_body(RandomFields& random, double spread) {
  const double kt = 1 + random.uniform(-spread, spread);
  return Rays::isotropic(exact::thermal_densities(Statistics::kPhoton, kt),
                         random.velocity(spread));
}

// One component in the new frame: the sum over every string of l + 1 old indices.
double transformed_component(const Cell& closed, int l, const std::string& indices,
                             const Matrix4d& lorentz) {
  std::map<std::string, double> weights = {{"", 1}};
  for (int place = 0; place <= l; ++place) {
    const int row = place < std::ssize(indices) ? indices[place] - 'x' + 1 : 0;
    std::map<std::string, double> next;
    for (const auto& [old, weight] : weights) {
      next[old] += weight * lorentz(row, 0);
      for (int axis = 0; axis < 3; ++axis)
        next[old + "xyz"[axis]] += weight * lorentz(row, axis + 1);
    }
    weights = next;
  }
  double sum = 0;
  for (const auto& [old, weight] : weights) sum += weight * component(closed, l, old);
  return sum;
}

}  // namespace

Cell fields(const Rays& light) {
  Cell cell;
  for (int l = 0; l <= kHighestOrder; ++l) add_columns(cell, light, l, field_columns(l));
  return cell;
}

Cell fluxes(const Rays& light, int order) {
  Cell cell;
  for (int l = 0; l <= order; ++l) add_columns(cell, light, l, flux_columns(l));
  return cell;
}

Rays mixed_black_bodies(RandomFields& random, double spread) {
  const Rays first = black_body(random, spread);
  const Rays both = 0.5 * (first + black_body(random, spread));
  return both.transformed(exact::lorentz_boost(random.velocity(0.5)));
}

Rays starlight(RandomFields& random) {
  Rays sum;
  for (int left = random.uniform(0, 1) < 0.5 ? 2 : 3; left > 0; --left) {
    const exact::Densities colour =
        exact::thermal_densities(Statistics::kPhoton, random.uniform(0.7, 1.3));
    const double distance = random.uniform(2, 20);
    sum = sum + Rays::star(colour, random.direction(), distance);
  }
  return sum;
}

Cell every_input(const Rays& light, RandomFields& random) {
  const Vector3d v = random.velocity(0.5);
  const Vector3d gradient = 100 * random.velocity(1);
  const Vector3d ray = random.direction();
  return with(with(fields(light), gas(v, 1.1, 0.7, 0.4)), {{"occupancy", 0.1},
                                                           {"dE_dx", gradient.x()},
                                                           {"dE_dy", gradient.y()},
                                                           {"dE_dz", gradient.z()},
                                                           {"ray_x", ray.x()},
                                                           {"ray_y", ray.y()},
                                                           {"ray_z", ray.z()},
                                                           {"ray_energy", 2}});
}

double component(const Cell& cell, int l, std::string indices) {
  double sum = 0;
  std::vector<std::pair<std::string, double>> terms = {{std::move(indices), 1}};
  while (!terms.empty()) {
    auto [term, sign] = terms.back();
    terms.pop_back();
    std::sort(term.begin(), term.end());
    const Columns& columns = std::ssize(term) > l ? flux_columns(l) : field_columns(l);
    if (const auto column = std::ranges::find(columns, term, &Column::indices);
        column != columns.end()) {
      sum += sign * cell.at(column->name);
      continue;
    }
    term.resize(term.size() - 2);
    terms.insert(terms.end(), {{term, sign}, {term + "xx", -sign}, {term + "yy", -sign}});
  }
  return sum;
}

Cell transformed(const Cell& closed, int order, const Matrix4d& lorentz) {
  Cell cell;
  for (int l = 0; l <= order; ++l) {
    for (const Columns* columns : {&field_columns(l), &flux_columns(l)}) {
      for (const Column& column : *columns)
        cell[column.name] = transformed_component(closed, l, column.indices, lorentz);
    }
  }
  return cell;
}

}  // namespace radclosure::test
