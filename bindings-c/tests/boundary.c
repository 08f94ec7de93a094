// What only C can get wrong: null pointers, bad offsets, short outputs.
#include <stdlib.h>
#include <string.h>

#include "check.h"

shardwise_status shardwise_private_panic(void);

#define UNTOUCHED 0xDEADBEEFu
#define NULL_REFUSED(call, argument) FAILS(call, SHARDWISE_ERROR_NULL_POINTER, argument)

static const char *const NAMES[] = {"a", "b", "c"};
static const shardwise_key ONE_KEY[] = {{KEY("a")}};

static void null_inputs_and_outputs_are_named(void) {
    begin(__func__);
    uint32_t shard = UNTOUCHED;
    uint64_t hash;
    size_t offsets[] = {0, 1};
    shardwise_router *made = NULL;
    NULL_REFUSED(shardwise_shard(NULL, 1, 8, &shard), "key");
    NULL_REFUSED(shardwise_xxh64(NULL, 1, &hash), "key");
    NULL_REFUSED(shardwise_shard(KEY("a"), 8, NULL), "out");
    NULL_REFUSED(shardwise_shard_i64(1, 8, NULL), "out");
    NULL_REFUSED(shardwise_shard_u64(1, 8, NULL), "out");
    NULL_REFUSED(shardwise_xxh64(KEY("a"), NULL), "out");
    NULL_REFUSED(shardwise_xxh64_i64(1, NULL), "out");
    NULL_REFUSED(shardwise_xxh64_u64(1, NULL), "out");
    NULL_REFUSED(shardwise_jump(1, 8, NULL), "out");
    NULL_REFUSED(shardwise_check_shard_count(8, NULL), "out");
    NULL_REFUSED(shardwise_shard_many(shardwise_keys_slices(ONE_KEY, 1), 8, 1, NULL), "out");
    NULL_REFUSED(shardwise_shard_many(shardwise_keys_slices(NULL, 1), 8, 1, &shard), "keys");
    NULL_REFUSED(shardwise_shard_many(shardwise_keys_i64(NULL, 1), 8, 1, &shard), "keys");
    NULL_REFUSED(shardwise_shard_many(shardwise_keys_u64(NULL, 1), 8, 1, &shard), "keys");
    NULL_REFUSED(shardwise_shard_many(shardwise_keys_packed(NULL, 1, offsets, 1), 8, 1, &shard),
                 "bytes");
    NULL_REFUSED(shardwise_shard_many(shardwise_keys_packed(KEY("a"), NULL, 1), 8, 1, &shard),
                 "offsets");
    NULL_REFUSED(shardwise_router_from_json(NULL, 1, &made), "json");
    NULL_REFUSED(shardwise_router_from_json(JSON("{\"shards\":1}"), NULL), "out");
    NULL_REFUSED(shardwise_router_from_shards(1, NULL, NULL), "out");
    NULL_REFUSED(shardwise_router_from_nodes(NULL, 1, NULL, &made), "names");
    NULL_REFUSED(shardwise_router_from_nodes((const char *[]){"a", NULL}, 2, NULL, &made),
                 "names[1]");
    CHECK(shard == UNTOUCHED && made == NULL);
    shardwise_router_free(NULL);
    shardwise_string_free(NULL);
}

