#include "common/core/columns.h"

#include <array>

namespace radclosure {
namespace {

constexpr int kHighestOrder = 2;

// Every sorted string of `count` axes: xx xy xz yy yz zz.
std::vector<std::string> index_strings(int count) {
  std::vector<std::string> strings;
  for (int x = count; x >= 0; --x) {
    for (int y = count - x; y >= 0; --y) {
      strings.push_back(std::string(x, 'x') + std::string(y, 'y') +
                        std::string(count - x - y, 'z'));
    }
  }
  return strings;
}

// m[l; i…] = ∫ d³p f εˡ nⁱ…, with one factor c if it has an odd number of indices.
Column moment(int l, const std::string& indices) {
  struct Kind {
    const char* symbol;
    const char* meaning;
  };
  static const std::array<std::vector<Kind>, kHighestOrder + 1> kinds = {{
      {{"N", "number density"}, {"N", "number flux"}},
      {{"E", "energy density"}, {"F", "energy flux"}, {"P", "pressure tensor"}},
      {{"Q", "density of squared particle energy"},
       {"Q", "flux of Q"},
       {"Q", "second angular moment of Q"},
       {"Q", "third angular moment of Q"}},
  }};
  const Kind& kind = kinds.at(l).at(indices.size());
  const Dimension dimension = {
      .energy = l, .length = -3, .speed = static_cast<int>(indices.size() % 2)};
  return {kind.symbol + indices, kind.meaning, dimension};
}

Columns make_fields(int l) {
  Columns columns;
  for (int count = 0; count <= l; ++count) {
    for (const std::string& indices : index_strings(count)) {
      // The trace gives those with two z indices.
      if (!indices.ends_with("zz")) columns.push_back(moment(l, indices));
    }
  }
  return columns;
}

Columns make_fluxes(int l) {
  Columns columns;
  for (const std::string& indices : index_strings(l + 1)) columns.push_back(moment(l, indices));
  return columns;
}

Columns make_extinction(int l) {
  Columns columns;
  for (const Column& field : make_fields(l)) {
    columns.push_back({"G_" + field.name, "extinction term", {.energy = l, .length = -4}});
  }
  return columns;
}

template <Columns (*make)(int)>
const Columns& for_order(int l) {
  static const std::array<Columns, kHighestOrder + 1> orders = {make(0), make(1), make(2)};
  return orders.at(l);
}

Columns velocity(const std::string& prefix, const char* meaning, std::optional<double> absent) {
  Columns columns;
  for (const std::string& axis : index_strings(1)) {
    columns.push_back({prefix + axis, meaning, {.speed = 1}, absent});
  }
  return columns;
}

}  // namespace

const Columns& field_columns(int l) { return for_order<make_fields>(l); }
const Columns& flux_columns(int l) { return for_order<make_fluxes>(l); }
const Columns& extinction_columns(int l) { return for_order<make_extinction>(l); }

const Columns& frame_velocity_columns() {
  static const Columns columns =
      velocity("frame_v", "velocity of the radiation frame", std::nullopt);
  return columns;
}

const Columns& frame_scale_columns() {
  static const Columns columns = {
      {"frame_theta", "energy scale of the spectrum in the radiation frame", {.energy = 1}}};
  return columns;
}

const Columns& gas_columns() {
  static const Columns columns = [] {
    Columns gas = velocity("v", "three-velocity of the gas", 0.0);
    gas.push_back({"T", "temperature of the gas", {.temperature = 1}});
    gas.push_back({"chi_a", "comoving absorption coefficient", {.length = -1}, 0.0});
    gas.push_back({"chi_s", "comoving scattering coefficient", {.length = -1}, 0.0});
    return gas;
  }();
  return columns;
}

}  // namespace radclosure
