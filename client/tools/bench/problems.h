#pragma once

#include <map>
#include <string>
#include <vector>

namespace radclosure::bench {

/// Seeded photon fields of one kind, in natural units, whose moments are known exactly.
struct Problem {
  std::string name;
  /// The fields of every order and an occupancy of 0. Where there is a place to speak of, also
  /// the gradient of E and the opacity. A star on a bath also has the sets "star" and "bath".
  std::map<std::string, std::vector<double>> inputs;
  /// Pxx … Pzz
  std::map<std::string, std::vector<double>> pressure;

  std::size_t cells() const { return inputs.at("E").size(); }
};

std::vector<Problem> exact_problems(std::size_t cells);

}  // namespace radclosure::bench
