#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace radclosure::bench {

/// A new folder, removed with all that it holds.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  std::string operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

/// `radclosure serve` as a child process, which never outlives the thread that made it.
class ServerProcess {
 public:
  /// Returns once the server listens. Throws if it does not.
  ServerProcess(const std::string& executable, const std::vector<std::string>& flags);
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;
  ~ServerProcess();

  const std::string& address() const { return address_; }
  pid_t pid() const { return pid_; }
  std::string address_file() const { return folder_ / "address"; }
  /// The most memory that it has had resident, in units of 10⁶ bytes.
  double peak_megabytes() const;

  void signal(int number) const;
  /// Waits for it to end. Returns its exit code, or 128 plus the signal that ended it.
  int wait();

 private:
  ScratchFolder folder_;
  pid_t pid_ = 0;
  std::string address_;
};

}  // namespace radclosure::bench
