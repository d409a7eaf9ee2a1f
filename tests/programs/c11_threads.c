// C11's threads, and the clean-up handlers of POSIX. With -DRACE the count is not guarded.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <threads.h>

static mtx_t mutex;
static cnd_t changed;
static tss_t key;
static once_flag flag = ONCE_FLAG_INIT;
static int count;
static atomic_int cleanups;
static thread_local int own = 5;

static void clean_up(void* block) {
  free(block);
  atomic_fetch_add(&cleanups, 1);
}

static void make_key(void) { tss_create(&key, clean_up); }

static int work(void* argument) {
  call_once(&flag, make_key);
  tss_set(key, malloc(1));
  assert(++own == 6);
#ifdef RACE
  ++count;
#endif
  mtx_lock(&mutex);
  ++count;
  cnd_signal(&changed);
  mtx_unlock(&mutex);
  pthread_cleanup_push(clean_up, NULL);
  if (argument != NULL) thrd_exit(-2);
  pthread_cleanup_pop(1);
  return -1;
}

int main(void) {
  mtx_init(&mutex, mtx_plain);
  cnd_init(&changed);
  thrd_t first;
  thrd_t second;
  thrd_create(&first, work, NULL);
  thrd_create(&second, work, &first);
  mtx_lock(&mutex);
  while (count < 2) cnd_wait(&changed, &mutex);
  mtx_unlock(&mutex);
  int results[2];
  thrd_join(first, &results[0]);
  thrd_join(second, &results[1]);
  return results[0] == -1 && results[1] == -2 && cleanups == 4 ? EXIT_SUCCESS : EXIT_FAILURE;
}
