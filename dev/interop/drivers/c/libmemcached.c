/* Places keys with libmemcached. peers/drivers.py describes the requests. */

#define _DEFAULT_SOURCE /* getline and strsep */

#include <libmemcached/memcached.h>
#include <libmemcached/util.h>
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

static memcached_hash_t hash_named(const char *name) {
  /* In the order of memcached_hash_t. */
  static const char *const names[] = {"one_at_a_time", "md5",      "crc",      "fnv1_64",
                                      "fnv1a_64",      "fnv1_32",  "fnv1a_32", "hsieh",
                                      "murmur",        "jenkins",  "murmur3"};
  unsigned hash = 0;
  while (hash < sizeof names / sizeof *names && strcmp(names[hash], name) != 0) {
    hash++;
  }
  return (memcached_hash_t)hash;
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

/* Takes the steps in their order, which matters to the library. */
static void answer(char *settings, char *members, char *keys) {
  memcached_st *const original = memcached_create(NULL), *client = original;
  memcached_pool_st *pool = NULL;
  while (settings) {
    const char *step = strsep(&settings, "\t");
    if (strcmp(step, "KETAMA") == 0) {
      set(client, MEMCACHED_BEHAVIOR_KETAMA, 1);
    } else if (strcmp(step, "KETAMA_WEIGHTED") == 0) {
      set(client, MEMCACHED_BEHAVIOR_KETAMA_WEIGHTED, 1);
    } else if (strncmp(step, "HASH=", 5) == 0) {
      set(client, MEMCACHED_BEHAVIOR_HASH, hash_named(step + 5));
    } else if (strcmp(step, "servers") == 0) {
      while (members) {
        char *address = strsep(&members, "\t");
        add_server(client, address, (uint32_t)atol(strsep(&members, "\t")));
      }
    } else if (strcmp(step, "pool") == 0) {
      pool = memcached_pool_create(original, 1, 1);
      client = memcached_pool_fetch(pool, NULL, NULL);
    } else if (strcmp(step, "first-fails") == 0) {
      eject(client, 0);
    }
  }
  print_shards(client, keys);
  if (pool) {
    require(original, memcached_pool_release(pool, client));
    memcached_pool_destroy(pool);
  }
  memcached_free(original);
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
    answer(lines[0], lines[1], lines[2]);
  }
}
