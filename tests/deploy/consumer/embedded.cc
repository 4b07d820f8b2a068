#include <radclosure/embedded.h>

#include <cstdio>

int main() {
  double pxx = 0;
  radclosure::Batch batch(1);
  batch.constant("E", 3).constant("Fx", 0).constant("Fy", 0).constant("Fz", 0);
  radclosure::open_embedded()->evaluate({"m1"}, batch.output("Pxx", {&pxx, 1}));
  std::printf("%f\n", pxx);
}
