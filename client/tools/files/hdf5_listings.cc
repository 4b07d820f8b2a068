#include "client/tools/files/hdf5_listings.h"

#include <algorithm>
#include <numeric>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::files::hdf5 {
namespace {

// The strings of the first of these attributes that has any, in any case and with any underscores.
std::vector<std::string> first_list_on(hid_t object, std::string_view attributes) {
  const std::vector<std::string> present = attributes_of(object);
  for (const std::string_view wanted : words(attributes)) {
    const auto attribute = std::ranges::find(present, wanted, [](const std::string& name) {
      std::string letters = lower_case(name);
      std::erase_if(letters, [](char c) { return c == '_' || c == ' '; });
      return letters;
    });
    if (attribute == present.end()) continue;
    std::vector<std::string> texts = texts_attribute(object, attribute->c_str());
    if (!texts.empty()) return texts;
  }
  return {};
}

std::vector<std::string> parted_at_commas(std::vector<std::string> texts) {
  if (texts.size() != 1) return texts;
  const std::vector<std::string_view> parts = split(texts.front(), ',');
  return {parts.begin(), parts.end()};
}

Listings shared_out(hid_t holder, const char* datasets_attribute, const char* counts_attribute,
                    const char* names_attribute, const Listing& all,
                    std::vector<std::string>& doubts) {
  const std::vector<std::string> datasets = texts_attribute(holder, datasets_attribute);
  const std::vector<double> counts = number_attribute(holder, counts_attribute);
  if (counts.size() != datasets.size() ||
      !std::ranges::all_of(counts, [](double count) { return count >= 0; }) ||
      std::accumulate(counts.begin(), counts.end(), 0.0) != static_cast<double>(all.names.size())) {
    doubts.push_back(fmt::format("its attributes {}, {} and {} disagree", datasets_attribute,
                                 counts_attribute, names_attribute));
    return {};
  }
  Listings listings;
  std::size_t next = 0;
  for (std::size_t i = 0; i < datasets.size(); ++i) {
    Listing own;
    for (const std::size_t end = next + static_cast<std::size_t>(counts[i]); next < end; ++next) {
      own.names.push_back(all.names[next]);
      own.units.push_back(all.unit(next));
    }
    listings.emplace_back(datasets[i], std::move(own));
  }
  return listings;
}

Shape shape_if_any(hid_t group, const std::string& name) {
  const Id dataset = Id::if_valid(H5Dopen2(group, name.c_str(), H5P_DEFAULT));
  return dataset >= 0 ? shape_of(dataset) : Shape();
}

}  // namespace

std::string Listing::unit(std::size_t index) const {
  if (units.empty()) return "";
  if (units.size() == names.size() && index < units.size()) return units[index];
  if (std::ranges::adjacent_find(units, std::not_equal_to()) == units.end()) return units.front();
  return fmt::to_string(fmt::join(units, ", "));
}

std::vector<std::string> units_on(hid_t object) {
  std::vector<std::string> units = parted_at_commas(
      first_list_on(object, "variableunits varunits componentunits fieldunits columnunits"));
  if (units.size() > 1) return units;
  for (const char* name : kUnitAttributes) {
    if (std::vector<std::string> own = texts_attribute(object, name); !own.empty()) units = own;
  }
  return parted_at_commas(units);
}

// An attribute has a list of names, or one text with commas or spaces.
Listing listing_on(hid_t object) {
  Listing listing = {parted_at_commas(
      first_list_on(object,
                    "variablenames varnames variables componentnames components fieldnames fields "
                    "columnnames columns names labels"))};
  if (listing.names.size() == 1) {
    const std::string text = listing.names.front();
    const std::vector<std::string_view> parts = words(text);
    listing.names.assign(parts.begin(), parts.end());
  }
  // A single one on a group may be a system's name, or of something else.
  if (std::vector<std::string> units = units_on(object); units.size() > 1) listing.units = units;
  return listing;
}

Listings athena_listings(hid_t group, std::vector<std::string>& doubts) {
  Listings listings =
      shared_out(group, "DatasetNames", "NumVariables", "VariableNames", listing_on(group), doubts);
  for (auto& [dataset, listing] : listings) listing.axis = 0;
  return listings;
}

// The axes are the block, any of the components, z, y and x. Before there was an
// OutputFormatVersion, every dataset had its components last.
Listings parthenon_listings(hid_t group, std::vector<std::string>& doubts) {
  constexpr std::size_t kCellAxes = 4;
  const Id info = Id::if_valid(H5Gopen2(group, "Info", H5P_DEFAULT));
  if (info < 0 || !has_attribute(info, "OutputDatasetNames")) return {};
  Listings listings = shared_out(info, "OutputDatasetNames", "NumComponents", "ComponentNames",
                                 {texts_attribute(info, "ComponentNames")}, doubts);
  const auto all_are_on = [&](std::size_t axis) {
    return std::ranges::all_of(listings, [&](const auto& one) {
      const Shape shape = shape_if_any(group, one.first);
      return shape.size() == kCellAxes + 1 && shape[axis] == one.second.names.size();
    });
  };
  const bool may_be_last = !has_attribute(info, "OutputFormatVersion") && all_are_on(kCellAxes);
  const bool is_in_doubt = may_be_last && all_are_on(1);
  std::erase_if(listings,
                [&](const auto& one) { return shape_if_any(group, one.first).size() < kCellAxes; });
  for (auto& [dataset, listing] : listings) {
    const Shape shape = shape_if_any(group, dataset);
    const std::size_t axis = may_be_last ? kCellAxes : 1;
    if (!is_in_doubt) listing.axis = axis;
    listing.span = shape.size() - kCellAxes;
    const auto first = shape.begin() + static_cast<std::ptrdiff_t>(axis);
    const std::uint64_t count =
        cells_in({first, first + static_cast<std::ptrdiff_t>(listing.span)});
    if (count == listing.names.size()) continue;
    // Some versions give a whole vector one name.
    constexpr std::uint64_t kMostComponents = 4096;
    listing.names.clear();
    for (std::uint64_t i = 0; i < std::min(count, kMostComponents); ++i) {
      listing.names.push_back(fmt::format("{}_{}", dataset, i));
    }
  }
  return listings;
}

bool has_unknown_scale(hid_t group, const std::string& path) {
  const Id dataset(H5Dopen2(group, path.c_str(), H5P_DEFAULT), "HDF5");
  if (H5Tget_class(Id(H5Dget_type(dataset), "HDF5")) != H5T_INTEGER ||
      has_attribute(dataset, "scale_factor")) {
    return false;
  }
  const Id holder(H5Gopen2(group, (folder_of(path) + ".").c_str(), H5P_DEFAULT), "HDF5");
  return has_attribute(holder, "NumVariables") &&
         std::ranges::count(texts_attribute(holder, "DatasetNames"), last_name_in(path)) > 0;
}

}  // namespace radclosure::files::hdf5
