#include "common/opacity/spectral_law.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <list>
#include <mutex>
#include <tuple>
#include <utility>

namespace radclosure {
namespace {

// e^−ξ underflows beyond this.
constexpr double kDark = 750;
// How far past its first knot a shape is integrated, in ξ.
constexpr double kReach = 200;
constexpr std::size_t kRecentLaws = 32;

// Its law is made outside the lock of the list, so that only those who want it wait for it.
struct RecentLaw {
  std::tuple<std::string, Statistics, int> key;
  std::mutex making;
  std::shared_ptr<const SpectralLaw> law;
};

std::shared_ptr<RecentLaw> recent_law(decltype(RecentLaw::key) key) {
  // Never destroyed, since a host's threads may still compute while it exits.
  static auto& recent = *new std::list<std::shared_ptr<RecentLaw>>();
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  const auto found = std::ranges::find(recent, key, &RecentLaw::key);
  if (found != recent.end()) {
    recent.splice(recent.begin(), recent, found);
  } else {
    recent.emplace_front(std::make_shared<RecentLaw>())->key = std::move(key);
    if (recent.size() > kRecentLaws) recent.pop_back();
  }
  return recent.front();
}

}  // namespace

SpectralLaw::SpectralLaw(Shape shape, Statistics statistics, int order)
    : statistics_(statistics),
      count_(2 * order + 1),
      first_knot_(shape.knots.front()),
      lowest_(std::log(first_knot_ / kDark)),
      highest_(std::log(1e12) + std::log(*std::find_if(shape.knots.rbegin(), shape.knots.rend(),
                                                       [](double x) { return std::isfinite(x); }))),
      quadrature_(std::move(shape)),
      table_([this](double x) { return logarithms(std::exp(x)); }, lowest_, highest_) {}

// ln X_l + ξ₀, with ξ₀ the first knot: without the edge's own exponential, this is nearly straight
// in ln s.
Integrals SpectralLaw::logarithms(double s) const {
  const double start = first_knot_ / s;
  const double at_start = std::exp(-start);
  Integrals sums = {};
  quadrature_.for_each_point(s, first_knot_ + kReach * s, [&](double x, double weight) {
    const double xi = x / s;
    const double fall = std::exp((first_knot_ - x) / s);
    double stimulated = 1;
    if (statistics_ == Statistics::kFermion) stimulated += at_start * fall;
    if (statistics_ == Statistics::kPhoton) {
      stimulated = xi < 1 ? -std::expm1(-xi) : 1 - at_start * fall;
    }
    double term = weight * start * xi * fall / stimulated;
    for (int i = 0; i < count_; ++i) sums[i] += term *= xi;
  });
  for (int i = 0; i < count_; ++i)
    sums[i] = std::log(std::max(sums[i], std::numeric_limits<double>::min()));
  return sums;
}

Integrals SpectralLaw::integrals(double s, Status& status) const {
  double log_s = std::log(s);
  if (!(log_s > lowest_)) return {};
  if (log_s > highest_) {
    status |= kOutsideTable;
    log_s = highest_;
  }
  Integrals values = table_(log_s);
  for (int i = 0; i < count_; ++i) values[i] = std::exp(values[i] - first_knot_ / s);
  return values;
}

std::shared_ptr<const SpectralLaw> shared_law(const NamedShape& shape, Statistics statistics,
                                              int order) {
  const std::shared_ptr<RecentLaw> known = recent_law({shape.name, statistics, order});
  const std::scoped_lock lock(known->making);
  if (!known->law)
    known->law = std::make_shared<const SpectralLaw>(shape.make(), statistics, order);
  return known->law;
}

Integrals integrals_at(const Absorber& absorber, double theta, double kt, Status& status) {
  return absorber.law->integrals(theta / absorber.energy_unit.value_or(kt), status);
}

}  // namespace radclosure
