#include "radclosure/batch.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "common/core/batch_shape.h"

namespace radclosure {
namespace {

// Grows the lists together, so that nothing can fail once one of them has the new column.
template <class Column, class Layout>
void add_column(std::vector<Column>& columns, std::vector<Layout>& layouts, std::string& signature,
                char role, std::string&& name) {
  constexpr std::size_t kUsualColumns = 20;
  if (columns.size() == std::min(columns.capacity(), layouts.capacity())) {
    const std::size_t room = std::max(2 * columns.size(), kUsualColumns);
    columns.reserve(room);
    layouts.reserve(room);
    signature.reserve(signature.size() + room * sizeof "Qxxx,");
  }
  const std::size_t length = signature.size() + name.size() + 1;
  if (length > signature.capacity()) signature.reserve(length);
  signature.append(name).push_back(role);
  columns.emplace_back().name = std::move(name);
  layouts.emplace_back();
}

template <class T>
void advance(Strided<T>& values, std::ptrdiff_t elements) {
  if (values.data != nullptr) values.data += elements;
}

// Drops the axes of one cell, and joins those that continue each other, so that runs are long.
template <class T>
StridedBlock<T> joined(const StridedBlock<T>& block) {
  const auto [nx, ny, nz] = block.extents;
  if (ny == 1 && nz == 1) return block;
  if (nx == 0 || ny == 0 || nz == 0) return {block.data, {0}, {1}};
  constexpr std::size_t kMost = std::numeric_limits<std::size_t>::max();
  if (ny > kMost / nx || nz > kMost / (nx * ny)) return {block.data, {kMost}, {1}};

  StridedBlock<T> result(block.data, {1}, {1});
  std::size_t last = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (block.extents[axis] == 1) continue;
    const std::size_t length = result.extents[last];
    const bool continues = static_cast<std::size_t>(block.strides[axis]) ==
                           length * static_cast<std::size_t>(result.strides[last]);
    if (length > 1 && !continues) ++last;
    if (result.extents[last] == 1) result.strides[last] = block.strides[axis];
    result.extents[last] *= block.extents[axis];
  }
  return result;
}

}  // namespace

// A view is checked here, once. One that does not fit is refused when the batch is run.
template <class T>
Strided<T> Batch::lay_out(const StridedBlock<T>& given, Layout& layout) {
  const StridedBlock<T> block = joined(given);
  const bool did_fit = layout.fits;
  layout = {block.extents, block.strides, given.strides[0], fits(block, cells_)};
  misfits_ += static_cast<int>(did_fit) - static_cast<int>(layout.fits);
  if (std::is_const_v<T> && block.extents[0] == 1 && cells_ != 1) {
    layout.strides[0] = layout.cell_stride = 0;
  }
  return {block.data, block.extents[0], block.strides[0]};
}

// No known name holds either mark.
void Batch::add_input(std::string name) {
  add_column(inputs_, input_layouts_, signature_, '<', std::move(name));
}

void Batch::add_output(std::string name) {
  add_column(outputs_, output_layouts_, signature_, '>', std::move(name));
}

Batch& Batch::point_input(std::size_t place, const StridedBlock<const double>& values) {
  inputs_[place].array = lay_out(values, input_layouts_[place]);
  inputs_[place].constant.reset();
  knows_overwrites_ = false;
  return *this;
}

Batch& Batch::point_output(std::size_t place, const StridedBlock<double>& values) {
  outputs_[place].values = lay_out(values, output_layouts_[place]);
  knows_overwrites_ = false;
  return *this;
}

Batch& Batch::point_statuses(const StridedBlock<Status>& values) {
  statuses_ = lay_out(values, status_layout_);
  return *this;
}

Batch& Batch::input(std::string name, Strided<const double> values) {
  return input(std::move(name), as_block(values));
}

Batch& Batch::constant(std::string name, double value) {
  add_input(std::move(name));
  inputs_.back().constant = value;
  return *this;
}

Batch& Batch::output(std::string name, Strided<double> values) {
  return output(std::move(name), as_block(values));
}

Batch& Batch::status(Strided<Status> values) { return status(as_block(values)); }

void Batch::find_overwrites() {
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    output_layouts_[i].overwrites_input = std::ranges::any_of(
        inputs_, [&](const Input& input) { return input.array.data == outputs_[i].values.data; });
  }
  knows_overwrites_ = true;
}

Batch& Batch::shift(std::ptrdiff_t inputs_by, std::ptrdiff_t outputs_by,
                    std::ptrdiff_t statuses_by) {
  if (!knows_overwrites_ && inputs_by != outputs_by) find_overwrites();
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    advance(inputs_[i].array, inputs_by * input_layouts_[i].cell_stride);
  }
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    const Layout& layout = output_layouts_[i];
    advance(outputs_[i].values,
            (layout.overwrites_input ? inputs_by : outputs_by) * layout.cell_stride);
  }
  if (statuses_) advance(*statuses_, statuses_by * status_layout_.cell_stride);
  return *this;
}

}  // namespace radclosure
