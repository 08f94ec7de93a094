/* Places keys with libmemcached. peers/libraries.py describes the arguments and streams. */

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

int main(int count, char **arguments) {
  const char *mode = arguments[1];
  memcached_st *client = memcached_create(NULL);
  /* Plain ketama turns weighted, and keeps its hash, when a server's weight is over 1. */
  int is_plain = !strstr(mode, "weighted") || strstr(mode, "one_at_a_time");
  set(client, is_plain ? MEMCACHED_BEHAVIOR_KETAMA : MEMCACHED_BEHAVIOR_KETAMA_WEIGHTED, 1);
  if (strstr(mode, "md5")) {
    set(client, MEMCACHED_BEHAVIOR_HASH, MEMCACHED_HASH_MD5);
  }
  for (int at = 2; at + 1 < count; at += 2) {
    add_server(client, arguments[at], (uint32_t)atol(arguments[at + 1]));
  }
  if (strstr(mode, "first-fails")) {
    eject(client, 0);
  }

  char line[2 * MAX_KEY + 2];
  while (fgets(line, sizeof line, stdin)) {
    unsigned char key[MAX_KEY];
    size_t length = strlen(line) / 2;
    for (size_t at = 0; at < length; at++) {
      sscanf(line + 2 * at, "%2hhx", &key[at]);
    }
    printf("%u\n", memcached_generate_hash(client, (const char *)key, length));
  }
  memcached_free(client);
  return 0;
}
