// Light that enters a cold slab whose opacity depends on energy.
#include <fmt/format.h>

#include <memory>

#include "problem.h"
#include "rays.h"
#include "stopwatch.h"

namespace hydro {
namespace {

// The transport solution on a run's own cells, found when it is first needed.
class Reference {
 public:
  explicit Reference(LitSlab slab) : slab_(std::move(slab)) {}

  const std::vector<Profile>& of(const Run& run) {
    if (profiles_.empty()) {
      const Stopwatch stopwatch(
          fmt::format("transport on {} rays and {} energies", kRays, kGroups));
      profiles_ = transport(slab_, run.shots[0].grid.nx);
    }
    return profiles_;
  }

 private:
  LitSlab slab_;
  std::vector<Profile> profiles_;
};

Setup set_up_slab(const LitSlab& slab, const radclosure::Evaluator& evaluator,
                  const radclosure::Method& closure, int cells) {
  Setup setup = {closure, {cells, 1, slab.width / cells, 0}, slab.times};
  setup.matter = {.freedom = "fixed-velocity"};
  setup.spectrum = slab.spectrum.text();
  const radclosure::Method method = method_of(setup);
  const radclosure::Fields cold = black_body(evaluator, method, slab.first_t);
  const radclosure::Fields entering =
      slab.beam > 0 ? add(cold, 1, beam(evaluator, method, slab.beam, 1, {1, 0, 0}))
                    : black_body(evaluator, method, 1);
  setup.light = [=](double x, double) { return x < 0 ? entering : cold; };
  setup.gas = [=](double x, double) {
    return Gas{slab.rho, x < 0 && slab.beam == 0 ? 1 : slab.first_t};
  };
  return setup;
}

Problem problem_of(const std::string& name, int cells, const LitSlab& slab) {
  const auto reference = std::make_shared<Reference>(slab);
  const auto measure = [=](const Run& run) {
    Figures figures;
    for (std::size_t i = 0; i < slab.times.size(); ++i) {
      const Profile& exact = reference->of(run)[i];
      figures.emplace_back(fmt::format("T_error_t{}", slab.times[i]),
                           relative_error(run.shots[i]["T"], exact.t));
      figures.emplace_back(fmt::format("E_error_t{}", slab.times[i]),
                           relative_error(run.shots[i]["E"], exact.energy));
    }
    return figures;
  };
  const auto draw = [=](const std::vector<Run>& runs) {
    std::vector<Panel> panels;
    for (std::size_t i = 0; i < slab.times.size(); ++i) {
      const Profile& exact = reference->of(runs[0])[i];
      panels.push_back(profiles(fmt::format("T at t = {}", slab.times[i]),
                                {{"transport", exact.x, exact.t, true}}, runs, i, "T"));
    }
    const Profile& last = reference->of(runs[0]).back();
    panels.push_back(profiles(fmt::format("E at t = {}", slab.times.back()),
                              {{"transport", last.x, last.energy, true}}, runs,
                              slab.times.size() - 1, "E"));
    return panels;
  };
  return {name, cells, std::bind_front(set_up_slab, slab), measure, draw};
}

}  // namespace

// χ = 300/ε³, down to ε = 0.01.
Problem marshak_wave() {
  return problem_of("marshak", 400,
                    {.spectrum = {{{0, 3e8, 0}, {0.01, 3e8, 0}, {1e3, 3e-7, 0}}},
                     .width = 6,
                     .rho = 1,
                     .first_t = 0.02,
                     .coldest = 2e-3,
                     .hottest = 30,
                     .times = {3, 12}});
}

// Grains absorb as ε^1.5 and scatter as ε⁴, until the wavelength is their own size at ε = 3.
Problem dusty_slab() {
  return problem_of("dust", 200,
                    {.spectrum = {{{3e-6, 1e-8, 1e-23}, {3, 10, 10}, {1e3, 10, 10}}},
                     .width = 1,
                     .rho = 1e-5,
                     .first_t = 0.01,
                     .beam = 1e-6,
                     .coldest = 2e-3,
                     .hottest = 30,
                     .times = {2, 10}});
}

}  // namespace hydro
