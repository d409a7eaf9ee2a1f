#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct node {
  int value;
  struct node* next;
};
static _Atomic(struct node*) top;

static void push(int value) {
  struct node* node = malloc(sizeof *node);
  node->value = value;
  node->next = atomic_load_explicit(&top, memory_order_relaxed);
  atomic_store_explicit(&top, node, memory_order_release);
}

static void* produce(void* unused) {
  push(1);
  return unused;
}

int main(void) {
  pthread_t producer;
  pthread_create(&producer, NULL, produce, NULL);
  struct node* first = atomic_load_explicit(&top, memory_order_relaxed);
  assert(first == NULL || first->value == 1);
  pthread_join(producer, NULL);
}
