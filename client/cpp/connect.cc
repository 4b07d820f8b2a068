#include <cmath>
#include <cstdlib>
#include <vector>

#include "common/core/number_text.h"
#include "common/core/refuse.h"
#include "common/core/text.h"
#include "radclosure/radclosure.h"

namespace radclosure {
namespace {

// An option's text, which is read by the type of its place.
struct Setting {
  const std::string& name;
  const std::string& text;

  void store(std::string& place) const { place = text; }

  void store(std::chrono::duration<double>& place) const {
    const std::optional<double> value = parse_number(text);
    if (!value || !(*value > 0)) fail("a positive number of seconds");
    place = std::chrono::duration<double>(*value);
  }

  template <std::unsigned_integral Count>
  void store(Count& place) const {
    const std::optional<double> value = parse_number(text);
    if (!value || !(*value >= 0 && *value <= 4e9) || *value != std::floor(*value)) {
      fail("a whole number from 0 to 4e9");
    }
    place = static_cast<Count>(*value);
  }

  void store(bool& place) const {
    const bool is_on = text == "on" || text == "true" || text == "1";
    if (!is_on && text != "off" && text != "false" && text != "0") fail("on or off");
    place = is_on;
  }

  void store(std::map<std::string, std::string>& files) const {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) fail("NAME=FILE");
    files[text.substr(0, equals)] = text.substr(equals + 1);
  }

  [[noreturn]] void fail(std::string_view form) const {
    refuse("option {} is {}; give {}", quote(name), quote(text), form);
  }
};

// Calls visit(name, value, default value).
template <class Visit>
void for_each_remote_option(ConnectOptions& options, const Visit& visit) {
  const RemoteOptions usual;
  RemoteOptions& remote = options.remote;
  visit("deadline", remote.deadline, usual.deadline);
  visit("stall", remote.stall, usual.stall);
  visit("chunk-bytes", remote.chunk_bytes, usual.chunk_bytes);
  visit("shared-memory", remote.shared_memory, usual.shared_memory);
  visit("fallback", options.fallback, false);
  visit("token-file", remote.token_file, usual.token_file);
  visit("tls-ca", remote.tls_ca, usual.tls_ca);
  visit("tls-cert", remote.tls_cert, usual.tls_cert);
  visit("tls-key", remote.tls_key, usual.tls_key);
  visit("tls-name", remote.tls_name, usual.tls_name);
}

std::unique_ptr<Evaluator> open_servers(const std::string& address, ConnectOptions options) {
  for_each_remote_option(options, [&](const std::string& name, auto& value, const auto& usual) {
    const std::string variable = variable_name("RADCLOSURE_" + name);
    const char* const text = std::getenv(variable.c_str());
    if (text == nullptr || *text == 0 || value != usual || options.given.contains(name)) return;
    Setting{variable, text}.store(value);
  });
#ifdef RADCLOSURE_SERVICE
  if (options.fallback) options.remote.fallback = open_embedded(options.embedded);
  return open_remote(address, options.remote);
#else
  if (options.fallback) return open_embedded(options.embedded);
  refuse(
      "cannot call the server at {}: this library computes only in-process; link libradclosure, "
      "from a build without RADCLOSURE_SERVICE=OFF",
      quote(address));
#endif
}

}  // namespace

ConnectOptions& ConnectOptions::set(const std::string& name, const std::string& value) {
  std::vector<std::string_view> others;
  bool is_known = false;
  const auto offer = [&](std::string_view option, auto& place, const auto&... /*usual*/) {
    if (option != name) return others.push_back(option);
    Setting{name, value}.store(place);
    is_known = true;
  };
  offer("threads", embedded.threads);
  offer("simd", embedded.simd_target);
  offer("opacity-table", embedded.opacity_tables);
  for_each_remote_option(*this, offer);
  if (!is_known) {
    refuse("there is no option {} for connecting; those are {}", quote(name),
           fmt::join(others, ", "));
  }
  given.insert(name);
  return *this;
}

std::unique_ptr<Evaluator> connect(const std::string& address, const ConnectOptions& options) {
  const char* const variable = std::getenv("RADCLOSURE_SERVER");
  const std::string chosen = address.empty() && variable != nullptr ? variable : address;
  if (chosen.empty() || chosen == kEmbedded) return open_embedded(options.embedded);
  return open_servers(chosen, options);
}

}  // namespace radclosure
