/* Places keys with libmemcached. peers/drivers.py describes the requests. */

#define _DEFAULT_SOURCE /* getline and strsep */

#include <libmemcached/memcached.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_KEY = 1024, MAX_FAILURES = 100 };

static void require(memcached_st *client, memcached_return_t status) {
  if (status != MEMCACHED_SUCCESS) {
    fprintf(stderr, "libmemcached: %s\n", memcached_strerror(client, status));
    exit(1);
  }
}

static void set(memcached_st *client, memcached_behavior_t behavior, uint64_t value) {
  require(client, memcached_behavior_set(client, behavior, value));
}

static void add_server(memcached_st *client, char *address, uint32_t weight) {
  char *colon = strrchr(address, ':');
  if (colon == NULL && address[0] == '/') {
    require(client, memcached_server_add_unix_socket_with_weight(client, address, weight));
    return;
  }
  in_port_t port = 0;
  if (colon != NULL) {
    *colon = '\0';
    port = (in_port_t)atoi(colon + 1);
  }
  require(client, memcached_server_add_with_weight(client, address, port, weight));
}

/* Asks the failed server for one of its keys until the client gives up on it. */
static void eject(memcached_st *client, uint32_t server) {
  set(client, MEMCACHED_BEHAVIOR_REMOVE_FAILED_SERVERS, 1);
  set(client, MEMCACHED_BEHAVIOR_SERVER_FAILURE_LIMIT, 1);
  set(client, MEMCACHED_BEHAVIOR_RETRY_TIMEOUT, 3600);
  set(client, MEMCACHED_BEHAVIOR_DEAD_TIMEOUT, 3600);
  char key[16];
  unsigned number = 0;
  do {
    snprintf(key, sizeof key, "%u", number++);
  } while (memcached_generate_hash(client, key, strlen(key)) != server);
  for (int failures = 0; failures < MAX_FAILURES; failures++) {
    if (memcached_generate_hash(client, key, strlen(key)) != server) {
      return;
    }
    (void)memcached_exist(client, key, strlen(key));
  }
  require(client, MEMCACHED_FAILURE);
}

static memcached_st *configured(const char *settings, char *members) {
  memcached_st *client = memcached_create(NULL);
  /* Plain ketama turns weighted, and keeps its hash, when a server's weight is over 1. */
  int is_plain = strstr(settings, "weighted=false") || strstr(settings, "one_at_a_time");
  set(client, is_plain ? MEMCACHED_BEHAVIOR_KETAMA : MEMCACHED_BEHAVIOR_KETAMA_WEIGHTED, 1);
  if (strstr(settings, "md5")) {
    set(client, MEMCACHED_BEHAVIOR_HASH, MEMCACHED_HASH_MD5);
  }
  while (members) {
    char *address = strsep(&members, "\t");
    add_server(client, address, (uint32_t)atol(strsep(&members, "\t")));
  }
  if (strstr(settings, "first-fails")) {
    eject(client, 0);
  }
  return client;
}

static void print_shards(memcached_st *client, char *keys) {
  while (keys) {
    const char *hex = strsep(&keys, "\t");
    unsigned char key[MAX_KEY];
    size_t length = strlen(hex) / 2;
    for (size_t at = 0; at < length; at++) {
      sscanf(hex + 2 * at, "%2hhx", &key[at]);
    }
    printf("%u%c", memcached_generate_hash(client, (const char *)key, length), keys ? '\t' : '\n');
  }
  fflush(stdout);
}

int main(void) {
  char *lines[3] = {NULL};
  size_t sizes[3] = {0};
  for (;;) {
    for (int at = 0; at < 3; at++) {
      ssize_t length = getline(&lines[at], &sizes[at], stdin);
      if (length < 1) {
        return 0;
      }
      lines[at][length - 1] = '\0';
    }
    memcached_st *client = configured(lines[0], lines[1]);
    print_shards(client, lines[2]);
    memcached_free(client);
  }
}
