#include "vectors.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BYTES(key) (const uint8_t *)(key).bytes, (key).len

// One list of keys in every form of batch.
typedef struct {
    uint8_t *bytes;
    size_t *offsets;
    shardwise_key *slices;
    shardwise_keys forms[2];
} batches;

static batches batches_new(key_list list) {
    batches made;
    made.offsets = allocate(list.count + 1, sizeof *made.offsets);
    made.slices = allocate(list.count, sizeof *made.slices);
    for (size_t i = 0; i < list.count; i++) {
        made.offsets[i + 1] = made.offsets[i] + list.keys[i].len;
        made.slices[i] = (shardwise_key){BYTES(list.keys[i])};
    }
    made.bytes = allocate(made.offsets[list.count], 1);
    for (size_t i = 0; i < list.count; i++)
        memcpy(made.bytes + made.offsets[i], list.keys[i].bytes, list.keys[i].len);
    made.forms[0] =
        shardwise_keys_packed(made.bytes, made.offsets[list.count], made.offsets, list.count);
    made.forms[1] = shardwise_keys_slices(made.slices, list.count);
    return made;
}

static void batches_free(batches made) {
    free(made.bytes);
    free(made.offsets);
    free(made.slices);
}

static const shardwise_text *names_of(const shardwise_router *router) {
    const shardwise_text *names = NULL;
    OK(shardwise_router_names(router, &names, &(size_t){0}));
    return names;
}

static bool same_name(shardwise_text a, shardwise_text b) {
    return a.len == b.len && memcmp(a.data, b.data, a.len + 1) == 0;
}

static shardwise_text text_of(test_key key) {
    return (shardwise_text){key.bytes, key.len};
}

static shardwise_status route_many(const shardwise_router *router, uint32_t shards,
                                   shardwise_keys keys, int64_t threads, uint32_t *out) {
    return router ? shardwise_router_shard_many(router, keys, threads, out)
                  : shardwise_shard_many(keys, shards, threads, out);
}

static void check_batch(const shardwise_router *router, uint32_t shards, shardwise_keys keys,
                        size_t count, const uint32_t *expect) {
    uint32_t *got = allocate(count, sizeof *got);
    OK(route_many(router, shards, keys, 1, got));
    for (size_t i = 0; i < count; i++) CHECK(got[i] == expect[i]);
    free(got);
}

static void check_integer(const shardwise_router *router, uint32_t shards, test_key key,
                          uint32_t expect) {
    uint32_t got = UINT32_MAX;
    if (key.is_i64) {
        OK(router ? shardwise_router_shard_i64(router, key.i64, &got)
                  : shardwise_shard_i64(key.i64, shards, &got));
        CHECK(got == expect);
        check_batch(router, shards, shardwise_keys_i64(&key.i64, 1), 1, &expect);
    }
    got = UINT32_MAX;
    if (key.is_u64) {
        OK(router ? shardwise_router_shard_u64(router, key.u64, &got)
                  : shardwise_shard_u64(key.u64, shards, &got));
        CHECK(got == expect);
        check_batch(router, shards, shardwise_keys_u64(&key.u64, 1), 1, &expect);
    }
}

void check_xxh64(key_list list, const uint64_t *expect) {
    for (size_t i = 0; i < list.count; i++) {
        test_key key = list.keys[i];
        uint64_t got[3] = {0};
        CHECK(!shardwise_xxh64(BYTES(key), &got[0]) && got[0] == expect[i]);
        if (key.is_i64) CHECK(!shardwise_xxh64_i64(key.i64, &got[1]) && got[1] == expect[i]);
        if (key.is_u64) CHECK(!shardwise_xxh64_u64(key.u64, &got[2]) && got[2] == expect[i]);
    }
}

void check_shards(const shardwise_router *router, uint32_t shards, key_list list,
                  const uint32_t *expect) {
    for (size_t i = 0; i < list.count; i++) {
        uint32_t got = UINT32_MAX;
        OK(router ? shardwise_router_shard(router, BYTES(list.keys[i]), &got)
                  : shardwise_shard(BYTES(list.keys[i]), shards, &got));
        CHECK(got == expect[i]);
        check_integer(router, shards, list.keys[i], expect[i]);
    }
    batches keys = batches_new(list);
    for (size_t form = 0; form < COUNT(keys.forms); form++)
        check_batch(router, shards, keys.forms[form], list.count, expect);
    batches_free(keys);
}

