#include "common/wire/mapping.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <random>
#include <system_error>

namespace radclosure::wire {
namespace {

constexpr int kSeals = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL;

void require(bool success) {
  if (!success) throw std::system_error(errno, std::generic_category());
}

std::string random_name() {
  std::random_device random;
  return fmt::format("radclosure-{:08x}{:08x}{:08x}", random(), random(), random());
}

void check_link(const std::string& path, const std::string& name) {
  if (std::filesystem::read_symlink(path) == "/memfd:" + name + " (deleted)") return;
  throw std::system_error(ESRCH, std::generic_category());
}

int open_region(const std::string& path, const std::string& name) {
  check_link(path, name);
  return open(path.c_str(), O_RDWR | O_CLOEXEC);
}

std::byte* map(void* place, std::size_t bytes, int flags, int descriptor) {
  void* const data = mmap(place, bytes, PROT_READ | PROT_WRITE, flags, descriptor, 0);
  require(data != MAP_FAILED);  // NOLINT(performance-no-int-to-ptr): the system's constant
  return static_cast<std::byte*>(data);
}

}  // namespace

Mapping::Mapping(std::size_t bytes)
    : name_(random_name()),
      file_{memfd_create(name_.c_str(), MFD_CLOEXEC | MFD_ALLOW_SEALING)},
      size_(bytes) {
  const int file = file_.descriptor;
  require(file >= 0 && fchmod(file, S_IRUSR | S_IWUSR) == 0 &&
          ftruncate(file, static_cast<off_t>(bytes)) == 0 && fcntl(file, F_ADD_SEALS, kSeals) == 0);
  data_ = map(nullptr, bytes, MAP_SHARED, file);
}

Mapping::Mapping(const std::string& path, std::string name, std::size_t bytes)
    : name_(std::move(name)), file_{open_region(path, name_)}, size_(bytes) {
  struct stat found = {};
  require(file_.descriptor >= 0 && fstat(file_.descriptor, &found) == 0);
  check_link(this->path(), name_);
  if (static_cast<std::size_t>(found.st_size) != bytes ||
      (fcntl(file_.descriptor, F_GET_SEALS) & kSeals) != kSeals) {
    throw std::system_error(EINVAL, std::generic_category());
  }
  data_ = map(nullptr, bytes, MAP_SHARED, file_.descriptor);
}

Mapping::~Mapping() { munmap(data_, size_); }

Mapping::File::~File() {
  if (descriptor >= 0) close(descriptor);
}

std::string Mapping::path() const {
  return fmt::format("/proc/{}/fd/{}", getpid(), file_.descriptor);
}

// A private page follows the file until it is first written. The write changes nothing, even if
// another thread is using the page.
void Mapping::make_private() const {
  map(data_, size_, MAP_PRIVATE | MAP_FIXED, file_.descriptor);
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  for (std::size_t offset = 0; offset < size_; offset += page) {
    __atomic_fetch_add(reinterpret_cast<volatile char*>(data_ + offset), 0, __ATOMIC_SEQ_CST);
  }
}

}  // namespace radclosure::wire
