#include "picture.h"

#include <fmt/format.h>

#include <array>
#include <limits>

namespace hydro {
namespace {

constexpr double kSide = 240;
constexpr double kLeft = 56;
constexpr double kTop = 28;
constexpr double kWidth = kLeft + kSide + 14;
constexpr int kShades = 24;

std::string text(double x, double y, const char* anchor, const std::string& words,
                 const char* colour = "black") {
  return fmt::format(R"(<text x="{:.0f}" y="{:.0f}" text-anchor="{}" fill="{}">{}</text>)", x, y,
                     anchor, colour, words);
}

struct Range {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void cover(const Field& values) {
    for (const double value : values) {
      low = std::min(low, value);
      high = std::max(high, value);
    }
  }
  double place(double value) const { return kSide * (value - low) / (high - low); }

  // Three to six round numbers.
  Field ticks() const {
    const double unit = std::pow(10, std::floor(std::log10((high - low) / 2.5)));
    const double units = (high - low) / unit;
    const double step = unit * (units > 12.5 ? 5 : units > 5 ? 2 : 1);
    Field values;
    for (long n = std::lround(std::ceil(low / step)); static_cast<double>(n) * step <= high; ++n) {
      values.push_back(static_cast<double>(n) * step);
    }
    return values;
  }
};

std::string axes(const Range& x, const Range& y) {
  std::string svg =
      fmt::format(R"(<rect width="{0}" height="{0}" fill="none" stroke="#444"/>)", kSide);
  for (const double tick : x.ticks())
    svg += text(x.place(tick), kSide + 15, "middle", fmt::format("{:.4g}", tick));
  for (const double tick : y.ticks())
    svg += text(-5, kSide + 4 - y.place(tick), "end", fmt::format("{:.4g}", tick));
  return svg + text(kSide / 2, kSide + 30, "middle", "x");
}

std::string plot(const std::vector<Curve>& curves) {
  constexpr std::array kColours = {"#0060b0", "#d85000", "#008050", "#a040a0"};
  Range x;
  Range y;
  for (const Curve& curve : curves) {
    x.cover(curve.x);
    y.cover(curve.y);
  }
  const double margin = std::max(y.high - y.low, 1e-9 * std::abs(y.high) + 1e-300);
  y = {y.low - 0.03 * margin, y.high + 0.25 * margin};
  std::string svg = axes(x, y);
  std::size_t runs = 0;
  double line = 0;
  for (const Curve& curve : curves) {
    const char* colour = curve.is_reference ? "#b0b0b0" : kColours[runs++ % kColours.size()];
    svg += fmt::format(R"(<polyline fill="none" stroke="{}" stroke-width="{}" points=")", colour,
                       curve.is_reference ? 5 : 1.5);
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      svg += fmt::format("{:.1f},{:.1f} ", x.place(curve.x[i]), kSide - y.place(curve.y[i]));
    }
    svg += "\"/>\n" +
           text(kSide - 6, line += 14, "end", curve.label, curve.is_reference ? "#707070" : colour);
  }
  return svg;
}

// One path for each shade, made of the runs of cells that have it.
std::string map(const Panel& panel) {
  const Grid& grid = panel.grid;
  const auto shade = [&](int i, int j) {
    const double value = panel.image[static_cast<std::size_t>(i) * grid.ny + j];
    return static_cast<int>(std::lround(std::clamp(value / panel.brightest, 0.0, 1.0) * kShades));
  };
  std::array<std::string, kShades + 1> paths;
  for (int j = 0; j < grid.ny; ++j) {
    for (int i = 0, start = 0; i < grid.nx; ++i) {
      if (i + 1 < grid.nx && shade(i + 1, j) == shade(i, j)) continue;
      paths[shade(i, j)] += fmt::format("M{} {}h{}", start, grid.ny - j, i + 1 - start);
      start = i + 1;
    }
  }
  std::string svg = fmt::format(
      R"svg(<g transform="scale({}) translate(0 -0.5)" shape-rendering="crispEdges" stroke-width="1.1">)svg",
      kSide / grid.nx);
  for (int level = 0; level <= kShades; ++level) {
    const double heat = 2.7 * level / kShades;
    const auto channel = [&](double start) {
      return std::lround(255 * std::clamp(heat - start, 0.0, 1.0));
    };
    svg += fmt::format("<path stroke=\"rgb({},{},{})\" d=\"{}\"/>\n", channel(0), channel(0.8),
                       channel(1.8), paths[level]);
  }
  return svg + "</g>" +
         axes({grid.left, grid.left + grid.nx * grid.dx},
              {grid.bottom, grid.bottom + grid.ny * grid.dx});
}

}  // namespace

std::string picture(const std::vector<Panel>& panels) {
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" font-family="sans-serif" font-size="12">)"
      R"(<rect width="100%" height="100%" fill="white"/>)",
      kWidth * static_cast<double>(panels.size()), kTop + kSide + 38);
  double left = kLeft;
  for (const Panel& panel : panels) {
    svg += fmt::format("\n<g transform=\"translate({} {})\">{}\n{}</g>", left, kTop,
                       text(kSide / 2, -9, "middle", panel.title),
                       panel.image.empty() ? plot(panel.curves) : map(panel));
    left += kWidth;
  }
  return svg + "\n</svg>\n";
}

}  // namespace hydro
