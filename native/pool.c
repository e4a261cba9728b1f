// Threads that share a pass. Its tasks are cut into chunks, and each thread gets a range of them. A thread takes chunks
// from the front of its own range, and then from the back of the others', so one that is late is never waited for.
#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "engine.h"

#define CHUNKS_PER_THREAD 16
#define STACK_BYTES (1 << 20)
// The next pass usually follows at once, and waking a sleeper takes longer than a small pass does.
#define SPIN_MILLISECONDS 0.2
#define THREAD_BITS 7
#define CHUNK_BITS 16

typedef struct {
  // The pass's signal, the first chunk, and the end.
  _Alignas(64) _Atomic uint64_t range;
  Pool *pool;
  pthread_t id;
} Member;

// A number that threads can wait on.
typedef struct {
  _Alignas(64) _Atomic uint32_t value;
  _Atomic uint32_t sleepers;
} Beacon;

struct Pool {
  // The pass's number and its count of threads; and the chunks that are not finished.
  Beacon signal, pending;
  _Atomic bool has_failed, is_closing;
  Pass pass;
  word chunks, workers;
  Member members[MOST_THREADS];
};

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static uint32_t await_change(Beacon *beacon, uint32_t seen) {
  for (double until = milliseconds() + SPIN_MILLISECONDS; beacon->value == seen;) {
    // Any other program that wants the core gets it meanwhile.
    sched_yield();
    if (milliseconds() < until) continue;
    beacon->sleepers++;
    syscall(SYS_futex, &beacon->value, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
    beacon->sleepers--;
  }
  return beacon->value;
}

static void wake(Beacon *beacon) {
  if (beacon->sleepers) syscall(SYS_futex, &beacon->value, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

static bool run_tasks(const Pass *pass, word first, word end, word thread) {
  const word *calls = (const word *)(pass->memory + pass->calls);
  word scratch = pass->scratch + thread * pass->scratch_step;
  for (word task = first; task < end; task++) {
    for (word call = 0; call < pass->call_count; call++) {
      word kernel = calls[2 * call], words = calls[2 * call + 1];
      if (kernel >= kernel_count || !kernels[kernel].run(pass->memory, pass->limit, task, scratch, words)) return false;
    }
  }
  return true;
}

static void work(Pool *pool, uint32_t signal, word thread) {
  word threads = signal % (1 << THREAD_BITS);
  for (word turn = 0; thread < threads && turn < threads;) {
    _Atomic uint64_t *slot = &pool->members[(thread + turn) % threads].range;
    uint64_t range = *slot;
    if (range >> (2 * CHUNK_BITS) != signal) return;
    word first = (range >> CHUNK_BITS) % (1 << CHUNK_BITS), end = range % (1 << CHUNK_BITS);
    if (first == end) turn++;
    else if (atomic_compare_exchange_weak(slot, &range, turn == 0 ? range + (1 << CHUNK_BITS) : range - 1)) {
      // The pass cannot end while this chunk is pending, so its description holds still.
      word chunk = turn == 0 ? first : end - 1, tasks = pool->pass.tasks;
      if (!run_tasks(&pool->pass, chunk * tasks / pool->chunks, (chunk + 1) * tasks / pool->chunks, thread))
        pool->has_failed = true;
      if (--pool->pending.value == 0) wake(&pool->pending);
    }
  }
}

static void *serve(void *argument) {
  Member *member = argument;
  Pool *pool = member->pool;
  for (uint32_t signal = 0; signal = await_change(&pool->signal, signal), !pool->is_closing;)
    work(pool, signal, member - pool->members);
  return NULL;
}

// If the system refuses a thread, the others take its range.
static void start_workers(Pool *pool, word count) {
  pthread_attr_t attributes;
  if (pool->workers >= count || pthread_attr_init(&attributes)) return;
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  for (; pool->workers < count; pool->workers++) {
    Member *member = &pool->members[pool->workers + 1];
    member->pool = pool;
    if (pthread_create(&member->id, &attributes, serve, member)) break;
  }
  pthread_attr_destroy(&attributes);
}

static uint32_t next_signal(Pool *pool, word threads) {
  return ((pool->signal.value >> THREAD_BITS) + 1) << THREAD_BITS | threads;
}

bool pool_run(Pool *pool, const Pass *pass, double *waiting) {
  word threads = pass->threads;
  *waiting = 0;
  if (threads == 1) return run_tasks(pass, 0, pass->tasks, 0);
  start_workers(pool, threads - 1);
  word chunks = pass->tasks < CHUNKS_PER_THREAD * threads ? pass->tasks : CHUNKS_PER_THREAD * threads;
  uint32_t signal = next_signal(pool, threads);
  pool->pass = *pass;
  pool->pending.value = pool->chunks = chunks;
  pool->has_failed = false;
  for (word thread = 0; thread < threads; thread++) {
    word first = thread * chunks / threads, end = (thread + 1) * chunks / threads;
    pool->members[thread].range = ((uint64_t)signal << CHUNK_BITS | first) << CHUNK_BITS | end;
  }
  pool->signal.value = signal;
  wake(&pool->signal);
  work(pool, signal, 0);
  double finished = milliseconds();
  for (uint32_t left = pool->pending.value; left > 0;) left = await_change(&pool->pending, left);
  *waiting = milliseconds() - finished;
  return !pool->has_failed;
}

Pool *pool_create(void) {
  void *pool = mmap(NULL, sizeof(Pool), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return pool == MAP_FAILED ? NULL : pool;
}

void pool_destroy(Pool *pool) {
  pool->is_closing = true;
  pool->signal.value = next_signal(pool, 0);
  wake(&pool->signal);
  for (word thread = 1; thread <= pool->workers; thread++) pthread_join(pool->members[thread].id, NULL);
  munmap(pool, sizeof(Pool));
}
