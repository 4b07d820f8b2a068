// Closes an array of structs, in-process or on the server named by the first argument.
#include <radclosure/radclosure.h>

#include <iostream>
#include <vector>

struct Cell {
  double e, fx, pxx;
  radclosure::Status status;
};

int main(int argc, char** argv) try {
  using radclosure::member;
  std::vector<Cell> cells = {{3, 0, 0, 0}, {1, 0.5, 0, 0}, {1, 2, 0, 0}};

  radclosure::Batch batch(cells.size());
  batch.input("E", member(cells, &Cell::e)).input("Fx", member(cells, &Cell::fx));
  batch.constant("Fy", 0).constant("Fz", 0);
  batch.output("Pxx", member(cells, &Cell::pxx)).status(member(cells, &Cell::status));

  const auto evaluator = radclosure::connect(argc > 1 ? argv[1] : "");
  evaluator->evaluate({"m1", {{"units", "natural"}}}, batch);

  for (const Cell& cell : cells) {
    std::cout << cell.pxx << ' ' << radclosure::status_text(cell.status) << '\n';
  }
} catch (const radclosure::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
