// Closes an array of structs: on the server that RADCLOSURE_SERVER names, or else in-process.
#include <radclosure/radclosure.h>

#include <cstdio>
#include <vector>

struct Cell {
  double e, fx, pxx;
};

int main() try {
  using radclosure::member;
  std::vector<Cell> cells = {{3, 0, 0}, {1, 0.5, 0}, {1, 1, 0}};

  radclosure::Batch batch(cells.size());
  batch.input("E", member(cells, &Cell::e)).input("Fx", member(cells, &Cell::fx));
  batch.constant("Fy", 0).constant("Fz", 0).output("Pxx", member(cells, &Cell::pxx));
  radclosure::connect()->evaluate({"m1", {{"units", "natural"}}}, batch);

  for (const Cell& cell : cells) std::printf("%f\n", cell.pxx);
} catch (const radclosure::Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