// Calls each function of a router, with either no router or no output.
static void every_router_call_refuses_null(const shardwise_router *router, void *out,
                                           const char *name) {
    shardwise_keys keys = shardwise_keys_slices(ONE_KEY, 1);
    shardwise_router *other = router_of("{\"shards\":1}");
    NULL_REFUSED(shardwise_router_to_json(router, out), name);
    NULL_REFUSED(shardwise_router_fingerprint(router, out), name);
    NULL_REFUSED(shardwise_router_algorithm(router, out), name);
    NULL_REFUSED(shardwise_router_describe(router, out), name);
    NULL_REFUSED(shardwise_router_shard_count(router, out), name);
    NULL_REFUSED(shardwise_router_nodes(router, out), name);
    NULL_REFUSED(shardwise_router_addresses(router, out, &(size_t){0}), name);
    NULL_REFUSED(shardwise_router_equal(router, other, out), name);
    NULL_REFUSED(shardwise_router_shard(router, KEY("a"), out), name);
    NULL_REFUSED(shardwise_router_shard_i64(router, 1, out), name);
    NULL_REFUSED(shardwise_router_shard_u64(router, 1, out), name);
    NULL_REFUSED(shardwise_router_shard_of_hash(router, 1, out), name);
    NULL_REFUSED(shardwise_router_shard_many(router, keys, 1, out), name);
    NULL_REFUSED(shardwise_router_node(router, KEY("a"), out), name);
    NULL_REFUSED(shardwise_router_node_many(router, keys, 1, out), name);
    NULL_REFUSED(shardwise_router_replica_shards(router, KEY("a"), 1, out, 1), name);
    NULL_REFUSED(shardwise_router_replica_nodes(router, KEY("a"), 1, out, 1), name);
    NULL_REFUSED(shardwise_router_names(router, out, &(size_t){0}), name);
    NULL_REFUSED(shardwise_router_node_index(router, KEY("a"), out), name);
    NULL_REFUSED(shardwise_router_node_index_many(router, keys, 1, out), name);
    NULL_REFUSED(shardwise_router_replica_node_indexes(router, KEY("a"), 1, out, 1), name);
    NULL_REFUSED(shardwise_router_owners(router, 0, out, &(size_t){0}), name);
    NULL_REFUSED(shardwise_router_rebalance_json(router, JSON("{}"), out), name);
    NULL_REFUSED(shardwise_router_assign(router, keys, 1.25, out), name);
    NULL_REFUSED(shardwise_router_explain(router, KEY("a"), out), name);
    NULL_REFUSED(shardwise_router_explain_json(router, KEY("a"), out), name);
    NULL_REFUSED(shardwise_router_with_nodes(router, NAMES, 1, out), name);
    NULL_REFUSED(shardwise_router_without_nodes(router, NAMES, 1, out), name);
    NULL_REFUSED(shardwise_router_with_down(router, NAMES, 1, out), name);
    NULL_REFUSED(shardwise_router_with_nodes_json(router, JSON("[]"), out), name);
    NULL_REFUSED(shardwise_router_without_nodes_json(router, JSON("[]"), out), name);
    NULL_REFUSED(shardwise_router_with_down_json(router, JSON("[]"), out), name);
    NULL_REFUSED(shardwise_router_with_shards(router, 2, out), name);
    shardwise_router_free(other);
}

static void router_calls_refuse_null(void) {
    begin(__func__);
    shardwise_router *router = router_of("{\"nodes\":[\"a\",\"b\"]}");
    shardwise_text *out = allocate(1, sizeof *out);
    every_router_call_refuses_null(NULL, out, "router");
    every_router_call_refuses_null(router, NULL, "out");
    NULL_REFUSED(shardwise_router_node(router, NULL, 1, out), "key");
    NULL_REFUSED(shardwise_router_equal(router, NULL, &(bool){false}), "other");
    NULL_REFUSED(shardwise_router_addresses(router, (void *)out, NULL), "out_count");
    CHECK(out->data == NULL && out->len == 0);
    free(out);
    shardwise_router_free(router);
}

static void null_with_no_length_is_empty(void) {
    begin(__func__);
    uint32_t shards[2] = {0};
    CHECK(!shardwise_shard(NULL, 0, 1024, shards) && shards[0] == 332);
    OK(shardwise_shard_many(shardwise_keys_packed(NULL, 0, NULL, 0), 8, 1, NULL));
    OK(shardwise_shard_many(shardwise_keys_packed(NULL, 0, (size_t[3]){0}, 2), 1024, 1, shards));
    CHECK(shards[1] == 332);
    FAILS(shardwise_shard_many(shardwise_keys_slices(NULL, 0), 0, 1, NULL),
          SHARDWISE_ERROR_INVALID_SHARD_COUNT, "0");
}

static void only_the_viewed_bytes_count(void) {
    begin(__func__);
    const uint8_t *text = (const uint8_t *)"..user:123a..";
    uint32_t shards[2] = {0};
    CHECK(!shardwise_shard(text + 2, 8, 1024, shards) && shards[0] == 928);
    OK(shardwise_shard_many(shardwise_keys_packed(text, 13, (size_t[]){2, 10, 11}, 2), 1024, 1,
                            shards));
    CHECK(shards[0] == 928 && shards[1] == 894);
}

