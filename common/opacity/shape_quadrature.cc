#include "common/opacity/shape_quadrature.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace radclosure {
namespace {

// The farthest that a panel from `low` may reach, for the powers of x and for e^−x/s.
double panel_end(double low, double s) { return std::min(1.6 * low, low + 3 * s); }

constexpr double kAnyScale = std::numeric_limits<double>::infinity();

// T_k at each of the n Chebyshev nodes. Row 1 holds the nodes themselves.
template <int n>
const auto& chebyshev_at_nodes() {
  static const auto values = [] {
    std::array<std::array<double, n>, n> all = {};
    for (int k = 0; k < n; ++k) {
      for (int node = 0; node < n; ++node) {
        all[k][node] = std::cos(k * std::numbers::pi * (node + 0.5) / n);
      }
    }
    return all;
  }();
  return values;
}

}  // namespace

ShapeQuadrature::ShapeQuadrature(Shape shape)
    : shape_(std::move(shape)), whole_(make_stretch(0, shape_.knots.size() - 1)) {}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the logarithm of the number of pieces
std::unique_ptr<const ShapeQuadrature::Stretch> ShapeQuadrature::make_stretch(
    std::size_t first, std::size_t last) const {
  auto stretch = std::make_unique<Stretch>(Stretch{first, last});
  if (last - first < 2) return stretch;
  stretch->lower = make_stretch(first, (first + last) / 2);
  stretch->upper = make_stretch((first + last) / 2, last);
  const double low = shape_.knots[first];
  const double high = shape_.knots[last];
  if (low < high && high <= panel_end(low, kAnyScale)) {
    stretch->weights = std::make_unique<const Weights>(weigh(*stretch));
  }
  return stretch;
}

// The halves' rules give the moments of τ against each T_k, and those give the weights.
ShapeQuadrature::Weights ShapeQuadrature::weigh(const Stretch& stretch) const {
  const double low = shape_.knots[stretch.first];
  const double high = shape_.knots[stretch.last];
  Weights moments = {};
  walk(stretch, kAnyScale, high, [&](double x, double weight) {
    const double t = std::clamp(2 * (x - low) / (high - low) - 1, -1.0, 1.0);
    double before = weight * t;
    for (double& moment : moments) {
      moment += weight;
      before = std::exchange(weight, 2 * t * weight - before);
    }
  });
  moments[0] /= 2;
  Weights weights = {};
  for (int k = 0; k < kNodes; ++k) {
    for (int node = 0; node < kNodes; ++node) {
      weights[node] += 2.0 / kNodes * moments[k] * chebyshev_at_nodes<kNodes>()[k][node];
    }
  }
  return weights;
}

void ShapeQuadrature::for_each_point(double s, double end, const AddPoint& add) const {
  walk(*whole_, s, end, add);
}

// NOLINTNEXTLINE(misc-no-recursion): as above
void ShapeQuadrature::walk(const Stretch& stretch, double s, double end,
                           const AddPoint& add) const {
  const double low = shape_.knots[stretch.first];
  const double high = shape_.knots[stretch.last];
  if (low >= end) return;
  if (stretch.weights && high <= std::min(end, panel_end(low, s))) {
    for (int node = 0; node < kNodes; ++node) {
      add(low + (high - low) / 2 * (1 + chebyshev_at_nodes<kNodes>()[1][node]),
          (*stretch.weights)[node]);
    }
  } else if (stretch.lower) {
    walk(*stretch.lower, s, end, add);
    walk(*stretch.upper, s, end, add);
  } else {
    add_panels(stretch.first, s, std::min(end, high), add);
  }
}

void ShapeQuadrature::add_panels(std::size_t piece, double s, double end,
                                 const AddPoint& add) const {
  using Rule = boost::math::quadrature::gauss<double, 10>;
  for (double low = shape_.knots[piece]; low < end;) {
    const double high = std::min(end, panel_end(low, s));
    const double half = (high - low) / 2;
    for (std::size_t i = 0; i < Rule::abscissa().size(); ++i) {
      for (const double t : {-Rule::abscissa()[i], Rule::abscissa()[i]}) {
        const double x = low + half * (1 + t);
        add(x, half / shape_.knots.front() * Rule::weights()[i] * shape_.tau(piece, x));
      }
    }
    low = high;
  }
}

}  // namespace radclosure
