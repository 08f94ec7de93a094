// What a host may do around a call: end the thread or the process, cancel, fork, unload, or give
// little stack. Each case is a child process that loads the library named by argv[1] for itself.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <shardwise.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), fflush(stdout), _exit(1)))
#define CALL(name) (__extension__(__typeof__(&shardwise_##name)) dlsym(library, "shardwise_" #name))
#define KEY (const uint8_t *)"user:123", 8

static const char *path;
static void *library;

static void load(void) {
    library = dlopen(path, RTLD_NOW);
    REQUIRE(library);
}

static void *fail_with_a_message(void *unused) {
    uint32_t shard;
    shardwise_status status = CALL(check_shard_count)(-77, &shard);
    REQUIRE(strcmp(CALL(status_name)(status), "invalid_shard_count") == 0);
    REQUIRE(strstr(CALL(last_error_message)(), "-77"));
    return unused;
}

static void *route_on_threads(void *unused) {
    enum { KEYS = 40000 };
    int64_t *keys = calloc(KEYS, sizeof *keys);
    uint32_t *shards = calloc(KEYS, sizeof *shards), shard;
    REQUIRE(!CALL(shard_many)(CALL(keys_i64)(keys, KEYS), 1024, 2, shards));
    REQUIRE(!CALL(shard_i64)(0, 1024, &shard) && shards[KEYS - 1] == shard);
    free(keys);
    free(shards);
    return unused;
}

static shardwise_router *router_of(const char *json) {
    shardwise_router *router;
    REQUIRE(!CALL(router_from_json)(json, strlen(json), &router));
    return router;
}

// These routers are made beforehand, so that any call can be a thread's first.
static shardwise_router *ring, *counted;

static void *make_and_change(void *unused) {
    shardwise_router *made;
    REQUIRE(!CALL(router_from_nodes)((const char *[]){"a", "b"}, 2, "ring", &made));
    CALL(router_free)(made);
    REQUIRE(!CALL(router_without_nodes)(ring, (const char *[]){"a"}, 1, &made));
    CALL(router_free)(made);
    return unused;
}

static void *look_up(void *unused) {
    shardwise_text node;
    uint32_t shard;
    REQUIRE(!CALL(router_node)(ring, KEY, &node) && strcmp(node.data, "b") == 0);
    REQUIRE(!CALL(router_shard)(counted, KEY, &shard) && shard != 928);
    return unused;
}

static void *find_replicas(void *unused) {
    uint32_t shards[100];
    REQUIRE(!CALL(router_replica_shards)(counted, KEY, 100, shards, 100));
    return unused;
}

static void *assign(void *unused) {
    uint32_t shards[3];
    REQUIRE(!CALL(router_assign)(counted, CALL(keys_i64)((int64_t[]){1, 2, 3}, 3), 1, shards));
    return unused;
}

static void *explain(void *unused) {
    char *json;
    REQUIRE(!CALL(router_explain_json)(counted, KEY, &json) && strstr(json, "user:123"));
    CALL(string_free)(json);
    return unused;
}

static void *rebalance(void *unused) {
    const char *json = "{\"nodes\":[\"a\",\"b\",\"c\",\"d\",\"e\"],\"replicas\":3}";
    shardwise_router *plain = router_of("{\"shards\":256}"), *made;
    REQUIRE(!CALL(router_rebalance_json)(plain, json, strlen(json), &made));
    CALL(router_free)(made);
    CALL(router_free)(plain);
    return unused;
}

static void *refuse_deep_json(void *unused) {
    const char *starts[] = {"", "{\"nodes\":", "{\"shards\":1,\"down\":", "{\"shards\":1,\"hash\":"};
    enum { LENGTH = 100000 };
    char *json = malloc(LENGTH);
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        shardwise_router *made;
        memcpy(memset(json, '[', LENGTH), starts[i], strlen(starts[i]));
        REQUIRE(CALL(router_from_json)(json, LENGTH, &made) == SHARDWISE_ERROR_INVALID_TOPOLOGY);
    }
    free(json);
    return unused;
}

