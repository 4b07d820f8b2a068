#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "common/core/recipe.h"

namespace radclosure {

/// A recipe that a stage of another, its host, runs on trial values as often as it likes.
/// It has a tile of its own among the host's rows. Its inputs become the host's too.
class Subroutine {
 public:
  /// An input's row in the host's tile, and in the subroutine's.
  struct Link {
    RowIndex host, own;
  };

  Subroutine(Recipe& host, const Recipe& inner);

  /// The same, with further rows of its own.
  Subroutine copy_in(Recipe& host) const;

  /// The cells must be a whole number of vectors.
  Tile tile_in(const Tile& host, std::size_t cells) const {
    return {.rows = host.rows + first_, .cells = cells, .filled = cells};
  }
  /// Runs every stage. The statuses start as ok.
  void run(Tile& own) const;

  const std::vector<Link>& links() const { return links_; }
  /// Rows of the subroutine's tile.
  std::optional<RowIndex> input(std::string_view name) const { return find(inputs_, name); }
  std::optional<RowIndex> output(std::string_view name) const { return find(outputs_, name); }

 private:
  static std::optional<RowIndex> find(const std::vector<Recipe::Slot>& slots,
                                      std::string_view name);

  std::size_t rows_;
  RowIndex first_;
  std::vector<Stage> stages_;
  bool may_take_long_;
  std::vector<Recipe::Slot> inputs_;
  std::vector<Recipe::Slot> outputs_;
  std::vector<Link> links_;
};

}  // namespace radclosure
