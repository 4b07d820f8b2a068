// What a tile's gas sees of its light, and where the extinction terms go.

#if defined(RADCLOSURE_EXTINCTION_GAS_VIEW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_EXTINCTION_GAS_VIEW_INL_H
#undef RADCLOSURE_EXTINCTION_GAS_VIEW_INL_H
#else
#define RADCLOSURE_EXTINCTION_GAS_VIEW_INL_H
#endif

#include "common/extinction/extinction_rows.h"
#include "common/simd/cells-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

HWY_INLINE Observer<Lanes> checked_gas(const Cells& cells, const ExtinctionRows& k) {
  const Vector<Lanes> v = cells.vector(k.velocity);
  cells.flag(!is_below_c(v), kInvalid);
  return observer_with_velocity(v);
}

template <int kFields>
HWY_INLINE Comoving<Lanes> seen_by(const Observer<Lanes>& gas, const Cells& cells,
                                   const ExtinctionRows& k) {
  return comoving(gas, cells.fields<kFields>(k.system), cells.fluxes<kFields>(k.system));
}

inline HWY_NOINLINE Comoving<Lanes> seen_of_system(const Observer<Lanes>& gas, const Cells& cells,
                                                   const ExtinctionRows& k) {
  return with_fields_of(k.system,
                        [&](auto count) HWY_ATTR { return seen_by<count>(gas, cells, k); });
}

/// Diffusion's E and F are those of the gas's frame.
HWY_INLINE Comoving<Lanes> given_as_seen(const Observer<Lanes>& gas, const Cells& cells,
                                         const ExtinctionRows& k) {
  const Fields<Lanes, 4> fields = cells.fields<4>(k.system);
  Comoving<Lanes> seen = {};
  seen.energy = {fields.E, boosted(FourVector<Lanes>{0, fields.F}, reversed(gas))};
  return seen;
}

template <int kFields>
HWY_INLINE void set_terms(const Cells& cells, const ExtinctionRows& k, const Observer<Lanes>& gas,
                          const Losses<Lanes>& lost) {
  cells.set_fields(k.terms[0], k.terms[1], k.terms[2], extinction_terms<kFields>(gas, lost));
}

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
