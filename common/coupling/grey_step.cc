#include "common/coupling/grey_step.h"

#include <algorithm>

#include "common/closures/repair.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/coupling/grey_step.cc"
#include <hwy/foreach_target.h>

#include "common/coupling/temperature_search-inl.h"
#include "common/coupling/trial_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

// How closely the closure must agree with what the balance assumed of it.
constexpr double kTolerance = 1e-11;

constexpr double kRoughStep = 1e-2;
constexpr double kRoughAbove = 1e-6;
constexpr int kRoughRounds = 2;

enum class Model {
  kAsGiven,
  // A mix of the closure's pressure and M1's.
  kShareOfClosure,
  // M1's pressure.
  kSimplest,
  // That, and no negative scattering. This one always has a physical solution.
  kLastResort
};

// The step for one vector of cells. A lane's result does not depend on the others.
class VectorStep {
 public:
  HWY_INLINE VectorStep(Tile& tile, std::size_t first, const Step& step, Verdicts& verdicts)
      : step_(step),
        verdicts_(verdicts),
        first_(first),
        host_(tile, first),
        closure_(step.closure.routine.tile_in(tile, kLanes)),
        medium_(step.medium.routine.tile_in(tile, kLanes)),
        before_{read_light(host_, step.system.tensors[1].fields), read_matter(host_, step),
                host_.scalar(step.black_body + 1)} {}

  HWY_INLINE void solve(Tile& tile) {
    const Mask active = find_active(tile);
    if (!any(active)) return;
    const Mask solved = attempt(active, Model::kAsGiven);
    const Mask overshot = overshot_;
    Mask guessed = no_lanes();
    if (any(active & !solved)) guessed = attempt(active & !solved, Model::kSimplest);
    if (const Mask left = active & !solved & !guessed; step_.medium.varies && any(left)) {
      guessed = guessed | attempt(left, Model::kLastResort);
    }

    if (closes_in_lab() && any(guessed & overshot)) approach_closure(guessed & overshot);

    (is_exact() ? verdicts_.solved : verdicts_.guessed) |= host_.bits(solved);
    verdicts_.guessed |= host_.bits(guessed);
    verdicts_.failed |= host_.bits(active & !solved & !guessed);
  }

 private:
  HWY_INLINE bool closes_in_lab() const {
    return step_.system.lowest == 1 && !step_.closure.is_covariant;
  }

  // A P that no light has can drive |F| past E. The guess then takes the largest share of the
  // closure's excess over M1 that does not, so that it joins on to the roots nearby.
  HWY_INLINE void approach_closure(Mask lanes) {
    constexpr int kHalvings = 20;
    Real reached = 0.0;
    double width = 1;
    for (int halving = 0; halving < kHalvings; ++halving) {
      width /= 2;
      reached =
          select(attempt(lanes, Model::kShareOfClosure, reached + width), reached + width, reached);
    }
  }

  HWY_INLINE bool is_exact() const {
    return !step_.medium.response && step_.system.highest <= 2 &&
           (step_.closure.is_covariant || closes_in_lab());
  }

  HWY_INLINE void copy_inputs(const Subroutine& routine, Tile& own) const {
    for (const auto& [host, row] : routine.links()) Cells(own, 0).set(row, host_.scalar(host));
  }

