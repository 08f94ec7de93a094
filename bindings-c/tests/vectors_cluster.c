#include "vectors.h"

#include <stdlib.h>
#include <string.h>

// More than any case opens.
#define MOST_OPENED 512

static bool is_home(shardwise_text home, test_key expect) {
    // The NUL after the text is compared too.
    return home.len == expect.len && memcmp(home.data, expect.bytes, expect.len + 1) == 0;
}

static void check_homes(const shardwise_text *homes, size_t count, key_list expect) {
    CHECK(count == expect.count);
    for (size_t i = 0; i < count && i < expect.count; i++) CHECK(is_home(homes[i], expect.keys[i]));
}

static struct opened *next_of(opened_list *opened) {
    if (!opened->items) opened->items = allocate(MOST_OPENED, sizeof *opened->items);
    if (opened->count == MOST_OPENED) abort();
    return &opened->items[opened->count];
}

shardwise_status update(const shardwise_cluster *cluster, const char *json, size_t len, bool expect) {
    bool changed = !expect;
    shardwise_status status = shardwise_cluster_update(cluster, json, len, &changed);
    CHECK((changed == expect) == (status == SHARDWISE_OK));
    return status;
}

shardwise_status open_route(const shardwise_cluster *cluster, const uint8_t *key, size_t len,
                            int64_t replicas, opened_list *opened) {
    shardwise_status status = shardwise_cluster_route(cluster, key, len, replicas, &next_of(opened)->route);
    opened->count += status == SHARDWISE_OK;
    return status;
}

shardwise_status open_lease(const shardwise_cluster *cluster, const uint8_t *key, size_t len,
                            double max_load, opened_list *opened) {
    shardwise_status status = shardwise_cluster_acquire(cluster, key, len, max_load, &next_of(opened)->lease);
    opened->count += status == SHARDWISE_OK;
    return status;
}

void check_route(const opened_list *opened, key_list read, key_list write, key_list copy_to,
                 uint64_t epoch) {
    const shardwise_route *route = &opened->items[opened->count - 1].route;
    check_homes(route->read, route->read_count, read);
    check_homes(route->write, route->write_count, write);
    check_homes(route->copy_to, route->copy_to_count, copy_to);
    CHECK(route->epoch == epoch);
}

void check_lease(const opened_list *opened, const char *home) {
    CHECK(text_is(opened->items[opened->count - 1].lease.home, home));
}

// One of the two is all zeros.
void opened_close(opened_list *opened, size_t number) {
    shardwise_route_close(&opened->items[number].route);
    shardwise_lease_close(&opened->items[number].lease);
}

void opened_free(opened_list *opened) {
    free(opened->items);
}

void check_state(const shardwise_cluster *cluster, uint64_t epoch, uint64_t settled_epoch,
                 const char *phase, const char *fingerprint, key_list homes) {
    uint64_t found = 0;
    CHECK(!shardwise_cluster_epoch(cluster, &found) && found == epoch);
    CHECK(!shardwise_cluster_settled_epoch(cluster, &found) && found == settled_epoch);
    const char *found_phase = NULL;
    CHECK(!shardwise_cluster_phase(cluster, &found_phase) && strcmp(found_phase, phase) == 0);
    shardwise_router *router = NULL;
    OK(shardwise_cluster_router(cluster, &router));
    check_fingerprint(router, fingerprint);
    shardwise_router_free(router);

    size_t count = 0;
    OK(shardwise_cluster_homes(cluster, NULL, 0, &count));
    shardwise_text *texts = allocate(count, sizeof *texts);
    OK(shardwise_cluster_homes(cluster, texts, count, &count));
    check_homes(texts, count, homes);
    free(texts);
}

void check_loads(const shardwise_cluster *cluster, key_list homes, const uint64_t *leases) {
    size_t count = 0;
    shardwise_load *loads = allocate(homes.count, sizeof *loads);
    CHECK(!shardwise_cluster_loads(cluster, loads, homes.count, &count) && count == homes.count);
    for (size_t i = 0; i < count && i < homes.count; i++)
        CHECK(is_home(loads[i].home, homes.keys[i]) && loads[i].leases == leases[i]);
    free(loads);
}
