#include <cmath>
#include <cstdlib>
#include <functional>
#include <vector>

#include "common/core/refuse.h"
#include "common/text/number_text.h"
#include "radclosure/radclosure.h"

namespace radclosure {
namespace {

struct Setting {
  const std::string& name;
  const std::string& text;

  double seconds() const {
    const std::optional<double> value = parse_number(text);
    if (!value || !(*value > 0)) fail("a positive number of seconds");
    return *value;
  }

  unsigned count() const {
    const std::optional<double> value = parse_number(text);
    if (!value || !(*value >= 0 && *value <= 4e9) || *value != std::floor(*value)) {
      fail("a whole number from 0 to 4e9");
    }
    return static_cast<unsigned>(*value);
  }

  void add_to(std::map<std::string, std::string>& files) const {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) fail("NAME=FILE");
    files[text.substr(0, equals)] = text.substr(equals + 1);
  }

  [[noreturn]] void fail(std::string_view form) const {
    refuse("option {} is {}; give {}", quote(name), quote(text), form);
  }
};

struct Setter {
  std::string_view name;
  std::function<void()> apply;
};

}  // namespace

ConnectOptions& ConnectOptions::set(const std::string& name, const std::string& value) {
  using Seconds = std::chrono::duration<double>;
  const Setting given = {name, value};
  const std::vector<Setter> setters = {
      {"threads", [&] { embedded.threads = given.count(); }},
      {"simd", [&] { embedded.simd_target = value; }},
      {"opacity-table", [&] { given.add_to(embedded.opacity_tables); }},
      {"deadline", [&] { remote.deadline = Seconds(given.seconds()); }},
      {"chunk-bytes", [&] { remote.chunk_bytes = given.count(); }},
  };
  for (const Setter& setter : setters) {
    if (setter.name != name) continue;
    setter.apply();
    return *this;
  }
  refuse("there is no option {} for connecting; those are {}", quote(name), names_of(setters));
}

std::unique_ptr<Evaluator> connect(const std::string& address, const ConnectOptions& options) {
  const char* const variable = std::getenv("RADCLOSURE_SERVER");
  const std::string chosen = address.empty() && variable != nullptr ? variable : address;
  if (chosen.empty() || chosen == kEmbedded) return open_embedded(options.embedded);
#ifdef RADCLOSURE_SERVICE
  return open_remote(chosen, options.remote);
#else
  refuse("cannot call the server at {}: this library was built with RADCLOSURE_SERVICE=OFF",
         quote(chosen));
#endif
}

}  // namespace radclosure
