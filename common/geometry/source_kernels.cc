#include "common/geometry/source_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/geometry/source_kernels.cc"
#include <hwy/foreach_target.h>

#include "common/geometry/triad-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {
namespace {

HWY_INLINE Spacetime<Lanes> spacetime_in(const Cells& cells, const SourceRows& rows) {
  const Vector<Lanes> none = {0, 0, 0};
  const Symmetric<Lanes> flat = isotropic(Lanes(0));
  const Lanes lapse = cells.scalar(rows.lapse_and_shift);
  const Vector<Lanes> dlapse = rows.dlapse ? cells.vector(*rows.dlapse) : none;
  if (!rows.spacetime) return {lapse, dlapse, {none, none, none}, {flat, flat, flat}, flat};
  const RowIndex row = *rows.spacetime;
  return {lapse,
          dlapse,
          {cells.vector(row), cells.vector(row + 3), cells.vector(row + 6)},
          {cells.symmetric(row + 9), cells.symmetric(row + 15), cells.symmetric(row + 21)},
          cells.symmetric(row + 27)};
}

// A shift would need its derivatives, which these coordinates do not take.
HWY_INLINE Spherical<Lanes> sphere_in(const Cells& cells, const SourceRows& rows) {
  Spherical<Lanes> place = {0, 0, cells.scalar(rows.lapse_and_shift)};
  if (rows.dlapse) place.dlapse = cells.vector(*rows.dlapse);
  if (rows.r) place.inverse_r = 1 / cells.scalar(*rows.r);
  if (rows.inverse_r) place.inverse_r = cells.scalar(*rows.inverse_r);
  if (rows.theta) place.cot_theta_over_r = cotangent(cells.scalar(*rows.theta)) * place.inverse_r;
  if (rows.cot_theta_over_r) place.cot_theta_over_r = cells.scalar(*rows.cot_theta_over_r);
  cells.flag(!((place.inverse_r >= 0) & is_finite(place.inverse_r + place.cot_theta_over_r) &
               is_zero(cells.vector(rows.lapse_and_shift + 1))),
             kInvalid);
  return place;
}

template <int kFields>
HWY_INLINE Fields<Lanes, kFields> sources_of(const Cells& cells, const SourceRows& rows) {
  const Fields<Lanes, kFields> fields = cells.fields<kFields>(rows.system);
  const Fluxes<Lanes, kFields> fluxes = cells.fluxes<kFields>(rows.system);
  if (rows.coordinates == Coordinates::kCartesian) {
    const Triad<Lanes> triad = triad_in(cells, rows.space.triad);
    const Components components =
        rows.space.is_covariant ? Components::kCovariant : Components::kContravariant;
    const Connection<Lanes> connection =
        connection_of(triad, spacetime_in(cells, rows), components);
    return from_frame(triad, sources_in_frame(fields, fluxes, connection), components);
  }
  const Spherical<Lanes> place = sphere_in(cells, rows);
  if (rows.coordinates == Coordinates::kSpherical) return sources_in_frame(fields, fluxes, place);
  return sources_in_frame(fields, fluxes,
                          Cylindrical<Lanes>{place.inverse_r, place.lapse, place.dlapse});
}

void find_sources(Tile& tile, const SourceRows& rows) {
  const RowIndex energy = rows.first + rows.system.first_field(1);
  for (std::size_t i = 0; i < tile.cells; i += kLanes) {
    tile.ahead.fetch();
    const Cells cells(tile, i);
    if (rows.system.has_quadratic()) {
      cells.set_fields(rows.first, energy, rows.first + rows.system.first_field(2),
                       sources_of<kAllFields>(cells, rows));
      continue;
    }
    const Fields<Lanes, 4> sources = sources_of<4>(cells, rows);
    cells.set(rows.first, Lanes(0));
    cells.set(energy, sources.E);
    if (rows.fields > 1) cells.set(energy + 1, sources.F);
  }
}

}  // namespace
}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace radclosure {

HWY_EXPORT(find_sources);

Stage sources_stage(const SourceRows& rows, simd::Target target) {
  return [=](Tile& tile) { RADCLOSURE_KERNEL(find_sources, target)(tile, rows); };
}

}  // namespace radclosure
#endif
