// Any closure of the catalogue, as the implicit step's functor.

#if defined(RADCLOSURE_COUPLING_CLOSURE_IN_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCLOSURE_COUPLING_CLOSURE_IN_ROWS_INL_H
#undef RADCLOSURE_COUPLING_CLOSURE_IN_ROWS_INL_H
#else
#define RADCLOSURE_COUPLING_CLOSURE_IN_ROWS_INL_H
#endif

#include "common/coupling/step_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace radclosure::HWY_NAMESPACE {

class ClosureInRows {
 public:
  HWY_INLINE ClosureInRows(Tile& host, const TrialClosure& closure)
      : closure_(closure), fields_(closure.system), tile_(closure.routine.tile_in(host, kLanes)) {}

  HWY_INLINE void move_to(const Cells& host) const {
    copy_inputs(closure_.other_inputs, host, Cells(tile_, 0));
    for (int l = 3; l <= closure_.system.highest; ++l)
      Cells(tile_, 0).set(closure_.system.tensors[l].fields, 0.0);  // leaves 14 fields
  }

  HWY_INLINE ClosureKind kind() const {
    return {fields_.layout, closure_.is_covariant, closure_.is_m1};
  }

  HWY_INLINE void operator()(const Vector<Lanes>& v, AllClosed<Lanes>& closed) const {
    const Cells cells(tile_, 0);
    fields_.set(cells, closed.fields);
    if (closure_.velocity) cells.set(*closure_.velocity, v);
    closure_.routine.run(tile_);
    const System& system = closure_.system;
    closed.fluxes.P = cells.symmetric(system.tensors[1].fluxes);
    if (system.has_number()) closed.fluxes.Ni = cells.vector(system.tensors[0].fluxes);
    if (system.has_quadratic()) closed.fluxes.Qijk = cells.third_rank(system.tensors[2].fluxes);
    closed.status = cells.flags();
    if (any(closed.status)) fields_.get(cells, closed.fields);  // after repair
  }

 private:
  const TrialClosure& closure_;
  FieldRows fields_;
  mutable Tile tile_;
};

}  // namespace radclosure::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
