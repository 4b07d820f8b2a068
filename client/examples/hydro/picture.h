#pragma once

#include <string>

#include "grid.h"

namespace hydro {

/// A reference is drawn broad and grey.
struct Curve {
  std::string label;
  Field x, y;
  bool is_reference = false;
};

/// Curves, or else a map of `image` on `grid`, from dark at 0 to light at `brightest`.
struct Panel {
  std::string title;
  std::vector<Curve> curves = {};
  Grid grid = {};
  Field image = {};
  double brightest = 1;
};

/// The panels side by side, as SVG.
std::string picture(const std::vector<Panel>& panels);

}  // namespace hydro
