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

shardwise_status open_batch(const shardwise_cluster *cluster, shardwise_keys keys, int64_t replicas,
                            opened_list *opened) {
    shardwise_status status = shardwise_cluster_route_many(cluster, keys, replicas, &next_of(opened)->batch);
    opened->count += status == SHARDWISE_OK;
    return status;
}

void check_batch_route(const opened_list *opened, size_t write_count, uint64_t epoch) {
    const shardwise_batch_route *route = &opened->items[opened->count - 1].batch;
    CHECK(route->write_count == write_count && route->epoch == epoch);
    CHECK((route->read.count == 0) == (write_count == 0));
}

void check_group(const opened_list *opened, size_t map, size_t home_count, key_list home,
                 const uint32_t *positions, size_t count) {
    const shardwise_batch_route *route = &opened->items[opened->count - 1].batch;
    shardwise_home_map found = map == 0 ? route->read : route->write[map - 1];
    size_t matches = 0;
    for (const shardwise_home_keys *group = found.homes; group < found.homes + found.count; group++) {
        matches += is_home(group->home, home.keys[0]) && group->count == count &&
                   memcmp(group->positions, positions, count * sizeof *positions) == 0;
    }
    CHECK(found.count == home_count && matches == 1);
}

void check_cluster_fingerprint(const shardwise_cluster *cluster, const char *expect) {
    char found[17];
    CHECK(shardwise_cluster_fingerprint(cluster, found, 16) == SHARDWISE_ERROR_INVALID_BUFFER);
    CHECK(!shardwise_cluster_fingerprint(cluster, found, sizeof found) && strcmp(found, expect) == 0);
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

// Two of the three are all zeros.
void opened_close(opened_list *opened, size_t number) {
    shardwise_route_close(&opened->items[number].route);
    shardwise_batch_route_close(&opened->items[number].batch);
    shardwise_lease_close(&opened->items[number].lease);
}

void opened_free(opened_list *opened) {
    for (size_t number = 0; number < opened->count; number++) opened_close(opened, number);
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