  // The cells that are valid, and that have opacity and time for it to act.
  HWY_INLINE Mask find_active(Tile& tile) {
    copy_inputs(step_.medium.routine, medium_);
    copy_inputs(step_.closure.routine, closure_);
    for (int l = 3; l <= step_.system.highest; ++l) {
      Cells(closure_, 0).set(step_.closure.system.tensors[l].fields, 0.0);  // leaves 14 fields
    }
    if (step_.gas.heats() && step_.gas.cv_power != 0)
      host_.flag(is_zero(before_.matter.kt), kInvalid);
    take_opacity(before_.matter.kt, 0.0, Model::kAsGiven);
    std::array<double, kLanes> valid;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      Status& status = tile.status[first_ + lane];
      status |= medium_.status[lane] & kInvalid;
      verdicts_.flags[first_ + lane] = medium_.status[lane];
      valid[lane] = (status & kInvalid) == 0 && first_ + lane < tile.filled ? 1 : 0;
    }
    return (load(valid.data()) > 0.0) & !(is_zero(rates_.absorption) & is_zero(rates_.scattering));
  }

  // Where absorption depends on energy, its mean over the hotter of the two spectra stands for it.
  HWY_NOINLINE void take_opacity(Real kt, Real dgamma, Model model) {
    const TrialMedium& rows = step_.medium;
    const Cells cells(medium_, 0);
    const Matter& matter = before_.matter;
    cells.set(rows.kt, kt);
    if (rows.density && step_.gas.moves()) {
      cells.set(*rows.density, host_.scalar(step_.density) *
                                   (matter.first.gamma / max(matter.first.gamma + dgamma, 1.0)));
    }
    if (rows.chi_at_kt) {
      cells.set(rows.chi_at_kt->own,
                host_.scalar(rows.chi_at_kt->host) * thermal_factor(kt, matter.kt, rows.psi));
    }
    if (rows.response && rows.response->at_radiation)
      cells.set(rows.response->theta, max(colour(), kt));
    rows.routine.run(medium_);

    const Real dt = step_.gas.reduced_c * host_.scalar(step_.dt);
    const auto depth = [&](Real chi)
                           HWY_ATTR { return select(dt > 0.0, min(kStiffest, dt * chi), 0.0); };
    const Real absorption =
        depth(cells.scalar(rows.response ? rows.response->mean(1) : rows.medium.chi_a));
    const Real scattering = max(-absorption, depth(cells.scalar(rows.medium.chi_s)));
    rates_ = rates_of(absorption, model == Model::kLastResort ? max(0.0, scattering) : scattering);
    thomson_ = rows.medium.thomson ? depth(cells.scalar(*rows.medium.thomson)) : Real(0.0);
  }

  HWY_INLINE Real colour() const {
    const System& system = step_.system;
    const Real below = host_.scalar(system.tensors[system.highest - 1].fields);
    return select(below > 0.0,
                  step_.colour_ratio * host_.scalar(system.tensors[system.highest].fields) / below,
                  0.0);
  }

  // Balances the gas, with an opacity that follows it. Returns the lanes that have converged.
  HWY_INLINE Mask balance_gas(Mask going, Model model, const Corrections& x, Real last_step,
                              TemperatureSearch& search, Balance& balance) {
    const Excess excess = excess_in(x);
    if (!step_.medium.varies)
      return find_balance(before_, step_.gas, rates_, excess, last_step, going, balance);
    Mask sound = going;
    search.restart();
    for (int round = 0; round < search.most_rounds() && any(going); ++round) {
      const Rates last = rates_;
      take_opacity(search.kt(), x[kOpacityGamma], model);
      // The source goes with the rates, or a thick cell's J would change by their ratio.
      const Real scaled = balance.source * (rates_.extinction() / last.extinction());
      balance.source = select(going & is_finite(scaled), scaled, balance.source);
      sound = sound & ((!going) |
                       find_balance(before_, step_.gas, rates_, excess, kLastStep, going, balance));
      going = search.advance(rates_.absorption, balance.kt, going & sound);
    }
    return sound & !going;
  }

  HWY_INLINE static Real mismatch(const Corrections& x, const Update& update,
                                  std::size_t unknowns) {
    Real sum = 0.0;
    for (std::size_t i = 0; i < unknowns; ++i)
      sum = sum + square(update.weights[i] * (update.g[i] - x[i]));
    return sqrt(sum);
  }

  // Alternates between the gas and the closure. Writes and returns the lanes that it solves.
  HWY_NOINLINE Mask attempt(Mask going, Model model, Real share = 1.0) {
    constexpr int kMostRounds = 50;
    if (model != Model::kAsGiven) take_opacity(before_.matter.kt, 0.0, model);
    const std::size_t unknowns = step_.medium.medium.thomson ? kUnknowns : kQuadrupole;
    Corrections x;
    x.fill(0.0);
    Update update = {x, x, no_lanes()};
    Anderson<kUnknowns> mixer(unknowns);
    TemperatureSearch search(before_.matter.kt, step_.medium.medium.kinks);
    Balance balance = first_balance(before_, step_.gas, rates_, going);
    Mask converged = no_lanes();
    // While the corrections are still far off, a rough balance serves as well.
    const bool has_far_to_go = model == Model::kAsGiven && step_.system.highest >= 2;
    Mask rough = has_far_to_go ? square(before_.matter.first.v) > kRoughAbove : no_lanes();
    for (int round = 0; round < kMostRounds; ++round) {
      going = balance_gas(going, model, x, select(rough, kRoughStep, kLastStep), search, balance);
      const Motion motion = motion_after(before_.matter, step_.gas, balance.du);
      const Trial trial = trial_at(balance, motion, x);
      if (closes_in_lab()) {
        close_in_lab(trial, closure_, update);
        for (std::size_t i = kExcessAlong; i < kNumberError; ++i) update.g[i] = share * update.g[i];
      } else {
        close_in_step_frame(trial, closure_, going, update);
      }
      if (step_.medium.density) {
        update.g[kOpacityGamma] = motion.dgamma;
        update.weights[kOpacityGamma] = 1.0 / motion.gas.gamma;
      }
      // A boost by γ spreads a tensor's rounding by γ⁴, and negative scattering by a/k.
      const Real spread =
          square(square(motion.gas.gamma)) * max(rates_.absorption * trial.rates.lab_share, 1.0);
      const Real tolerance = min(mul_add(1e-15, spread, kTolerance), 1e-6);
      const Real left = mismatch(x, update, unknowns);
      const Mask done = model >= Model::kSimplest ? going : going & !rough & (left <= tolerance);
      rough = round < kRoughRounds ? rough & (left > kRoughAbove) : no_lanes();
      converged = converged | done;
      going = going & !done & is_finite(left);
      if (!any(going)) break;
      const Corrections next = mixer.next(x, update.g, update.weights);
      for (std::size_t i = 0; i < unknowns; ++i) x[i] = select(going, next[i], x[i]);
    }
    const Motion motion = motion_after(before_.matter, step_.gas, balance.du);
    return keep(trial_at(balance, motion, x), converged, model, update.limited);
  }

  HWY_INLINE Trial trial_at(const Balance& balance, const Motion& motion, const Corrections& x) {
    return {step_,
            host_,
            Cells(closure_, 0),
            before_,
            rates_in_force(before_, rates_, balance),
            thomson_,
            balance,
            motion.gas,
            rates_.albedo() * motion.dissipation,
            x};
  }

  HWY_INLINE void put(Mask lanes, RowIndex row, std::initializer_list<Real> values) const {
    for (const Real& value : values) {
      host_.set(row, select(lanes, value, host_.scalar(row)));
      ++row;
    }
  }

  // The simplest model's particles move with M1's frame. Returns the lanes whose N is physical.
  HWY_INLINE Mask keep_number(const Trial& trial, Mask lanes, Model model,
                              const Vector& flux_factor) const {
    const RowIndex row = step_.solution.fields;
    if (model != Model::kAsGiven) {
      const Real seen = along(trial.gas, FourVector{1.0, m1(flux_factor).velocity});
      put(lanes, row, {trial.number_supply() / mul_add(rates_.absorption, max(seen, 0.0), 1.0)});
    }
    return lanes & (host_.scalar(row) >= 0.0);
  }

  // Past kFastestFrame the old Q is lost in rounding. The simplest model then keeps its colour.
  HWY_INLINE Mask keep_quadratic(const Trial& trial, Mask lanes, Model model, Real energy) const {
    const Real old_energy = before_.light.energy;
    const Mask lost =
        (step_frame(trial.rates, trial.gas).lab.gamma > kFastestFrame) & (old_energy > 0.0);
    const auto put_tensor = [&](Mask chosen, const FourTensor& q) HWY_ATTR {
      put(chosen, step_.solution.fields + step_.system.first_field(2),
          {q.time, q.mixed.x, q.mixed.y, q.mixed.z, q.space.xx, q.space.xy, q.space.xz, q.space.yy,
           q.space.yz});
    };
    const FourTensor found = new_quadratic(trial);
    const Mask had_some = host_.scalar(step_.system.tensors[2].fields) > 0.0;
    lanes = lanes & !((trial.rates.scattering < 0.0) & had_some & (found.time <= 0.0));
    put_tensor(lanes, found);
    if (model == Model::kAsGiven) return lanes & !lost;
    put_tensor(lanes & lost,
               (energy / old_energy) * quadratic_fields(host_, step_.system.tensors[2].fields));
    return lanes;
  }

  // Writes the solution of those lanes in which it is physical, and returns them.
  HWY_INLINE Mask keep(const Trial& trial, Mask lanes, Model model, Mask limited) {
    const SolutionRows& rows = step_.solution;
    const Balance& balance = trial.balance;
    const NewLight light =
        new_light(before_.light, trial.rates, trial.gas, balance.source, trial.excess());
    const auto& [energy, flux] = light.fields;
    const Vector f = select(energy >= kLeastNormal, 1.0 / energy, 0.0) * flux;
    // What a negative source leaves of the old light has that light's rounding.
    const Real taken =
        select(balance.source < 0.0, before_.light.energy * trial.rates.lab_share / energy, 0.0);
    lanes = lanes & (energy >= 0.0);
    overshot_ = lanes & !(square(f) <=
                          mul_add(kFluxRounding * (1.0 + taken), square(trial.gas.gamma), 1.0));
    lanes = lanes & !overshot_;
    if (model < Model::kSimplest && closes_in_lab()) {
      lanes = lanes & (trial.gas.gamma <= max(kFastestFrame, before_.matter.first.gamma));
    }
    if (step_.system.lowest == 0) lanes = keep_number(trial, lanes, model, f);
    if (step_.system.highest >= 2) lanes = keep_quadratic(trial, lanes, model, energy);

    put(lanes, rows.du, {balance.du.x, balance.du.y, balance.du.z});
    put(lanes, rows.kt, {balance.kt});
    put(lanes, rows.heat, {balance.heat});
    put(lanes, rows.push, {light.push.x, light.push.y, light.push.z});
    put(lanes, rows.fields + step_.system.first_field(1), {energy, flux.x, flux.y, flux.z});
    if (!is_exact() || model != Model::kAsGiven) {
      put(lanes, rows.absorption, {rates_.absorption});
      put(lanes, rows.extinction, {trial.rates.extinction()});
      const System& closed = step_.closure.system;
      for (int l = closed.lowest; l <= std::min(closed.highest, 2); ++l) {
        for (int i = 0; i < System::fields_in(l); ++i) {
          put(lanes, rows.closed_fields + closed.first_field(l) + i,
              {trial.closure.scalar(closed.tensors[l].fields + i)});
        }
      }
    }
    const std::uint64_t raised = lane_bits(limited | balance.beamed);
    for (std::uint64_t left = lane_bits(lanes); left != 0; left &= left - 1) {
      const int lane = std::countr_zero(left);
      const bool clipped = model == Model::kLastResort || (raised >> lane & 1U) != 0 ||
                           (closes_in_lab() && (closure_.status[lane] & kRepaired) != 0);
      verdicts_.flags[first_ + lane] = (closure_.status[lane] & (kLimited | kFallback)) |
                                       (medium_.status[lane] & kOutsideTable) |
                                       (clipped ? kLimited : kOk);
    }
    return lanes;
  }

  const Step& step_;
  Verdicts& verdicts_;
  std::size_t first_;
  Cells host_;
  Tile closure_, medium_;
  Before before_;
  Rates rates_;
  Real thomson_;
  Mask overshot_;  ///< the last attempt converged to |F| > E
};

void solve_grey(Tile& tile, const Step& step, Verdicts& verdicts) {
  for (std::size_t i = 0; i < tile.cells; i += kLanes)
    VectorStep(tile, i, step, verdicts).solve(tile);
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(solve_grey);

GreySolver grey_solver(simd::Target target) { return RADCLOSURE_KERNEL(solve_grey, target); }

}  // namespace radclosure
#endif
