#include "star_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hdf5_hl.h>

#include <functional>
#include <numeric>
#include <stdexcept>

namespace hydro {
namespace {

// In cgs.
constexpr double kKilometre = 1e5, kMeV = 1.602176634e-6, kBoltzmann = 1.380649e-16;
constexpr double kRadiationConstant = 7.565733250e-15;

class File {
 public:
  explicit File(const std::string& path) : path_(path) {
    H5Eset_auto(H5E_DEFAULT, nullptr, nullptr);
    id_ = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
    if (id_ < 0) throw std::runtime_error(fmt::format("cannot open '{}' as HDF5", path));
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() { H5Fclose(id_); }

  // In the shape, 0 stands for any length of 3 or more.
  Field read(const char* name, const std::vector<hsize_t>& shape, double unit) const {
    int rank = 0;
    if (H5LTget_dataset_ndims(id_, name, &rank) < 0) fail(name, "is missing");
    std::vector<hsize_t> found(rank);
    H5LTget_dataset_info(id_, name, found.data(), nullptr, nullptr);
    if (!std::ranges::equal(found, shape,
                            [](hsize_t a, hsize_t b) { return b == 0 ? a > 2 : a == b; }))
      fail(name, fmt::format("has the shape ({}), which does not fit", fmt::join(found, ", ")));
    Field values(std::reduce(found.begin(), found.end(), hsize_t{1}, std::multiplies()));
    if (H5LTread_dataset_double(id_, name, values.data()) < 0) fail(name, "has no numbers");
    for (double& value : values) {
      if (!std::isfinite(value)) fail(name, "has a value that is not finite");
      value /= unit;
    }
    return values;
  }

  Field read_edges(const char* name, double unit) const {
    Field edges = read(name, {0}, unit);
    if (std::ranges::adjacent_find(edges, std::greater_equal()) != edges.end())
      fail(name, "does not rise");
    return edges;
  }

 private:
  [[noreturn]] void fail(const char* name, const std::string& fault) const {
    throw std::runtime_error(fmt::format("in '{}', the dataset {} {}", path_, name, fault));
  }

  std::string path_;
  hid_t id_;
};

}  // namespace

Star::Star(const std::string& path) {
  const File file(path);
  r_edges = file.read_edges("r_edges", kKilometre);
  bin_edges = file.read_edges("bin_edges", kMeV);
  const hsize_t cells = r_edges.size() - 1, energies = bins();
  kt = file.read("T", {cells}, kMeV / kBoltzmann);
  eta = file.read("eta", {cells}, 1);
  chi_a = file.read("chi_a", {cells, energies}, 1 / kKilometre);
  chi_s = file.read("chi_s", {cells, energies}, 1 / kKilometre);
  spectrum = file.read("spectrum", {cells, energies, 0},
                       kRadiationConstant * std::pow(kMeV / kBoltzmann, 4));
  powers = spectrum.size() / (cells * energies);
}

int Star::cell_at(double r) const {
  return static_cast<int>(std::ranges::upper_bound(r_edges, r) - r_edges.begin()) - 1;
}

double Star::moment(int cell, int l, int k, int first, int last) const {
  double sum = 0;
  for (int bin = first; bin < last; ++bin)
    sum += spectrum[(cell * bins() + bin) * powers + k] * std::pow(energy(bin), l - 1);
  return sum;
}

}  // namespace hydro
