// The router calls that take C strings, and routers shared between threads.
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

// Compares the router that a call made with the one that some JSON gives, and frees it.
static void check_made(shardwise_status status, shardwise_router **made, const char *json) {
    shardwise_router *expected = router_of(json);
    bool equal;
    CHECK(!status && !shardwise_router_equal(*made, expected, &equal) && equal);
    shardwise_router_free(expected);
    shardwise_router_free(*made);
    *made = NULL;
}

static void constructors_equal_their_json(void) {
    begin(__func__);
    const char *names[] = {"b", "\"a\"", "\xC3\xA9"};
    shardwise_router *made = NULL;
    check_made(shardwise_router_from_shards(9, NULL, &made), &made, "{\"shards\":9}");
    check_made(shardwise_router_from_shards(9, "jumpback", &made), &made,
               "{\"algorithm\":\"jumpback\",\"shards\":9}");
    check_made(shardwise_router_from_nodes(names, 3, NULL, &made), &made,
               "{\"nodes\":[\"\\u00e9\",\"\\\"a\\\"\",\"b\"]}");
    check_made(shardwise_router_from_nodes(names, 1, "ring", &made), &made,
               "{\"algorithm\":\"ring\",\"nodes\":[\"b\"]}");
}

static void constructors_name_the_fault(void) {
    begin(__func__);
    shardwise_router *made = NULL;
    FAILS(shardwise_router_from_shards(0, NULL, &made), SHARDWISE_ERROR_INVALID_SHARD_COUNT, "0");
    FAILS(shardwise_router_from_shards(8, "jmup", &made), SHARDWISE_ERROR_INVALID_TOPOLOGY, "jump");
    FAILS(shardwise_router_from_nodes(NULL, 0, NULL, &made), SHARDWISE_ERROR_INVALID_TOPOLOGY,
          "nodes");
    FAILS(shardwise_router_from_nodes((const char *[]){"east", "west", "east"}, 3, NULL, &made),
          SHARDWISE_ERROR_INVALID_TOPOLOGY, "east");
    FAILS(shardwise_router_from_nodes((const char *[]){"a", "\xFF"}, 2, NULL, &made),
          SHARDWISE_ERROR_INVALID_TOPOLOGY, "names[1] is not UTF-8");
    CHECK(made == NULL);
}

static void changes_equal_a_fresh_build(void) {
    begin(__func__);
    const char *names[] = {"a", "c"};
    shardwise_router *router = router_of("{\"nodes\":[\"a\",\"b\"],\"down\":[\"b\"]}");
    shardwise_router *made = NULL;
    check_made(shardwise_router_with_nodes(router, names + 1, 1, &made), &made,
               "{\"nodes\":[\"a\",\"b\",\"c\"],\"down\":[\"b\"]}");
    check_made(shardwise_router_with_down(router, names, 1, &made), &made,
               "{\"nodes\":[\"a\",\"b\"],\"down\":[\"a\"]}");

    bool equal;
    OK(shardwise_router_with_down(router, NULL, 0, &made));
    CHECK(!shardwise_router_equal(router, made, &equal) && !equal);
    shardwise_router_free(router);
    router = made;
    check_made(shardwise_router_without_nodes(router, names, 1, &made), &made,
               "{\"nodes\":[\"b\"]}");
    shardwise_router_free(router);
}

static void text_is_whole_and_terminated(void) {
    begin(__func__);
    shardwise_router *router = router_of("{\"nodes\":[\"a\\u0000b\"]}");
    shardwise_text text;
    char *explanation = NULL;
    CHECK(!shardwise_router_node(router, KEY("k"), &text) && text.len == 3 &&
          memcmp(text.data, "a\0b", 4) == 0);
    CHECK(!shardwise_router_describe(router, &text) && strstr(text.data, "rendezvous"));
    CHECK(!shardwise_router_explain(router, KEY("user:123"), &explanation) &&
          strstr(explanation, "12838382303697200627"));
    shardwise_string_free(explanation);
    shardwise_router_free(router);
}

// Returns NULL if every lookup is right, and every error is this thread's own.
static void *route_and_fail(void *router) {
    bool right = strcmp(shardwise_last_error_message(), "") == 0;
    for (int i = 0; i < 1000 && right; i++) {
        uint32_t shard;
        right = !shardwise_router_shard(router, KEY("user:123"), &shard) && shard == 928 &&
                shardwise_check_shard_count(-77, &shard) && last_error_has("-77");
    }
    return right ? NULL : router;
}

static void threads_share_a_router_but_not_errors(void) {
    begin(__func__);
    shardwise_router *router = router_of("{\"shards\":1024}");
    pthread_t threads[8];
    CHECK(shardwise_jump(1, 8, NULL) == SHARDWISE_ERROR_NULL_POINTER);
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_create(&threads[i], NULL, route_and_fail, router) == 0);
    for (size_t i = 0; i < COUNT(threads); i++) {
        void *fault = router;
        CHECK(pthread_join(threads[i], &fault) == 0 && fault == NULL);
    }
    CHECK(last_error_has("out"));
    shardwise_router_free(router);
}

static bool threaded_batch_equals_single_calls(void) {
    enum { KEYS = 200000 };
    int64_t *keys = allocate(KEYS, sizeof *keys);
    uint32_t *shards = allocate(KEYS, sizeof *shards), shard;
    for (int i = 0; i < KEYS; i++) keys[i] = i - KEYS / 2;
    bool equal = !shardwise_shard_many(shardwise_keys_i64(keys, KEYS), 1024, 3, shards);
    for (int i = 0; i < KEYS && equal; i += 97)
        equal = !shardwise_shard_i64(keys[i], 1024, &shard) && shard == shards[i];
    free(keys);
    free(shards);
    return equal;
}

static void a_fork_after_a_threaded_batch_can_run_another(void) {
    begin(__func__);
    CHECK(threaded_batch_equals_single_calls());
    pid_t child = fork();
    if (child == 0) {
        alarm(600);
        _exit(!threaded_batch_equals_single_calls());
    }
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}

static void a_cluster_lends_one_copy_of_its_names_until_it_changes(void) {
    begin(__func__);
    shardwise_cluster *cluster = NULL;
    shardwise_router *routers[3] = {NULL};
    shardwise_text nodes[3];
    OK(shardwise_cluster_from_json(JSON("{\"nodes\":[\"a\",\"b\",\"c\"]}"), &cluster));
    OK(shardwise_cluster_router(cluster, &routers[0]));
    OK(shardwise_cluster_router(cluster, &routers[1]));
    OK(shardwise_cluster_set_down(cluster, (const char *[]){"b"}, 1));
    OK(shardwise_cluster_router(cluster, &routers[2]));
    shardwise_cluster_free(cluster);
    for (int i = 0; i < 3; i++) OK(shardwise_router_node(routers[i], KEY("user:123"), &nodes[i]));
    CHECK(nodes[0].data == nodes[1].data);
    shardwise_router_free(routers[0]);
    CHECK(strcmp(nodes[1].data, "b") == 0 && strcmp(nodes[2].data, "b") != 0);
    shardwise_router_free(routers[1]);
    shardwise_router_free(routers[2]);
}

int main(void) {
    a_cluster_lends_one_copy_of_its_names_until_it_changes();
    constructors_equal_their_json();
    constructors_name_the_fault();
    changes_equal_a_fresh_build();
    text_is_whole_and_terminated();
    threads_share_a_router_but_not_errors();
    a_fork_after_a_threaded_batch_can_run_another();
    return finish();
}
