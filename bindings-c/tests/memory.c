// Memory as the operating system sees it. Built without a sanitizer, which holds on to freed blocks.
#define _XOPEN_SOURCE 700
#include <stdlib.h>
#include <sys/resource.h>

#include "check.h"

static long peak_kilobytes(void) {
    struct rusage usage;
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
#ifdef __APPLE__
    usage.ru_maxrss /= 1024;
#endif
    return usage.ru_maxrss;
}

static void make_and_drop(int routers) {
    for (int i = 0; i < routers; i++) {
        shardwise_router *router = router_of("{\"nodes\":[\"a\",\"b\",\"c\"]}");
        uint32_t shards[4];
        CHECK(shardwise_router_replica_shards(router, KEY("k"), 4, shards, 4) != SHARDWISE_OK);
        shardwise_router_free(router);
    }
}

static void a_million_routers_leave_memory_flat(void) {
    begin(__func__);
    make_and_drop(10000);
    long before = peak_kilobytes();
    make_and_drop(1000000);
    CHECK(peak_kilobytes() - before < 2048);
}

#ifdef __linux__
static void memory_that_cannot_be_had_is_an_error(void) {
    begin(__func__);
    const struct rlimit cap = {256 << 20, 256 << 20};
    shardwise_router *router = NULL;
    CHECK(setrlimit(RLIMIT_AS, &cap) == 0);
    FAILS(shardwise_router_from_json(
              JSON("{\"algorithm\":\"ring\",\"nodes\":[\"a\"],\"points\":60000000}"), &router),
          SHARDWISE_ERROR_OUT_OF_MEMORY, "memory");
    CHECK(router == NULL);
    make_and_drop(1);
}
#endif

int main(void) {
    a_million_routers_leave_memory_flat();
#ifdef __linux__
    memory_that_cannot_be_had_is_an_error();
#endif
    return finish();
}
