/* radclosure for C99: moment closures for radiation hydrodynamics, in-process or on a server.
 *
 * A function that can fail returns RADCLOSURE_OK or an error code, and radclosure_last_error() then
 * gives the cause. No function exits, prints or throws. Text is copied; arrays are not. */
#ifndef RADCLOSURE_H
#define RADCLOSURE_H

/* NOLINTBEGIN(modernize-use-using): this is C */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Why a whole call failed. Later releases may add codes. */
enum {
  RADCLOSURE_OK = 0,
  RADCLOSURE_INVALID_ARGUMENT = 3,   /* The request is wrong. The outputs are untouched. */
  RADCLOSURE_DEADLINE_EXCEEDED = 4,  /* No server answered in time. */
  RADCLOSURE_RESOURCE_EXHAUSTED = 8, /* Past a server's limit, or out of memory. */
  RADCLOSURE_FORKED = 9,             /* A child of fork cannot call a server if its parent has. */
  RADCLOSURE_INTERNAL = 13,          /* A fault in radclosure. */
  RADCLOSURE_UNAVAILABLE = 14,       /* No server answers. */
  RADCLOSURE_UNAUTHENTICATED = 16    /* The server wants a token, or another one. */
};

/* The bits of a cell's status, which is 0 if all is well. Later releases may add bits. */
enum {
  RADCLOSURE_REPAIRED = 1,
  RADCLOSURE_LIMITED = 2,
  RADCLOSURE_UNPHYSICAL = 4,
  RADCLOSURE_FALLBACK = 8,
  RADCLOSURE_INVALID = 16,
  RADCLOSURE_COMPLEX_SPEEDS = 32,
  RADCLOSURE_OUTSIDE_TABLE = 64,
  RADCLOSURE_FAILED = 128,
  RADCLOSURE_UNANSWERED = 256,
  RADCLOSURE_OUTSIDE_RANGE = 512
};

/* The operations, for the functions that take one. */
enum { RADCLOSURE_EVALUATE = 0, RADCLOSURE_RELAX = 1, RADCLOSURE_INITIALIZE = 2 };

/* "major.minor.patch" */
const char* radclosure_version(void);

/* The cause of this thread's last failure. It lasts until its next. */
const char* radclosure_last_error(void);
/* For a binding in another language, whose own failures are then reported in the same way. */
void radclosure_set_last_error(const char* message);

/* Writes "ok", or names as in "repaired+limited", as snprintf would. Returns the whole length. */
size_t radclosure_status_text(uint32_t status, char* text, size_t size);

/* Options and batches are filled by setters. A create function returns NULL if memory runs out.
 * A setter's failure is also remembered, and fails whatever uses that object, so it is enough to
 * check there. Setting a name again replaces its value. Every destroy function accepts NULL. */

typedef struct radclosure_options radclosure_options;
radclosure_options* radclosure_options_create(void);
void radclosure_options_destroy(radclosure_options* options);
/* An option for connecting, spelled as on the command line, such as "deadline" or "threads". */
int radclosure_options_set(radclosure_options* options, const char* name, const char* value);

/* Computes in this process or on a server. Any number of threads may use one at once. */
typedef struct radclosure_evaluator radclosure_evaluator;
/* `address` is a server's, or "embedded". NULL and "" stand for the environment variable
 * RADCLOSURE_SERVER, and without that for "embedded". `options` may be NULL. */
int radclosure_connect(const char* address, const radclosure_options* options,
                       radclosure_evaluator** evaluator);
void radclosure_close(radclosure_evaluator* evaluator);

/* Zeroed memory for your arrays. A server on a unix socket shares it, so that they are never
 * copied; otherwise it is ordinary memory. It lasts until it is destroyed, whatever happens to the
 * server. */
typedef struct radclosure_region radclosure_region;
int radclosure_allocate(const radclosure_evaluator* evaluator, size_t bytes,
                        radclosure_region** region);
void* radclosure_region_data(const radclosure_region* region);
/* 1 if a server computes in it, and else 0. */
int radclosure_region_is_shared(const radclosure_region* region);
void radclosure_region_destroy(radclosure_region* region);

/* A closure with its options, and views of your arrays. It can be used any number of times, and its
 * names are looked up only once, even if you set them again. */
typedef struct radclosure_batch radclosure_batch;
radclosure_batch* radclosure_batch_create(size_t cells);
void radclosure_batch_destroy(radclosure_batch* batch);
/* The default is "grad14". */
int radclosure_batch_set_closure(radclosure_batch* batch, const char* closure);
/* One of the closure's options, such as "units". */
int radclosure_batch_set_option(radclosure_batch* batch, const char* name, const char* value);
int radclosure_batch_set_number(radclosure_batch* batch, const char* name, double value);
/* Cell i is values[i * stride]. The stride counts elements, and may be negative. An output may be
 * the same view as an input, to overwrite it; they must not overlap otherwise. */