void check_nodes(const shardwise_router *router, key_list list, const uint32_t *expect) {
    const shardwise_text *names = names_of(router);
    shardwise_status batch_status = SHARDWISE_OK;
    ptrdiff_t first_unavailable = -1;
    for (size_t i = 0; i < list.count; i++) {
        shardwise_status status = expect[i] == NO_NODE ? SHARDWISE_ERROR_UNAVAILABLE : SHARDWISE_OK;
        shardwise_text node = {NULL, 0};
        uint32_t index = NO_NODE;
        CHECK(shardwise_router_node_index(router, BYTES(list.keys[i]), &index) == status && index == expect[i]);
        CHECK(shardwise_router_node(router, BYTES(list.keys[i]), &node) == status &&
              (status ? !node.data : same_name(node, names[expect[i]])));
        test_key key = list.keys[i];
        shardwise_text signed_node = {NULL, 0}, unsigned_node = {NULL, 0};
        if (key.is_i64) CHECK(shardwise_router_node_i64(router, key.i64, &signed_node) == status && signed_node.data == node.data);
        if (key.is_u64) CHECK(shardwise_router_node_u64(router, key.u64, &unsigned_node) == status && unsigned_node.data == node.data);
        if (status && !batch_status) batch_status = status, first_unavailable = (ptrdiff_t)i;
    }
    batches keys = batches_new(list);
    for (size_t form = 0; form < COUNT(keys.forms); form++) {
        shardwise_text *nodes = allocate(list.count, sizeof *nodes);
        uint32_t *indexes = allocate(list.count, sizeof *indexes);
        CHECK(shardwise_router_node_many(router, keys.forms[form], 1, nodes) == batch_status);
        CHECK(shardwise_router_node_index_many(router, keys.forms[form], 1, indexes) == batch_status);
        CHECK(!batch_status || shardwise_last_error_index() == first_unavailable);
        for (size_t i = 0; i < list.count; i++)
            CHECK(batch_status ? !indexes[i] && !nodes[i].data
                               : indexes[i] == expect[i] && same_name(nodes[i], names[expect[i]]));
        free(nodes);
        free(indexes);
    }
    batches_free(keys);
}

void check_owners(const shardwise_router *router, int64_t shard, const uint32_t *expect, size_t expect_count) {
    const uint32_t *owners;
    size_t count;
    CHECK(!shardwise_router_owners(router, shard, &owners, &count) && count == expect_count &&
          memcmp(owners, expect, count * sizeof *owners) == 0);
}

void check_hashes(const shardwise_router *router, uint32_t shards, const uint64_t *hashes,
                  size_t count, const uint32_t *expect) {
    for (size_t i = 0; i < count; i++) {
        uint32_t got = UINT32_MAX;
        OK(router ? shardwise_router_shard_of_hash(router, hashes[i], &got)
                  : shardwise_jump(hashes[i], shards, &got));
        CHECK(got == expect[i]);
    }
}

void check_checksum(const shardwise_router *router, uint32_t shards, const char *prefix,
                    size_t count, uint32_t expect) {
    size_t room = strlen(prefix) + 21;
    uint8_t *bytes = allocate(count, room);
    size_t *offsets = allocate(count + 1, sizeof *offsets);
    uint32_t *got = allocate(count, sizeof *got);
    uint32_t single_sum = 0, batch_sum = 0;
    for (size_t i = 0; i < count; i++) {
        uint8_t *key = bytes + offsets[i];
        size_t len = (size_t)snprintf((char *)key, room, "%s%zu", prefix, i);
        uint32_t shard = 0;
        offsets[i + 1] = offsets[i] + len;
        OK(router ? shardwise_router_shard(router, key, len, &shard)
                  : shardwise_shard(key, len, shards, &shard));
        single_sum = single_sum * 1000003u + shard;
    }
    shardwise_keys keys = shardwise_keys_packed(bytes, offsets[count], offsets, count);
    OK(route_many(router, shards, keys, 2, got));
    for (size_t i = 0; i < count; i++) batch_sum = batch_sum * 1000003u + got[i];
    CHECK(single_sum == expect);
    CHECK(batch_sum == expect);
    free(bytes);
    free(offsets);
    free(got);
}

