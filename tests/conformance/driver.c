#include <radclosure.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(int code) {
  if (code == RADCLOSURE_OK) return;
  fprintf(stderr, "%s\n", radclosure_last_error());
  exit(code);
}

static size_t count_items(const char* list) {
  size_t count = 1;
  for (; *list; ++list) count += *list == ',';
  return count;
}

static void run(const radclosure_evaluator* evaluator, char** words) {
  const size_t inputs = count_items(words[3]), outputs = count_items(words[4]);
  const size_t cells = strtoul(words[5], NULL, 10);
  double* in = malloc(cells * inputs * sizeof *in);
  double* out = malloc(cells * outputs * sizeof *out);
  uint32_t* status = malloc(cells * sizeof *status);
  FILE* file = fopen(words[6], "rb");
  if (fread(in, sizeof *in, cells * inputs, file) != cells * inputs) exit(1);
  fclose(file);

  radclosure_batch* batch = radclosure_batch_create(cells);
  radclosure_batch_set_closure(batch, words[1]);
  for (char* name = strtok(words[2], "="); name; name = strtok(NULL, "=")) {
    radclosure_batch_set_option(batch, name, strtok(NULL, ","));
  }
  for (size_t i = 0; i < inputs; ++i) {
    radclosure_batch_set_input(batch, strtok(i ? NULL : words[3], ","), in + i, (ptrdiff_t)inputs);
  }
  for (size_t i = 0; i < outputs; ++i) {
    radclosure_batch_set_output(batch, strtok(i ? NULL : words[4], ","), out + i,
                                (ptrdiff_t)outputs);
  }
  radclosure_batch_set_status(batch, status, 1);
  check(strcmp(words[0], "evaluate") == 0 ? radclosure_evaluate(evaluator, batch, NULL)
        : strcmp(words[0], "relax") == 0  ? radclosure_relax(evaluator, batch, NULL)
                                          : radclosure_initialize(evaluator, batch, NULL));
  for (long more = words[8] ? strtol(words[8], NULL, 10) : 0; more > 0; --more) {
    check(radclosure_evaluate(evaluator, batch, NULL));
  }
  radclosure_batch_destroy(batch);

  file = fopen(words[7], "wb");
  fwrite(out, sizeof *out, cells * outputs, file);
  fwrite(status, sizeof *status, cells, file);
  fclose(file);
  free(in);
  free(out);
  free(status);
}

int main(int argc, char** argv) {
  radclosure_evaluator* evaluator = NULL;
  check(radclosure_connect(NULL, NULL, &evaluator));
  if (argc == 2) {
    char* json = NULL;
    check(radclosure_describe(evaluator, &json));
    puts(json);
    radclosure_free(json);
  } else {
    run(evaluator, argv + 1);
  }
  radclosure_close(evaluator);
  return 0;
}