typedef void *task(void *);
static task *const CALLS[] = {fail_with_a_message, route_on_threads, make_and_change, look_up, find_replicas,
                              assign, explain, rebalance, refuse_deep_json};
enum { CALL_COUNT = sizeof CALLS / sizeof *CALLS };

static void make_routers(void) {
    ring = router_of("{\"algorithm\":\"ring\",\"nodes\":[\"a\",\"b\",\"c\"]}");
    counted = router_of("{\"shards\":1024,\"down\":[928]}");
}

static void every_call(void) {
    for (size_t i = 0; i < CALL_COUNT; i++) CALLS[i](NULL);
}

static void *on_thread(task *run, const void *argument, size_t stack_bytes) {
    pthread_attr_t attributes;
    pthread_t thread;
    void *result;
    REQUIRE(!pthread_attr_init(&attributes));
    REQUIRE(!stack_bytes || !pthread_attr_setstacksize(&attributes, stack_bytes));
    REQUIRE(!pthread_create(&thread, &attributes, run, (void *)argument));
    REQUIRE(!pthread_join(thread, &result));
    return result;
}

static void calls_from_an_exit_handler(void) {
    make_routers();
    every_call();
    atexit(every_call);
}

static void destructor(void *call) {
    (*(task **)call)(NULL);
}

static void *call_at_thread_end(void *call) {
    pthread_key_t key;
    REQUIRE(!pthread_key_create(&key, destructor) && !pthread_setspecific(key, call));
    return NULL;
}

static void *call_now_and_at_thread_end(void *call) {
    every_call();
    return call_at_thread_end(call);
}

static void calls_from_a_dying_thread(void) {
    make_routers();
    for (size_t i = 0; i < CALL_COUNT; i++) {
        on_thread(call_at_thread_end, &CALLS[i], 0);
        on_thread(call_now_and_at_thread_end, &CALLS[i], 0);
    }
}

static bool returned;

static void *call_when_cancelled(void *call) {
    pthread_cancel(pthread_self());
    (*(task **)call)(NULL);
    returned = true;
    pthread_testcancel();
    return NULL;
}

static void a_cancelled_thread_ends_after_its_call(void) {
    make_routers();
    for (size_t i = 0; i < CALL_COUNT; i++) {
        returned = false;
        REQUIRE(on_thread(call_when_cancelled, &CALLS[i], 0) == PTHREAD_CANCELED && returned);
    }
}

static void calls_on_a_small_stack(void) {
    size_t least = (size_t)sysconf(_SC_THREAD_STACK_MIN), promised = 32 << 10;
    make_routers();
    for (size_t i = 0; i < CALL_COUNT; i++) on_thread(CALLS[i], NULL, least > promised ? least : promised);
}