void check_facts(const shardwise_router *router, const char *canonical, const char *algorithm,
                 uint32_t shard_count, key_list nodes, bool has_table) {
    shardwise_text text;
    uint32_t count;
    bool equal;
    check_json(router, canonical);
    CHECK(!shardwise_router_algorithm(router, &text) && text_is(text, algorithm));
    CHECK(!shardwise_router_shard_count(router, &count) && count == shard_count);

    const shardwise_text *names = NULL, *by_shard;
    size_t name_count;
    CHECK(!shardwise_router_names(router, &names, &name_count) && name_count == nodes.count);
    CHECK((names != NULL) == (nodes.count > 0));
    CHECK(has_table || (!shardwise_router_nodes(router, &by_shard) && by_shard == names));
    for (size_t i = 0; names && i < nodes.count; i++)
        CHECK(same_name(names[i], text_of(nodes.keys[i])));

    shardwise_router *copy = router_of(canonical);
    CHECK(!shardwise_router_equal(router, copy, &equal) && equal);
    shardwise_router_free(copy);
}

void check_addresses(const shardwise_router *router, key_list expect) {
    const shardwise_text *addresses = NULL;
    size_t count = SIZE_MAX;
    OK(shardwise_router_addresses(router, &addresses, &count));
    CHECK(count == expect.count && (addresses != NULL) == (count > 0));
    for (size_t i = 0; addresses && i < expect.count; i++)
        CHECK(expect.keys[i].len ? same_name(addresses[i], text_of(expect.keys[i]))
                                 : !addresses[i].data && !addresses[i].len);
}

void check_members(const shardwise_router *router, const uint32_t *down, size_t down_count,
                   uint32_t live_count, key_list zones, const double *weights, const double *shares) {
    const uint32_t *got_down;
    const shardwise_text *got_zones;
    const double *got_weights, *got_shares;
    uint32_t live;
    size_t count;
    CHECK(!shardwise_router_live_count(router, &live) && live == live_count);
    CHECK(!shardwise_router_down(router, &got_down, &count) && count == down_count);
    for (size_t i = 0; i < down_count; i++) CHECK(got_down[i] == down[i]);
    CHECK(!shardwise_router_zones(router, &got_zones, &count) && count == zones.count);
    CHECK(!shardwise_router_weights(router, &got_weights, &count) && count == zones.count);
    CHECK(!shardwise_router_shares(router, &got_shares, &count) && count == zones.count);
    for (size_t i = 0; i < zones.count; i++) {
        CHECK(zones.keys[i].len ? same_name(got_zones[i], text_of(zones.keys[i])) : !got_zones[i].data);
        CHECK(got_weights[i] == weights[i] && got_shares[i] == shares[i]);
    }
}

void check_json(const shardwise_router *router, const char *expect) {
    shardwise_text text;
    CHECK(!shardwise_router_to_json(router, &text) && text_is(text, expect));
}

void check_fingerprint(const shardwise_router *router, const char *expect) {
    shardwise_text text;
    CHECK(!shardwise_router_fingerprint(router, &text) && text_is(text, expect));
}

