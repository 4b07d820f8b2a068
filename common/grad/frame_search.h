#pragma once

#include "common/grad/ansatz.h"

namespace radclosure::grad {

/// The four-velocity of the closure's frame: the root that a descent from `guess` leads to. None
/// if it leads nowhere, or so near a beam that rounding hides the frame.
std::optional<Vector3d> find_frame(const Ansatz& ansatz, const Fields& fields,
                                   const Vector3d& guess);

}  // namespace radclosure::grad
