// What attributes say of the variables that lie side by side in a dataset.
#pragma once

#include "client/tools/files/hdf5.h"

namespace radclosure::files::hdf5 {

struct Listing {
  std::vector<std::string> names = {};
  std::vector<std::string> units = {};
  /// The first of the axes that they are on, if the code fixes it, and the number of those.
  std::optional<std::size_t> axis = std::nullopt;
  std::size_t span = 1;

  /// If the units differ and are not one for each name, this is all of them, which no check knows.
  std::string unit(std::size_t index) const;
};

/// Each with the name of its dataset.
using Listings = std::vector<std::pair<std::string, Listing>>;

/// The unit of a dataset or group, or the list of its variables' units.
std::vector<std::string> units_on(hid_t object);
Listing listing_on(hid_t object);

/// These codes list all names at once, and say how many each dataset has. `doubts` gets the reason
/// why any are left out.
Listings athena_listings(hid_t group, std::vector<std::string>& doubts);
Listings parthenon_listings(hid_t group, std::vector<std::string>& doubts);

/// Whether Athena++ has spread a dataset's values over the integers, and nothing says how.
bool has_unknown_scale(hid_t group, const std::string& path);

}  // namespace radclosure::files::hdf5
