/* Closes three cells: on the server that RADCLOSURE_SERVER names, or else in-process. */
#include <radclosure.h>
#include <stdio.h>

int main(void) {
  double u[3][4] = {{3, 0, 0, 0}, {1, 0.5, 0, 0}, {1, 1, 0, 0}}, pxx[3];
  const char* names[4] = {"E", "Fx", "Fy", "Fz"};

  radclosure_batch* batch = radclosure_batch_create(3);
  radclosure_batch_set_closure(batch, "m1");
  radclosure_batch_set_option(batch, "units", "natural");
  for (int i = 0; i < 4; ++i) radclosure_batch_set_input(batch, names[i], &u[0][i], 4);
  radclosure_batch_set_output(batch, "Pxx", pxx, 1);

  radclosure_evaluator* evaluator = NULL;
  int error = radclosure_connect(NULL, NULL, &evaluator);
  if (!error) error = radclosure_evaluate(evaluator, batch, NULL);

  if (error) fprintf(stderr, "%s\n", radclosure_last_error());
  for (int i = 0; i < 3 && !error; ++i) printf("%f\n", pxx[i]);
  radclosure_batch_destroy(batch);
  radclosure_close(evaluator);
  return error ? 1 : 0;
}
