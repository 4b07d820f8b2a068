#include <pthread.h>
#include <sys/resource.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>

#include "client/tools/cli/commands.h"
#include "client/tools/files/output_file.h"
#include "server/logging.h"

namespace radclosure::cli {
namespace {

// Holds the server's address while it serves. A reader never sees half of it.
class AddressFile {
 public:
  AddressFile(std::string path, std::string address)
      : path_(std::move(path)), address_(std::move(address)) {
    files::OutputFile file(path_);
    file.write(address_ + "\n");
    file.commit();
  }
  AddressFile(const AddressFile&) = delete;
  AddressFile& operator=(const AddressFile&) = delete;

  // A newer server may have taken the file over.
  ~AddressFile() {
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(std::filesystem::symlink_status(path_, ignored))) return;
    std::string found;
    std::getline(std::ifstream(path_), found);
    if (found == address_) std::filesystem::remove(path_, ignored);
  }

 private:
  std::string path_;
  std::string address_;
};

// Each client takes a descriptor, and the usual soft limit is 1024.
void allow_many_clients() {
  rlimit files = {};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

// A signal's default action does nothing to process 1, as which a server runs in a container.
void end_at_once(int number) {
  std::raise(number);
  std::_Exit(128 + number);
}

}  // namespace

void run_serve(const ServeCommand& command) {
  // Blocked before any thread starts, so that only sigwait takes them.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGTERM);
  sigaddset(&stop_signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  // The server outlives whatever reads its log.
  std::signal(SIGPIPE, SIG_IGN);

  allow_many_clients();

  const server::Server server(command.options,
                              server::open_log(command.log_level, command.log_format == "json"));
  std::optional<AddressFile> address_file;
  if (!command.address_file.empty()) address_file.emplace(command.address_file, server.address());

  int received = 0;
  sigwait(&stop_signals, &received);
  struct sigaction at_second_signal = {};
  at_second_signal.sa_handler = end_at_once;
  at_second_signal.sa_flags = SA_RESETHAND | SA_NODEFER;
  for (const int number : {SIGTERM, SIGINT}) sigaction(number, &at_second_signal, nullptr);
  pthread_sigmask(SIG_UNBLOCK, &stop_signals, nullptr);
}

}  // namespace radclosure::cli
