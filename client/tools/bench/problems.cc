#include "client/tools/bench/problems.h"

#include <fmt/format.h>

#include "common/exact/random_fields.h"
#include "common/exact/rays.h"

namespace radclosure::bench {
namespace {

using exact::RandomFields;
using exact::Rays;
using exact::Vector3d;

exact::Densities thermal(double kt) { return exact::thermal_densities(Statistics::kPhoton, kt); }

void add_fields(Problem& problem, const std::string& prefix, const Rays& light) {
  for (int l = 0; l <= kHighestOrder; ++l) {
    for (const Column& column : field_columns(l))
      problem.inputs[prefix + column.name].push_back(light.moment(l, column.indices));
  }
}

void add_cell(Problem& problem, const Rays& light) {
  add_fields(problem, "", light);
  for (const Column& column : flux_columns(1))
    problem.pressure[column.name].push_back(light.moment(1, column.indices));
  problem.inputs["occupancy"].push_back(0);
}

// A cell at some distance from the centre of a spherical source.
void add_radial_cell(Problem& problem, const std::function<Rays(double)>& light_at,
                     const Vector3d& outward, double distance, double chi) {
  constexpr double kStep = 1e-6;
  add_cell(problem, light_at(distance));
  const double slope =
      (light_at(distance + kStep).moment(1, "") - light_at(distance - kStep).moment(1, "")) /
      (2 * kStep);
  for (int i = 0; i < 3; ++i)
    problem.inputs[fmt::format("dE_d{}", "xyz"[i])].push_back(slope * outward[i]);
  problem.inputs["chi_a"].push_back(chi);
}

Rays black_body(RandomFields& random, double spread, double fastest) {
  const double kt = random.uniform(1 - spread, 1 + spread);
  return Rays::isotropic(thermal(kt), random.velocity(fastest));
}

// Stars at 30 radii, of different colours and brightness.
Rays beams(RandomFields& random, int count) {
  Rays sum;
  for (int i = 0; i < count; ++i) {
    const double brightness = random.uniform(0.3, 1);
    const double kt = random.uniform(0.7, 1.3);
    sum = sum + brightness * Rays::star(thermal(kt), random.direction(), 30);
  }
  return sum;
}

Rays nearly_thermal(RandomFields& random) {
  const double share = random.uniform(0, 0.1);
  const Rays main = black_body(random, 0.1, 0.3);
  return (1 - share) * main + share * black_body(random, 0.1, 0.3);
}

Rays three_black_bodies(RandomFields& random) {
  Rays sum;
  for (int i = 0; i < 3; ++i) sum = sum + (1.0 / 3) * black_body(random, 0.3, 0.7);
  return sum;
}

// Twenty times as hot as the bath, with a fifth to a half of its energy.
void add_hot_star_on_cold_bath(Problem& problem, RandomFields& random) {
  const Rays bath = Rays::isotropic(thermal(1), Vector3d::Zero());
  const Rays star = Rays::star(thermal(20), random.direction(), 30);
  const Rays starlight = random.uniform(0.2, 0.5) * bath.moment(1, "") / star.moment(1, "") * star;
  add_cell(problem, bath + starlight);
  add_fields(problem, "star.", starlight);
  add_fields(problem, "bath.", bath);
}

}  // namespace

std::vector<Problem> exact_problems(std::size_t cells) {
  RandomFields random(2009);
  std::vector<Problem> problems;
  const auto add = [&](const std::string& name, const std::function<void(Problem&)>& add_one) {
    Problem& problem = problems.emplace_back(Problem{name, {}, {}});
    for (std::size_t i = 0; i < cells; ++i) add_one(problem);
  };
  add("nearly thermal", [&](Problem& p) { add_cell(p, nearly_thermal(random)); });
  add("three black bodies", [&](Problem& p) { add_cell(p, three_black_bodies(random)); });
  for (const double distance : {1.05, 2.0, 10.0}) {
    add(fmt::format("star at {} radii", distance), [&](Problem& p) {
      const Vector3d n = random.direction();
      add_radial_cell(
          p, [&](double r) { return Rays::star(thermal(1), n, r); }, n, distance, 0);
    });
  }
  add("two beams", [&](Problem& p) { add_cell(p, beams(random, 2)); });
  add("three beams", [&](Problem& p) { add_cell(p, beams(random, 3)); });
  add("hot star, cold bath", [&](Problem& p) { add_hot_star_on_cold_bath(p, random); });
  add("homogeneous sphere", [&](Problem& p) {
    constexpr double kOpticalRadius = 4;
    const Vector3d n = random.direction();
    const double distance = random.uniform(0.01, 2);
    add_radial_cell(
        p, [&](double r) { return Rays::homogeneous_sphere(thermal(1), n, r, kOpticalRadius); }, n,
        distance, distance < 1 ? kOpticalRadius : 0);
  });
  return problems;
}

}  // namespace radclosure::bench