int radclosure_batch_set_input(radclosure_batch* batch, const char* name, const double* values,
                               ptrdiff_t stride);
int radclosure_batch_set_output(radclosure_batch* batch, const char* name, double* values,
                                ptrdiff_t stride);
/* An input, and the output of the same name in its place. */
int radclosure_batch_set_update(radclosure_batch* batch, const char* name, double* values,
                                ptrdiff_t stride);
/* An input that is the same in every cell. */
int radclosure_batch_set_constant(radclosure_batch* batch, const char* name, double value);
int radclosure_batch_set_status(radclosure_batch* batch, uint32_t* values, ptrdiff_t stride);

/* The same for a block of a grid with 1, 2 or 3 axes, such as the cells inside its ghost zones.
 * Cell (i, j, k) is values[i * strides[0] + j * strides[1] + k * strides[2]], and the batch counts
 * i fastest. The extents multiply to the batch's cells. Both lists are copied. */
int radclosure_batch_set_input_block(radclosure_batch* batch, const char* name,
                                     const double* values, int axes, const size_t* extents,
                                     const ptrdiff_t* strides);
int radclosure_batch_set_output_block(radclosure_batch* batch, const char* name, double* values,
                                      int axes, const size_t* extents, const ptrdiff_t* strides);
int radclosure_batch_set_update_block(radclosure_batch* batch, const char* name, double* values,
                                      int axes, const size_t* extents, const ptrdiff_t* strides);
int radclosure_batch_set_status_block(radclosure_batch* batch, uint32_t* values, int axes,
                                      const size_t* extents, const ptrdiff_t* strides);

/* Moves the views by so many cells, as to the next pencil. A cell is a view's first stride.
 * Constants stay, and an output that overwrites an input moves with it. */
int radclosure_batch_shift(radclosure_batch* batch, ptrdiff_t inputs_by, ptrdiff_t outputs_by,
                           ptrdiff_t statuses_by);

/* Each fills the batch's outputs, and counts the cells whose status is not 0 in `not_ok`, which may
 * be NULL. After a server's failure, the cells that are not valid are RADCLOSURE_UNANSWERED. */
int radclosure_evaluate(const radclosure_evaluator* evaluator, const radclosure_batch* batch,
                        size_t* not_ok);
int radclosure_relax(const radclosure_evaluator* evaluator, const radclosure_batch* batch,
                     size_t* not_ok);
int radclosure_initialize(const radclosure_evaluator* evaluator, const radclosure_batch* batch,
                          size_t* not_ok);
int radclosure_run(const radclosure_evaluator* evaluator, int operation,
                   const radclosure_batch* batch, size_t* not_ok);

/* An operation that runs while you do other work. Leave its arrays alone until it is finished.
 * The batch may be changed or destroyed, and the evaluator closed, at once. */
typedef struct radclosure_call radclosure_call;
int radclosure_start(const radclosure_evaluator* evaluator, int operation,
                     const radclosure_batch* batch, radclosure_call** call);
/* 1 if radclosure_finish would not wait, and else 0. */
int radclosure_is_ready(const radclosure_call* call);
/* Waits, frees the call, and returns what radclosure_run would have. */
int radclosure_finish(radclosure_call* call, size_t* not_ok);

/* Each of these four gives text, which you pass to radclosure_free. `wanted` lists outputs or
 * their groups, as in "flux,G_E". Of the batch they use only the closure and its options. */

/* The names of the wanted columns, with commas between them. */
int radclosure_outputs(const radclosure_evaluator* evaluator, int operation,
                       const radclosure_batch* batch, const char* wanted, char** names);
/* The columns read and written, as JSON with the fields of the service's PlanResponse. */
int radclosure_plan(const radclosure_evaluator* evaluator, int operation,
                    const radclosure_batch* batch, const char* wanted, char** json);
/* The output that is the flux of a field m along axis 0, 1 or 2. `takes_c_squared` may be NULL. It
 * becomes 1 if dm/dt + c^2 div flux = -c^2 G + S, and 0 if dm/dt + div flux = -c G + S. */
int radclosure_flux_of(const radclosure_evaluator* evaluator, const radclosure_batch* batch,
                       const char* field, int axis, char** name, int* takes_c_squared);
/* All that the evaluator offers, as JSON with the fields of the service's DescribeResponse. */
int radclosure_describe(const radclosure_evaluator* evaluator, char** json);
void radclosure_free(char* text);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-use-using) */

#endif
