#include "ranks.h"

#ifdef HYDRO_MPI
#include <mpi.h>
#endif

#include <array>
#include <cstdlib>
#include <numeric>
#include <stdexcept>

namespace hydro {
namespace {

// Starting MPI without a launcher is slow, and fails on some login nodes.
bool is_launched() {
  return std::ranges::any_of(
      std::array{"OMPI_COMM_WORLD_SIZE", "PMI_RANK", "PMIX_RANK", "PALS_RANKID"},
      [](const char* name) { return std::getenv(name) != nullptr; });
}

}  // namespace

Grid Ranks::slab_of(const Grid& whole) const {
  if (whole.nx < size_ * Grid::kGhosts)
    throw std::runtime_error("each rank needs two cells along x");
  const auto start_of = [&](long rank) { return static_cast<int>(whole.nx * rank / size_); };
  Grid slab = whole;
  slab.first = start_of(rank_);
  slab.nx = start_of(rank_ + 1) - slab.first;
  return slab;
}

#ifdef HYDRO_MPI

Ranks::Ranks() : is_launched_(is_launched()) {
  if (!is_launched_) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);  // gRPC has threads
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
}

Ranks::~Ranks() {
  if (is_launched_) MPI_Finalize();
}

void Ranks::exchange(std::span<std::byte> values, std::size_t ghost_bytes) const {
  const int below = rank_ > 0 ? rank_ - 1 : MPI_PROC_NULL;
  const int above = rank_ + 1 < size_ ? rank_ + 1 : MPI_PROC_NULL;
  const auto shift = [&](std::size_t from, int taker, std::size_t to, int giver) {
    const auto count = static_cast<int>(ghost_bytes);
    MPI_Sendrecv(&values[from], count, MPI_BYTE, taker, 0, &values[to], count, MPI_BYTE, giver, 0,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  };
  shift(ghost_bytes, below, values.size() - ghost_bytes, above);
  shift(values.size() - 2 * ghost_bytes, above, 0, below);
}

Field Ranks::gather(const Field& part) const {
  if (is_alone()) return part;
  const auto count = static_cast<int>(part.size());
  std::vector<int> counts(size_);
  std::vector<int> starts(size_);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  Field whole(starts.back() + counts.back());
  MPI_Allgatherv(part.data(), count, MPI_DOUBLE, whole.data(), counts.data(), starts.data(),
                 MPI_DOUBLE, MPI_COMM_WORLD);
  return whole;
}

std::uint32_t Ranks::unite(std::uint32_t bits) const {
  std::uint32_t all = bits;
  if (!is_alone()) MPI_Allreduce(&bits, &all, 1, MPI_UINT32_T, MPI_BOR, MPI_COMM_WORLD);
  return all;
}

void Ranks::abandon() const {
  if (!is_alone()) MPI_Abort(MPI_COMM_WORLD, 1);
}

#else

Ranks::Ranks() : is_launched_(is_launched()) {
  if (is_launched_) throw std::runtime_error("this program was built without MPI");
}
Ranks::~Ranks() = default;
void Ranks::exchange(std::span<std::byte> /*values*/, std::size_t /*ghost_bytes*/) const {}
Field Ranks::gather(const Field& part) const { return part; }
std::uint32_t Ranks::unite(std::uint32_t bits) const { return bits; }
void Ranks::abandon() const {}

#endif

}  // namespace hydro