// The bad key comes last, after enough good ones that a kernel would have written some results.
enum { LONG_BATCH = 5000 };

static void last_key_is_refused(shardwise_keys keys, shardwise_status status) {
    shardwise_router *router = router_of("{\"nodes\":[\"a\",\"b\"]}");
    uint32_t *shards = allocate(LONG_BATCH, sizeof *shards);
    shardwise_text *nodes = allocate(LONG_BATCH, sizeof *nodes);
    for (size_t i = 0; i < LONG_BATCH; i++) shards[i] = UNTOUCHED;
    FAILS(shardwise_shard_many(keys, 8, 1, shards), status, "key 4999: ");
    FAILS(shardwise_router_shard_many(router, keys, 2, shards), status, "key 4999: ");
    FAILS(shardwise_router_node_many(router, keys, 1, nodes), status, "key 4999: ");
    FAILS(shardwise_router_assign(router, keys, 1.25, shards), status, "key 4999: ");
    CHECK(shardwise_last_error_index() == LONG_BATCH - 1);
    for (size_t i = 0; i < LONG_BATCH; i++) CHECK(shards[i] == UNTOUCHED && !nodes[i].data);
    free(shards);
    free(nodes);
    shardwise_router_free(router);
}

static void a_bad_key_fails_the_batch_before_any_output(void) {
    begin(__func__);
    uint8_t *bytes = allocate(LONG_BATCH, 1);
    size_t *offsets = allocate(LONG_BATCH + 1, sizeof *offsets);
    shardwise_key *slices = allocate(LONG_BATCH, sizeof *slices);
    for (size_t i = 0; i < LONG_BATCH; i++) offsets[i] = i;
    const size_t bad_ends[] = {LONG_BATCH + 1, SIZE_MAX, 0};
    for (size_t i = 0; i < COUNT(bad_ends); i++) {
        offsets[LONG_BATCH] = bad_ends[i];
        last_key_is_refused(shardwise_keys_packed(bytes, LONG_BATCH, offsets, LONG_BATCH),
                            SHARDWISE_ERROR_INVALID_BUFFER);
    }
    slices[LONG_BATCH - 1].len = 1;
    last_key_is_refused(shardwise_keys_slices(slices, LONG_BATCH), SHARDWISE_ERROR_NULL_POINTER);
    free(bytes);
    free(offsets);
    free(slices);
}

static void impossible_arrays_are_refused(void) {
    begin(__func__);
    uint32_t shard;
    size_t offsets[] = {0, 1};
    FAILS(shardwise_shard((const uint8_t *)"a", SIZE_MAX, 8, &shard),
          SHARDWISE_ERROR_INVALID_BUFFER, "key");
    FAILS(shardwise_shard_many(shardwise_keys_packed(KEY("a"), offsets, SIZE_MAX), 8, 1, &shard),
          SHARDWISE_ERROR_INVALID_BUFFER, "offsets");
    FAILS(shardwise_shard_many((shardwise_keys){0}, 8, 1, &shard), SHARDWISE_ERROR_INVALID_BUFFER,
          "shardwise_keys_");
}

static void bad_counts_write_nothing(void) {
    begin(__func__);
    shardwise_router *router = router_of("{\"shards\":8}");
    shardwise_keys keys = shardwise_keys_slices(ONE_KEY, 1);
    uint32_t shards[2] = {UNTOUCHED, UNTOUCHED};
    FAILS(shardwise_shard(KEY("a"), (uint32_t)-1, shards), SHARDWISE_ERROR_INVALID_SHARD_COUNT, "");
    FAILS(shardwise_shard_many(keys, 8, 0, shards), SHARDWISE_ERROR_INVALID_THREAD_COUNT, "0");
    FAILS(shardwise_router_shard_many(router, keys, -1, shards),
          SHARDWISE_ERROR_INVALID_THREAD_COUNT, "-1");
    FAILS(shardwise_router_replica_shards(router, KEY("a"), 3, shards, 2),
          SHARDWISE_ERROR_INVALID_BUFFER, "room for 2");
    CHECK(shards[0] == UNTOUCHED && shards[1] == UNTOUCHED);
    CHECK(!shardwise_check_shard_count(INT32_MAX, shards) && shards[0] == INT32_MAX);
    shardwise_router_free(router);
}

