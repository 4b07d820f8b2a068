// Between the tests' named columns and the structs of radclosure/cell.h.
#pragma once

#include "common/core/columns.h"
#include "radclosure/cell.h"
#include "tests/support/kernel_test.h"

namespace radclosure::test {

inline std::vector<std::string> names_of(const Columns& (*columns)(int), int fields) {
  std::vector<std::string> names;
  for (int l = fields > 4 ? 0 : 1; l <= (fields > 5 ? 2 : 1); ++l) {
    for (const Column& column : columns(l)) names.push_back(column.name);
  }
  return names;
}

inline Cell named(const std::vector<std::string>& names, const std::vector<double>& values) {
  Cell cell;
  for (std::size_t i = 0; i < names.size(); ++i) cell[names[i]] = values.at(i);
  return cell;
}

template <int kFields, class Real = double>
cell::Fields<Real, kFields> fields_in(const Cell& cell) {
  std::vector<Real> values;
  for (const std::string& name : names_of(field_columns, kFields))
    values.push_back(static_cast<Real>(cell.at(name)));
  return cell::load_fields<kFields>(values.data());
}

template <class Real = double>
cell::Vector<Real> velocity_in(const Cell& cell) {
  return {Real(cell.at("vx")), Real(cell.at("vy")), Real(cell.at("vz"))};
}

template <class Real, int kFields>
Cell columns_of(const cell::Fields<Real, kFields>& fields,
                const Columns& (*columns)(int) = field_columns) {
  std::array<Real, kFields> values;
  cell::store_fields(fields, values.data());
  return named(names_of(columns, kFields), {values.begin(), values.end()});
}

template <class Real, int kFields>
Cell columns_of(const cell::Fluxes<Real, kFields>& fluxes) {
  const auto [n, p, q] = cell::formulas::resized<14>(fluxes);
  std::vector<double> values = {p.xx,  p.xy,  p.xz,  p.yy,  p.yz,  p.zz,  q.xxx, q.xxy,
                                q.xxz, q.xyy, q.xyz, q.xzz, q.yyy, q.yyz, q.yzz, q.zzz};
  if (kFields > 4) values.insert(values.begin(), {n.x, n.y, n.z});
  return named(names_of(flux_columns, kFields), values);
}

/// Calls `test` with each closure's method, its number of fields as a type, and a function that
/// makes the closure for a cell.
template <class Real = double, class Test>
void for_each_closure(const Test& test) {
  const std::integral_constant<int, 4> four;
  const auto always = [](auto closure) { return [closure](const Cell&) { return closure; }; };
  const auto with_14 = [&](const Method& method, const cell::Grad14& closure) {
    test(method, std::integral_constant<int, 14>(), always(closure));
  };
  with_14(natural("grad14"), {});
  with_14(with_scale("grey"), {.scale = cell::Scale::kGrey});
  with_14(with_scale("spectral"), {.scale = cell::Scale::kSpectral});
  with_14(natural("chan14"), {.scale = cell::Scale::kNumber});
  test(natural("grad5"), std::integral_constant<int, 5>(), always(cell::Grad5()));
  test(natural("m1"), four, always(cell::M1()));
  test(natural("eddington"), four, always(cell::Eddington()));
  test(natural("minerbo"), four, always(cell::Minerbo()));
  test(natural("kershaw"), four, always(cell::Kershaw()));
  test(natural("cernohorsky-bludman"), four,
       [](const Cell& in) { return cell::CernohorskyBludman<Real>{Real(in.at("occupancy"))}; });
  test(natural("fluid-frame"), four,
       [](const Cell& in) { return cell::FluidFrame<Real>{velocity_in<Real>(in)}; });
}

inline Table with_occupancy(Table cells) {
  cells.columns["occupancy"].assign(cells.size(), 0.2);
  return cells;
}

}  // namespace radclosure::test
