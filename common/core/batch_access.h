#pragma once

#include <optional>
#include <string>

#include "common/core/blocks.h"
#include "radclosure/batch.h"

namespace radclosure {

/// What the library may do with a batch, beyond its public interface.
class BatchAccess {
 public:
  /// Batches with as many columns have equal signatures only if they have the same names.
  static const std::string& signature(const Batch& batch) { return batch.signature_; }

  /// Whether every view suits the batch's cells.
  static bool views_fit(const Batch& batch) { return batch.misfits_ == 0; }

  /// The whole views, by their places in inputs() and outputs(). A shared value has stride 0.
  static StridedBlock<const double> input(const Batch& batch, std::size_t place) {
    return whole(batch.inputs_[place].values(), batch.input_layouts_[place]);
  }
  static StridedBlock<double> output(const Batch& batch, std::size_t place) {
    return whole(batch.outputs_[place].values, batch.output_layouts_[place]);
  }
  static std::optional<StridedBlock<Status>> statuses(const Batch& batch) {
    if (!batch.statuses_) return std::nullopt;
    return whole(*batch.statuses_, batch.status_layout_);
  }

  /// These give a column that the batch has another view or value.
  static void point_input(Batch& batch, std::size_t place, const StridedBlock<const double>& to) {
    batch.point_input(place, to);
  }
  static void point_output(Batch& batch, std::size_t place, const StridedBlock<double>& to) {
    batch.point_output(place, to);
  }
  static void set_constant(Batch& batch, std::size_t place, double value) {
    batch.point_input(place, {&value, {1}, {0}});
    batch.inputs_[place].array = {};
    batch.inputs_[place].constant = value;
  }

 private:
  template <class T>
  static StridedBlock<T> whole(Strided<T> run, const Batch::Layout& layout) {
    return {run.data, layout.extents, layout.strides};
  }
};

}  // namespace radclosure
