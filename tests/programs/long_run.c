// THREADS threads count under a mutex, in about STEPS steps altogether.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

enum { STEPS_PER_ROUND = 6, ROUNDS = STEPS / THREADS / STEPS_PER_ROUND, WEIGHTS = 1000 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static long guarded;
static atomic_long unguarded;
static int weights[WEIGHTS];

static void* work(void* argument) {
  for (int round = 0; round < ROUNDS; ++round) {
    atomic_fetch_add_explicit(&unguarded, weights[round % WEIGHTS], memory_order_relaxed);
    pthread_mutex_lock(&mutex);
    ++guarded;
    pthread_mutex_unlock(&mutex);
  }
  return argument;
}

int main(void) {
  for (int at = 0; at < WEIGHTS; ++at) weights[at] = 1;
  pthread_t threads[THREADS];
  for (int at = 0; at < THREADS; ++at) pthread_create(&threads[at], NULL, work, NULL);
  for (int at = 0; at < THREADS; ++at) pthread_join(threads[at], NULL);
  assert(guarded == unguarded);
}