void check_replica_shards(const shardwise_router *router, key_list list, size_t count,
                          const uint32_t *expect) {
    size_t total = list.count * count;
    uint32_t *shards = allocate(total, sizeof *shards);
    batches keys = batches_new(list);
    for (size_t form = 0; form < COUNT(keys.forms); form++) {
        OK(shardwise_router_replica_shards_many(router, keys.forms[form], (int64_t)count, shards, total));
        CHECK(memcmp(shards, expect, total * sizeof *shards) == 0);
    }
    batches_free(keys);
    for (size_t i = 0; i < list.count; i++, expect += count) {
        OK(shardwise_router_replica_shards(router, BYTES(list.keys[i]), (int64_t)count, shards, count));
        CHECK(memcmp(shards, expect, count * sizeof *shards) == 0);
        memset(shards, 0xFF, count * sizeof *shards);
        test_key key = list.keys[i];
        if (key.is_i64) OK(shardwise_router_replica_shards_i64(router, key.i64, (int64_t)count, shards, count));
        else if (key.is_u64) OK(shardwise_router_replica_shards_u64(router, key.u64, (int64_t)count, shards, count));
        else continue;
        CHECK(memcmp(shards, expect, count * sizeof *shards) == 0);
    }
    free(shards);
}

void check_replica_nodes(const shardwise_router *router, key_list list, size_t count,
                         const uint32_t *expect) {
    const shardwise_text *names = names_of(router);
    size_t total = list.count * count;
    uint32_t *indexes = allocate(total, sizeof *indexes);
    shardwise_text *nodes = allocate(total, sizeof *nodes);
    batches keys = batches_new(list);
    OK(shardwise_router_replica_node_indexes_many(router, keys.forms[0], (int64_t)count, indexes, total));
    OK(shardwise_router_replica_nodes_many(router, keys.forms[0], (int64_t)count, nodes, total));
    for (size_t n = 0; n < total; n++) CHECK(indexes[n] == expect[n] && same_name(nodes[n], names[expect[n]]));
    batches_free(keys);
    for (size_t i = 0; i < list.count; i++, expect += count) {
        test_key key = list.keys[i];
        OK(shardwise_router_replica_node_indexes(router, BYTES(key), (int64_t)count, indexes, count));
        OK(shardwise_router_replica_nodes(router, BYTES(key), (int64_t)count, nodes, count));
        for (size_t n = 0; n < count; n++)
            CHECK(indexes[n] == expect[n] && same_name(nodes[n], names[expect[n]]));
        memset(nodes, 0, count * sizeof *nodes);
        if (key.is_i64) OK(shardwise_router_replica_nodes_i64(router, key.i64, (int64_t)count, nodes, count));
        else if (key.is_u64) OK(shardwise_router_replica_nodes_u64(router, key.u64, (int64_t)count, nodes, count));
        else continue;
        for (size_t n = 0; n < count; n++) CHECK(nodes[n].data == names[expect[n]].data);
    }
    free(indexes);
    free(nodes);
}

void check_assign(const shardwise_router *router, key_list list, double max_load,
                  const uint32_t *expect) {
    batches keys = batches_new(list);
    for (size_t form = 0; form < COUNT(keys.forms); form++) {
        uint32_t *got = allocate(list.count, sizeof *got);
        OK(shardwise_router_assign(router, keys.forms[form], max_load, got));
        for (size_t i = 0; i < list.count; i++) CHECK(got[i] == expect[i]);
        free(got);
    }
    batches_free(keys);
}

void check_explain(const shardwise_router *router, key_list list, const char *const *expect) {
    for (size_t i = 0; i < list.count; i++) {
        char *json = NULL;
        CHECK(!shardwise_router_explain_json(router, BYTES(list.keys[i]), &json) &&
              strcmp(json, expect[i]) == 0);
        shardwise_string_free(json);
    }
}

shardwise_status route_columns(const char *topology, const shardwise_column *columns, size_t count,
                               const uint8_t *expect_key, size_t expect_len, uint32_t expect_shard) {
    shardwise_router *router = router_of(topology);
    uint8_t key[1024];
    size_t len = 0;
    uint32_t shard = 0;
    shardwise_status status = shardwise_key_from_columns(router, columns, count, key, sizeof key, &len);
    if (!status) status = shardwise_router_shard(router, key, len, &shard);
    if (!status) CHECK(len == expect_len && memcmp(key, expect_key, len) == 0 && shard == expect_shard);
    shardwise_router_free(router);
    return status;
}

int main(int argc, char **argv) {
    run_placements();
    run_refusals();
    // Millions of lookups would take minutes under Valgrind.
    if (argc < 2 || strcmp(argv[1], "--no-checksums") != 0) run_checksums();
    return finish();
}
