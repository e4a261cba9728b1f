// What the parts of the addon share. Kernels work in one memory, and an address is a byte's distance from its start.
#pragma once
#include <stdbool.h>
#include <stdint.h>

typedef uint64_t word __attribute__((aligned(1), may_alias));

// An address is checked against the limit, and then a constant is added. This much after the limit is ours too.
#define SLACK 65536
#define MOST_THREADS 64

// Gives false, and stops, on meeting an address beyond the limit.
typedef bool Routine(char *memory, word limit, word a, word b, word c);

typedef struct {
  const char *key;
  Routine *run;
} Kernel;

// These are generated, and only they use the wide instructions.
extern const Kernel kernels[];
extern const word kernel_count, vector_bytes;

// Independent tasks, each of which makes the same calls. A call is two words: a kernel, and the address of its arguments.
typedef struct {
  char *memory;
  word limit, tasks, threads, scratch, scratch_step, calls, call_count;
} Pass;

typedef struct Pool Pool;

Pool *pool_create(void);
void pool_destroy(Pool *pool);
// Gives false if a kernel did. `waiting` gets the milliseconds for which the caller had nothing left to do.
bool pool_run(Pool *pool, const Pass *pass, double *waiting);