static void a_table_gives_no_array_of_names_by_shard(void) {
    begin(__func__);
    shardwise_router *router = router_of(
        "{\"shards\":9,\"nodes\":[\"a\"],\"table\":[{\"shards\":\"0-8\",\"nodes\":[\"a\"]}]}");
    const shardwise_text *names = NULL;
    FAILS(shardwise_router_nodes(router, &names), SHARDWISE_ERROR_UNSUPPORTED, "shardwise_router_names");
    CHECK(names == NULL);
    shardwise_router_free(router);
}

static void a_key_of_columns_is_written_whole_or_not_at_all(void) {
    begin(__func__);
    shardwise_column columns[] = {shardwise_column_bytes(KEY("a:")), shardwise_column_i64(-7)};
    uint8_t *key = allocate(6, 1);
    size_t len = 0;
    FAILS(shardwise_key_from_columns(NULL, columns, 2, key, 5, &len), SHARDWISE_ERROR_INVALID_BUFFER, "5 bytes, not 6");
    FAILS(shardwise_key_from_columns(NULL, columns, 0, key, 6, &len), SHARDWISE_ERROR_WRONG_TYPE, "one column");
    FAILS(shardwise_key_from_columns(NULL, NULL, 2, key, 6, &len), SHARDWISE_ERROR_NULL_POINTER, "columns");
    FAILS(shardwise_key_from_columns(NULL, columns, 2, NULL, 6, &len), SHARDWISE_ERROR_NULL_POINTER, "out");
    FAILS(shardwise_key_from_columns(NULL, columns, 2, key, 6, NULL), SHARDWISE_ERROR_NULL_POINTER, "out");
    shardwise_column bad[] = {shardwise_column_uuid(NULL), shardwise_column_timestamp(0, 1000000000), {0}};
    FAILS(shardwise_key_from_columns(NULL, &bad[0], 1, key, 6, &len), SHARDWISE_ERROR_NULL_POINTER, "data");
    FAILS(shardwise_key_from_columns(NULL, &bad[1], 1, key, 6, &len), SHARDWISE_ERROR_WRONG_TYPE, "nanoseconds");
    FAILS(shardwise_key_from_columns(NULL, &bad[2], 1, key, 6, &len), SHARDWISE_ERROR_INVALID_BUFFER, "shardwise_column_");
    shardwise_router *untyped = router_of("{\"algorithm\":\"postgres\",\"shards\":4,\"key_type\":\"text\"}");
    FAILS(shardwise_key_from_columns(untyped, columns, 2, key, 6, &len), SHARDWISE_ERROR_WRONG_TYPE, "key_type");
    shardwise_router_free(untyped);
    CHECK(len == 0 && key[0] == 0);
    OK(shardwise_key_from_columns(NULL, columns, 2, key, 6, &len));
    CHECK(len == 6 && memcmp(key, "a\\::-7", 6) == 0);
    free(key);
}

static void a_panic_stops_at_the_boundary(void) {
    begin(__func__);
    uint32_t shard;
    FAILS(shardwise_private_panic(), SHARDWISE_ERROR_INTERNAL, "a test asked for this panic");
    CHECK(!shardwise_shard(KEY("user:123"), 1024, &shard) && shard == 928);
}

static void statuses_and_the_version_have_names(void) {
    begin(__func__);
    CHECK(strcmp(shardwise_status_name(SHARDWISE_OK), "ok") == 0);
    CHECK(strcmp(shardwise_status_name(SHARDWISE_ERROR_NULL_POINTER), "null_pointer") == 0);
    CHECK(strcmp(shardwise_status_name(9999), "unknown") == 0);
    CHECK(strcmp(shardwise_version(), SHARDWISE_VERSION) == 0);
}

int main(void) {
    null_inputs_and_outputs_are_named();
    router_calls_refuse_null();
    null_with_no_length_is_empty();
    only_the_viewed_bytes_count();
    a_bad_key_fails_the_batch_before_any_output();
    impossible_arrays_are_refused();
    bad_counts_write_nothing();
    a_table_gives_no_array_of_names_by_shard();
    a_key_of_columns_is_written_whole_or_not_at_all();
    a_panic_stops_at_the_boundary();
    statuses_and_the_version_have_names();
    return finish();
}
