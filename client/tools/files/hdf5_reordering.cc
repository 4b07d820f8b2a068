#include "client/tools/files/hdf5_reordering.h"

namespace radclosure::files::hdf5 {

std::vector<Piece> pieces_of(const Grid& grid, const AxisOrder& order, std::uint64_t first,
                             std::uint64_t count) {
  std::vector<Piece> pieces;
  for (const Box& slab : slabs_of(grid.inner, first, count)) {
    Piece piece = {{Shape(order.size()), Shape(order.size(), 1)}, {0}};
    // The step in the box for one along each of the cells' axes.
    Shape steps(grid.inner.size());
    std::uint64_t step = 1;
    for (std::size_t own = order.size(); own-- > 0;) {
      const std::optional<std::size_t> axis = order[own];
      if (!axis) continue;
      piece.box.corner[own] = grid.ghosts[*axis] + slab.corner[*axis];
      piece.box.lengths[own] = slab.lengths[*axis];
      steps[*axis] = std::exchange(step, step * slab.lengths[*axis]);
    }
    piece.places.reserve(cells_in(slab.lengths));
    for (std::size_t axis = steps.size(); axis-- > 0;) {
      const std::size_t faster = piece.places.size();
      for (std::size_t i = faster; i < faster * slab.lengths[axis]; ++i) {
        piece.places.push_back(piece.places[i - faster] + steps[axis]);
      }
    }
    pieces.push_back(std::move(piece));
  }
  return pieces;
}

Shape ReorderedWriter::shape() const {
  Shape lengths;
  for (const std::optional<std::size_t>& axis : order_) {
    lengths.push_back(axis ? grid_.inner[*axis] : 1);
  }
  return lengths;
}

void ReorderedWriter::add(hid_t dataset, const std::vector<double>& values,
                          const std::string& what) {
  pending_.insert(pending_.end(), values.begin(), values.end());
  if (pending_.size() < most_rows_ && done_ + pending_.size() < cells_in(grid_.inner)) return;
  auto next = pending_.begin();
  for (const auto& [box, places] : pieces_of(grid_, order_, done_, pending_.size())) {
    std::vector<double> stored(places.size());
    for (const std::uint32_t place : places) stored[place] = *next++;
    const Id cells = select_cells_in_box(shape(), box.corner, box.lengths, 0, stored.size());
    checked(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, space_of(box.lengths), cells, H5P_DEFAULT,
                     stored.data()),
            what);
  }
  done_ += pending_.size();
  pending_.clear();
}

}  // namespace radclosure::files::hdf5
