// vectors_to_c.py turns each entry of vectors/vectors.json into calls of these functions.
#ifndef VECTORS_H
#define VECTORS_H

#include "check.h"

typedef struct {
    // An integer's bytes are its decimal text.
    const char *bytes;
    size_t len;
    bool is_i64, is_u64;
    int64_t i64;
    uint64_t u64;
} test_key;

typedef struct {
    const test_key *keys;
    size_t count;
} key_list;

void check_xxh64(key_list keys, const uint64_t *expect);
// In these three, a null router stands for the functions that take `shards`.
void check_shards(const shardwise_router *router, uint32_t shards, key_list keys,
                  const uint32_t *expect);
void check_hashes(const shardwise_router *router, uint32_t shards, const uint64_t *hashes,
                  size_t count, const uint32_t *expect);
void check_checksum(const shardwise_router *router, uint32_t shards, const char *prefix,
                    size_t count, uint32_t expect);

void check_facts(const shardwise_router *router, const char *canonical, const char *algorithm,
                 uint32_t shard_count, key_list nodes, bool has_table);
// A node without an address has an empty one here.
void check_addresses(const shardwise_router *router, key_list expect);
// A node without a zone has an empty one here.
void check_members(const shardwise_router *router, const uint32_t *down, size_t down_count,
                   uint32_t live_count, key_list zones, const double *weights, const double *shares);
void check_fingerprint(const shardwise_router *router, const char *expect);
void check_json(const shardwise_router *router, const char *expect);
void check_replica_shards(const shardwise_router *router, key_list keys, size_t count,
                          const uint32_t *expect);
// These three expect indexes of nodes, and NO_NODE for a key that is unavailable.
#define NO_NODE UINT32_MAX
void check_nodes(const shardwise_router *router, key_list keys, const uint32_t *expect);
void check_replica_nodes(const shardwise_router *router, key_list keys, size_t count,
                         const uint32_t *expect);
void check_owners(const shardwise_router *router, int64_t shard, const uint32_t *expect, size_t expect_count);
void check_assign(const shardwise_router *router, key_list keys, double max_load,
                  const uint32_t *expect);
void check_explain(const shardwise_router *router, key_list keys, const char *const *expect);
// Gives the first failure. If there is none, it checks the key's bytes and its shard.
shardwise_status route_columns(const char *topology, const shardwise_column *columns, size_t count,
                               const uint8_t *expect_key, size_t expect_len, uint32_t expect_shard);

// The routes and leases of one cluster, as they were opened.
typedef struct {
    struct opened {
        shardwise_route route;
        shardwise_batch_route batch;
        shardwise_lease lease;
    } *items;
    size_t count;
} opened_list;

shardwise_status update(const shardwise_cluster *cluster, const char *json, size_t len, bool expect);
shardwise_status open_route(const shardwise_cluster *cluster, const uint8_t *key, size_t len,
                            int64_t replicas, opened_list *opened);
shardwise_status open_lease(const shardwise_cluster *cluster, const uint8_t *key, size_t len,
                            double max_load, opened_list *opened);
shardwise_status open_batch(const shardwise_cluster *cluster, shardwise_keys keys, int64_t replicas,
                            opened_list *opened);
// These four check the last that was opened. Map 0 is the one to read, and those to write follow it.
void check_batch_route(const opened_list *opened, size_t write_count, uint64_t epoch);
void check_group(const opened_list *opened, size_t map, size_t home_count, key_list home,
                 const uint32_t *positions, size_t count);
void check_route(const opened_list *opened, key_list read, key_list write, key_list copy_to,
                 uint64_t epoch);
void check_lease(const opened_list *opened, const char *home);
void opened_close(opened_list *opened, size_t number);
void opened_free(opened_list *opened);
void check_state(const shardwise_cluster *cluster, uint64_t epoch, uint64_t settled_epoch,
                 const char *phase, const char *fingerprint, key_list homes);
void check_cluster_fingerprint(const shardwise_cluster *cluster, const char *expect);
void check_loads(const shardwise_cluster *cluster, key_list homes, const uint64_t *leases);

// Generated.
void run_placements(void);
void run_refusals(void);
void run_checksums(void);

#endif
