#include "tests/support/states.h"

#include <iterator>
#include <limits>

#include "tests/support/fields.h"

namespace radclosure::test {
namespace {

Cell trouble(Cell cell, RandomFields& random) {
  const auto victim = std::next(
      cell.begin(), static_cast<int>(random.uniform(0, static_cast<double>(cell.size()))));
  switch (static_cast<int>(random.uniform(0, 12))) {
    case 0:
      victim->second = std::numeric_limits<double>::quiet_NaN();
      return cell;
    case 1:
      victim->second = std::numeric_limits<double>::infinity();
      return cell;
    case 2:
      victim->second *= -30;
      return cell;
    case 3:
      victim->second = 0;
      return cell;
    case 4:
      return with(cell, fields(Moments()));
    case 5:
      return with(cell, fields(exact::star({1, 2, 5}, random.direction(), 0)));
    default:
      return cell;
  }
}

Cell physical_state(RandomFields& random) {
  const Cell radiation = fields(random.mixed());
  const Vector3d v = random.velocity(0.8);
  return with(radiation, gas(v, random.uniform(0.5, 2), 0.7, 0.4));
}

}  // namespace

Table physical_states(std::size_t cells, std::uint64_t seed) {
  RandomFields random(seed);
  Table table;
  while (table.size() < cells) table.add(physical_state(random));
  return table;
}

Table troubled_states(std::size_t cells, std::uint64_t seed) {
  RandomFields random(seed);
  Table table;
  while (table.size() < cells) table.add(trouble(physical_state(random), random));
  return table;
}

}  // namespace radclosure::test
