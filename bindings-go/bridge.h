// A goroutine can change threads between two cgo calls, so each call here brings its error back
// with its result.
#include <shardwise.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint32_t shard;
    shardwise_status status;
    ptrdiff_t index;
    char *message; // the caller frees it
} outcome;

static inline outcome outcome_of(shardwise_status status, uint32_t shard) {
    if (status == SHARDWISE_OK) return (outcome){.shard = shard};
    return (outcome){0, status, shardwise_last_error_index(), strdup(shardwise_last_error_message())};
}

// A Go int is wider than the uint32_t of the C API. Out of range, the core words the refusal.
static inline shardwise_status narrow(int64_t shards) {
    uint32_t unused;
    return shards == (uint32_t)shards ? SHARDWISE_OK : shardwise_check_shard_count(shards, &unused);
}

// The body of a wrapper whose call stores a shard in `shard`.
#define RETURN_SHARD(call)            \
    uint32_t shard = 0;               \
    shardwise_status status = (call); \
    return outcome_of(status, shard)

// These two return nothing, which is cgo's quickest call. A failure leaves `out` as it was; to learn
// why, repeat the call through its bridge_ twin.
static inline void quick_shard(const uint8_t *key, size_t len, int64_t shards, int32_t *out) {
    if (shards == (uint32_t)shards) shardwise_shard(key, len, shards, (uint32_t *)out);
}

// cgo would check a pointer to the router on each call.
static inline void quick_router_shard(uintptr_t router, const uint8_t *key, size_t len, int32_t *out) {
    shardwise_router_shard((shardwise_router *)router, key, len, (uint32_t *)out);
}

static inline outcome bridge_shard(const uint8_t *key, size_t len, int64_t shards) {
    RETURN_SHARD(narrow(shards) ?: shardwise_shard(key, len, shards, &shard));
}

static inline outcome bridge_shard_i64(int64_t key, int64_t shards) {
    RETURN_SHARD(narrow(shards) ?: shardwise_shard_i64(key, shards, &shard));
}

static inline outcome bridge_shard_u64(uint64_t key, int64_t shards) {
    RETURN_SHARD(narrow(shards) ?: shardwise_shard_u64(key, shards, &shard));
}

static inline outcome bridge_jump(uint64_t hash, int64_t shards) {
    RETURN_SHARD(narrow(shards) ?: shardwise_jump(hash, shards, &shard));
}

static inline outcome bridge_router_shard(shardwise_router *router, const uint8_t *key, size_t len) {
    RETURN_SHARD(shardwise_router_shard(router, key, len, &shard));
}

static inline outcome bridge_router_shard_i64(shardwise_router *router, int64_t key) {
    RETURN_SHARD(shardwise_router_shard_i64(router, key, &shard));
}

static inline outcome bridge_router_shard_u64(shardwise_router *router, uint64_t key) {
    RETURN_SHARD(shardwise_router_shard_u64(router, key, &shard));
}

static inline outcome bridge_shard_of_hash(shardwise_router *router, uint64_t hash) {
    RETURN_SHARD(shardwise_router_shard_of_hash(router, hash, &shard));
}

// Fails if the router has no names, and does nothing else.
static inline outcome bridge_require_names(shardwise_router *router) {
    shardwise_keys none = shardwise_keys_slices(NULL, 0);
    return outcome_of(shardwise_router_node_many(router, none, 1, NULL), 0);
}

// Routes through `router`, or over `shards` if that is NULL.
static inline outcome route(shardwise_router *router, int64_t shards, shardwise_keys keys,
                            int64_t threads, uint32_t *out) {
    if (router) return outcome_of(shardwise_router_shard_many(router, keys, threads, out), 0);
    return outcome_of(narrow(shards) ?: shardwise_shard_many(keys, shards, threads, out), 0);
}

// Fails if either count is bad, and does nothing else.
static inline outcome bridge_check_counts(shardwise_router *router, int64_t shards, int64_t threads) {
    return route(router, shards, shardwise_keys_slices(NULL, 0), threads, NULL);
}

static inline outcome bridge_route_packed(shardwise_router *router, int64_t shards,
                                          const uint8_t *bytes, size_t bytes_len,
                                          const size_t *offsets, size_t count, uint32_t *out) {
    return route(router, shards, shardwise_keys_packed(bytes, bytes_len, offsets, count), 1, out);
}

static inline outcome bridge_route_i64(shardwise_router *router, int64_t shards,
                                       const int64_t *keys, size_t count, uint32_t *out) {
    return route(router, shards, shardwise_keys_i64(keys, count), 1, out);
}

static inline outcome bridge_route_u64(shardwise_router *router, int64_t shards,
                                       const uint64_t *keys, size_t count, uint32_t *out) {
    return route(router, shards, shardwise_keys_u64(keys, count), 1, out);
}

static inline outcome bridge_assign(shardwise_router *router, const uint8_t *bytes, size_t bytes_len,
                                    const size_t *offsets, size_t count, double max_load,
                                    uint32_t *out) {
    shardwise_keys keys = shardwise_keys_packed(bytes, bytes_len, offsets, count);
    return outcome_of(shardwise_router_assign(router, keys, max_load, out), 0);
}

static inline outcome bridge_replicas(shardwise_router *router, const uint8_t *key, size_t len,
                                      int64_t count, uint32_t *out, size_t out_len) {
    return outcome_of(shardwise_router_replica_shards(router, key, len, count, out, out_len), 0);
}

static inline outcome bridge_explain(shardwise_router *router, const uint8_t *key, size_t len,
                                     char **json, char **text) {
    return outcome_of(shardwise_router_explain_json(router, key, len, json)
                          ?: shardwise_router_explain(router, key, len, text), 0);
}

static inline outcome bridge_from_json(const char *json, size_t len, shardwise_router **out) {
    return outcome_of(shardwise_router_from_json(json, len, out), 0);
}

typedef __typeof__(&shardwise_router_with_nodes_json) json_change;

static inline outcome bridge_change(json_change change, shardwise_router *router, const char *json,
                                    size_t len, shardwise_router **out) {
    return outcome_of(change(router, json, len, out), 0);
}

static inline outcome bridge_with_shards(shardwise_router *router, int64_t shards,
                                         shardwise_router **out) {
    return outcome_of(narrow(shards) ?: shardwise_router_with_shards(router, shards, out), 0);
}

static inline outcome bridge_panic(void) {
    shardwise_status shardwise_private_panic(void);
    return outcome_of(shardwise_private_panic(), 0);
}