static bool passes_in_a_child(void (*run)(void)) {
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        alarm(600); // ends a child that hangs
        if (!library) load();
        run();
        exit(0);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static void *call_for_ever(void *unused) {
    while (!unused) every_call();
    return unused;
}

static void forks_and_an_exit_during_calls(void) {
    pthread_t thread;
    make_routers();
    REQUIRE(!pthread_create(&thread, NULL, call_for_ever, NULL));
    for (int i = 0; i < 20; i++) REQUIRE(passes_in_a_child(every_call));
}

static shardwise_cluster *cluster;

static void update(const char *json) {
    bool changed;
    REQUIRE(!CALL(cluster_update)(cluster, json, strlen(json), &changed));
}

static uint64_t settled_epoch(void) {
    uint64_t epoch;
    REQUIRE(!CALL(cluster_settled_epoch)(cluster, &epoch));
    return epoch;
}

static void *leave_a_request_open(void *unused) {
    shardwise_route route;
    shardwise_lease lease;
    REQUIRE(!CALL(cluster_route)(cluster, KEY, 1, &route) && !CALL(cluster_acquire)(cluster, KEY, 1, &lease));
    return unused;
}

static void *route_for_ever(void *unused) {
    __typeof__(&shardwise_cluster_route) open_route = CALL(cluster_route);
    __typeof__(&shardwise_route_close) close_route = CALL(route_close);
    for (shardwise_route route; !unused; close_route(&route)) REQUIRE(!open_route(cluster, KEY, 2, &route));
    return unused;
}

static void *update_for_ever(void *unused) {
    while (!unused) {
        update("{\"nodes\":[\"a\",\"b\"],\"algorithm\":\"ring\"}");
        update("{\"nodes\":[\"a\",\"b\"]}");
        usleep(100); // lets a fork have the lock
    }
    return unused;
}

static shardwise_route open_at_the_fork;

static void use_the_cluster(void) {
    shardwise_load loads[2];
    size_t count;
    alarm(60);
    update("{\"epoch\":1,\"nodes\":[\"a\",\"b\"]}");
    REQUIRE(settled_epoch() == 0);
    CALL(route_close)(&open_at_the_fork);
    REQUIRE(settled_epoch() == 1);
    REQUIRE(!CALL(cluster_loads)(cluster, loads, 2, &count) && loads[0].leases + loads[1].leases == 0);
}

static void a_child_can_use_a_cluster_that_other_threads_were_using(void) {
    const char *json = "{\"nodes\":[\"a\",\"b\"]}";
    pthread_t thread;
    REQUIRE(!CALL(cluster_from_json)(json, strlen(json), &cluster));
    REQUIRE(!CALL(cluster_route)(cluster, KEY, 1, &open_at_the_fork));
    on_thread(leave_a_request_open, NULL, 0);
    REQUIRE(!pthread_create(&thread, NULL, route_for_ever, NULL));
    REQUIRE(!pthread_create(&thread, NULL, update_for_ever, NULL));
    for (int i = 0; i < 20; i++) REQUIRE(passes_in_a_child(use_the_cluster));
}

static void a_fork_after_unloading_calls_nothing_of_the_library(void) {
    const char *json = "{\"nodes\":[\"a\"]}";
    REQUIRE(!CALL(cluster_from_json)(json, strlen(json), &cluster));
    CALL(cluster_free)(cluster);
    REQUIRE(!dlclose(library) && !dlopen(path, RTLD_NOW | RTLD_NOLOAD));
    library = NULL;
    REQUIRE(passes_in_a_child(make_routers));
}

static void failures_do_not_keep_the_library_loaded(void) {
    fail_with_a_message(NULL);
    REQUIRE(!dlclose(library) && !dlopen(path, RTLD_NOW | RTLD_NOLOAD));
}

static void *call_and_unload(void *unused) {
    make_routers();
    every_call();
    CALL(router_free)(ring);
    CALL(router_free)(counted);
    REQUIRE(!dlclose(library));
    return unused;
}

static void a_thread_outlives_the_library(void) {
    for (int i = 0; i < 20; i++) {
        on_thread(call_and_unload, NULL, 0);
        load();
    }
}

static int passed, failed;

static void run_case(const char *name, void (*run)(void)) {
    if (passes_in_a_child(run)) {
        passed++;
    } else {
        failed++;
        printf("%s failed\n", name);
    }
}
#define RUN(name) run_case(#name, name)

int main(int argc, char **argv) {
    REQUIRE(argc == 2);
    path = argv[1];
    RUN(calls_from_an_exit_handler);
    RUN(calls_from_a_dying_thread);
    RUN(a_cancelled_thread_ends_after_its_call);
    RUN(calls_on_a_small_stack);
    RUN(forks_and_an_exit_during_calls);
    RUN(a_child_can_use_a_cluster_that_other_threads_were_using);
    RUN(a_fork_after_unloading_calls_nothing_of_the_library);
    RUN(failures_do_not_keep_the_library_loaded);
    RUN(a_thread_outlives_the_library);
    printf("%d passed, %d failed\n", passed, failed);
    return failed != 0;
}
