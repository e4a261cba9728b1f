// The addon's functions, which lib/compute/native/addon.ts describes. The build defines INSTRUCTIONS and IS_SUPPORTED.
#define NAPI_VERSION 8
#include <node_api.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "engine.h"

#define HUGE_PAGE (1ul << 21)
#define MOST_ARGUMENTS 6

// Each JavaScript thread that loads the addon has its own.
typedef struct {
  char *mapping, *memory;
  word reserved, limit;
  Pool *pool;
} Engine;

static word whole_pages(word bytes) { return (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE; }

// With room for the slack, and for starting on a huge page.
static word mapped_bytes(word reserved) { return whole_pages(reserved + SLACK) + HUGE_PAGE; }

static bool holds(const Engine *engine, word address, word bytes) {
  return engine->limit > 0 && address <= engine->limit && bytes <= engine->limit - address;
}

static napi_value refuse(napi_env env, const char *message) {
  napi_throw_range_error(env, NULL, message);
  return NULL;
}

static const char OUTSIDE[] = "The addon was given an offset or a length outside its memory.";

static napi_value number(napi_env env, double value) {
  napi_value result = NULL;
  napi_create_double(env, value, &result);
  return result;
}

static napi_value text(napi_env env, const char *value) {
  napi_value result = NULL;
  napi_create_string_utf8(env, value, NAPI_AUTO_LENGTH, &result);
  return result;
}

static napi_value reserve(napi_env env, Engine *engine, const word *given) {
  if (engine->mapping) return refuse(env, "The addon's memory is reserved already.");
  char *mapping = mmap(NULL, mapped_bytes(given[0]), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapping == MAP_FAILED) return refuse(env, "The system has no addresses for the addon's memory.");
  // Huge pages are far quicker to touch for the first time, and to stride over. The system may decline.
  madvise(mapping, mapped_bytes(given[0]), MADV_HUGEPAGE);
  engine->mapping = mapping;
  engine->memory = (char *)whole_pages((word)mapping);
  engine->reserved = given[0];
  return NULL;
}

static napi_value grow_to(napi_env env, Engine *engine, const word *given) {
  if (given[0] <= engine->limit) return NULL;
  if (given[0] > engine->reserved || mprotect(engine->memory, given[0] + SLACK, PROT_READ | PROT_WRITE))
    return refuse(env, "The addon's memory cannot grow so far.");
  engine->limit = given[0];
  return NULL;
}

static napi_value discard_from(napi_env env, Engine *engine, const word *given) {
  if (!holds(engine, given[0], 0)) return refuse(env, OUTSIDE);
  word first = whole_pages(given[0]);
  bool is_done = first < engine->limit && !madvise(engine->memory + first, engine->limit - first, MADV_DONTNEED);
  return number(env, is_done ? first : engine->limit);
}

static napi_value view(napi_env env, Engine *engine, const word *given) {
  napi_value buffer;
  if (!holds(engine, given[0], given[1])) return refuse(env, OUTSIDE);
  if (napi_create_external_arraybuffer(env, engine->memory + given[0], given[1], NULL, NULL, &buffer) != napi_ok)
    return refuse(env, "This runtime cannot make a buffer on the addon's memory.");
  return buffer;
}

static napi_value call(napi_env env, Engine *engine, const word *given) {
  bool is_done = holds(engine, 0, 0) && given[0] < kernel_count &&
                 kernels[given[0]].run(engine->memory, engine->limit, given[1], given[2], given[3]);
  return is_done ? NULL : refuse(env, OUTSIDE);
}

static napi_value run(napi_env env, Engine *engine, const word *given) {
  Pass pass = {engine->memory, engine->limit, given[0], given[1], given[2], given[3], given[4], given[5]};
  double waiting;
  bool is_done = pass.tasks <= UINT32_MAX && pass.threads >= 1 && pass.threads <= MOST_THREADS &&
                 holds(engine, pass.scratch, pass.threads * pass.scratch_step) &&
                 holds(engine, pass.calls, 2 * sizeof(word) * pass.call_count) && pool_run(engine->pool, &pass, &waiting);
  return is_done ? number(env, waiting) : refuse(env, OUTSIDE);
}

typedef struct {
  const char *name;
  size_t arguments;
  napi_value (*body)(napi_env env, Engine *engine, const word *given);
} Function;

static const Function FUNCTIONS[] = {
    {"reserve", 1, reserve}, {"growTo", 1, grow_to}, {"discardFrom", 1, discard_from},
    {"view", 2, view},       {"call", 4, call},      {"run", MOST_ARGUMENTS, run},
};

// Every argument is a whole number below 2⁵³, so the sums and small multiples above cannot overflow.
static napi_value dispatch(napi_env env, napi_callback_info info) {
  size_t count = MOST_ARGUMENTS;
  napi_value values[MOST_ARGUMENTS];
  word given[MOST_ARGUMENTS];
  void *data, *engine;
  if (napi_get_cb_info(env, info, &count, values, NULL, &data) || napi_get_instance_data(env, &engine)) return NULL;
  const Function *function = data;
  for (size_t i = 0; i < function->arguments; i++) {
    double value;
    if (napi_get_value_double(env, values[i], &value) || !(value >= 0 && value < 0x1p53) || value != (word)value)
      return refuse(env, "The addon takes only whole numbers that are not negative.");
    given[i] = value;
  }
  return function->body(env, engine, given);
}

static void close_engine(napi_env env, void *data, void *hint) {
  Engine *engine = data;
  pool_destroy(engine->pool);
  if (engine->mapping) munmap(engine->mapping, mapped_bytes(engine->reserved));
  free(engine);
}

static bool export_engine(napi_env env, napi_value exports) {
  Engine *engine = calloc(1, sizeof(Engine));
  if (!engine || !(engine->pool = pool_create())) return free(engine), false;
  napi_value keys, function;
  bool has_failed = napi_set_instance_data(env, engine, close_engine, NULL) || napi_create_array(env, &keys);
  for (word i = 0; i < kernel_count && !has_failed; i++) has_failed = napi_set_element(env, keys, i, text(env, kernels[i].key));
  for (const Function *each = FUNCTIONS; each < FUNCTIONS + sizeof FUNCTIONS / sizeof *each && !has_failed; each++) {
    has_failed = napi_create_function(env, each->name, NAPI_AUTO_LENGTH, dispatch, (void *)each, &function) ||
                 napi_set_named_property(env, exports, each->name, function);
  }
  return !(has_failed || napi_set_named_property(env, exports, "kernels", keys) ||
           napi_set_named_property(env, exports, "vectorBytes", number(env, vector_bytes)) ||
           napi_set_named_property(env, exports, "mostThreads", number(env, MOST_THREADS)));
}

NAPI_MODULE_INIT() {
  __builtin_cpu_init();
  bool is_supported = IS_SUPPORTED;
  napi_value answer;
  if (napi_get_boolean(env, is_supported, &answer) || napi_set_named_property(env, exports, "isSupported", answer) ||
      napi_set_named_property(env, exports, "instructions", text(env, INSTRUCTIONS)) ||
      (is_supported && !export_engine(env, exports)))
    return refuse(env, "The addon could not start.");
  return exports;
}
