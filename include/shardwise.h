// Shardwise: consistent hashing that gives a key the same shard in every language.
//
// ```c
// #include <shardwise.h>
// #include <stdio.h>
//
// int main(void) {
//     uint32_t shard;
//     if (shardwise_shard((const uint8_t *)"user:123", 8, 1024, &shard) != SHARDWISE_OK) {
//         fprintf(stderr, "%s\n", shardwise_last_error_message());
//         return 1;
//     }
//     printf("%u\n", (unsigned)shard); // => 928
//     return 0;
// }
// ```
//
// These rules hold for every function:
//
// - A call that can fail returns a shardwise_status. Outputs come last, and are written only on
//   success. shardwise_last_error_message() tells the cause of a failure.
// - A pointer is NULL or valid for its stated length, and nothing else writes there during the
//   call. NULL gives SHARDWISE_ERROR_NULL_POINTER, unless the length is 0 or the function allows it.
// - An output array overlaps no input. No input is kept after the call.
// - A key is bytes: text as UTF-8, with no terminator. An integer key is its decimal text.
//   shardwise_key_from_columns() writes the key of a UUID, a date, a timestamp or several columns.
// - Any thread may call any function, and threads may share a router or a cluster until it is freed.
// - The floating-point rounding mode is the default one. Another changes placements.

#ifndef SHARDWISE_H
#define SHARDWISE_H

// Written by cbindgen from bindings-c/. Run `make header` after a change there.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SHARDWISE_VERSION "0.1.0"
#define SHARDWISE_DEFAULT_MAX_LOAD 1.25
// For a wrapper whose routers can be closed, so that it says what other languages say.
#define SHARDWISE_CLOSED_MESSAGE "the router is closed"

// Statuses. Numbers are never reused; docs/spec/README.md gives the cause of each.
#define SHARDWISE_OK 0
#define SHARDWISE_ERROR_WRONG_TYPE 1
#define SHARDWISE_ERROR_INVALID_TEXT 2
#define SHARDWISE_ERROR_INTEGER_OUT_OF_RANGE 3
#define SHARDWISE_ERROR_INVALID_HASH 4
#define SHARDWISE_ERROR_INVALID_SHARD_COUNT 5
#define SHARDWISE_ERROR_INVALID_TOPOLOGY 6
#define SHARDWISE_ERROR_LIMIT_EXCEEDED 7
#define SHARDWISE_ERROR_INVALID_REPLICA_COUNT 8
#define SHARDWISE_ERROR_INVALID_MAX_LOAD 9
#define SHARDWISE_ERROR_INVALID_THREAD_COUNT 10
#define SHARDWISE_ERROR_UNSUPPORTED 11
#define SHARDWISE_ERROR_INVALID_BUFFER 12
#define SHARDWISE_ERROR_NULL_POINTER 13
#define SHARDWISE_ERROR_OUT_OF_MEMORY 14
#define SHARDWISE_ERROR_CLOSED 15
#define SHARDWISE_ERROR_INTERNAL 16
#define SHARDWISE_ERROR_UNAVAILABLE 17
#define SHARDWISE_ERROR_STALE_EPOCH 18

// A topology that can change under load, without a lost write. Threads share it freely. A home is
// what a service connects to: a node's address, or its name if it has none. Give each cluster to
// shardwise_cluster_free().
//
// ```c
// #include <shardwise.h>
// #include <stdio.h>
// #include <string.h>
//
// int main(void) {
//     const char *json = "{\"epoch\": 1, \"nodes\": [\"a\", \"b\", \"c\"]}";
//     shardwise_cluster *cluster;
//     shardwise_route route;
//     if (shardwise_cluster_from_json(json, strlen(json), &cluster)) return 1;
//     if (!shardwise_cluster_route(cluster, (const uint8_t *)"user:123", 8, 1, &route)) {
//         puts(route.read[0].data); // => b
//         shardwise_route_close(&route);
//     }
//     shardwise_cluster_free(cluster);
// }
// ```
typedef struct shardwise_cluster shardwise_cluster;

// An immutable topology, ready to route. Give each one to shardwise_router_free().
//
// ```c
// #include <shardwise.h>
// #include <stdio.h>
//
// int main(void) {
//     const char *names[] = {"a", "b", "c"};
//     shardwise_router *router;
//     shardwise_text node;
//     if (shardwise_router_from_nodes(names, 3, NULL, &router)) return 1;
//     if (!shardwise_router_node(router, (const uint8_t *)"user:123", 8, &node)) puts(node.data); // => b
//     shardwise_router_free(router);
// }
// ```
typedef struct shardwise_router shardwise_router;

// SHARDWISE_OK, or one of the SHARDWISE_ERROR_ numbers.
typedef uint32_t shardwise_status;

// A batch of keys that stay in the caller's memory. Make one with a shardwise_keys_ function, and
// leave its fields alone. There is nothing to free.
typedef struct {
  uint32_t form;
  size_t count;
  const void *items;
  const uint8_t *bytes;
  size_t bytes_len;
} shardwise_keys;

// One key of a batch.
typedef struct {
  const uint8_t *data;
  size_t len;
} shardwise_key;

// One column of a key. Make it with a shardwise_column_ function, and leave its fields alone. It
// borrows any bytes that it is given, and there is nothing to free.
typedef struct {
  uint32_t kind;
  uint32_t nanoseconds;
  int64_t number;
  const uint8_t *data;
  size_t len;
} shardwise_column;

// UTF-8 that belongs to a router or a cluster, and lasts until that is freed.
typedef struct {
  // Followed by a NUL, so it is a C string too.
  const char *data;
  // In bytes, without that NUL. A node's name may hold NULs of its own.
  size_t len;
} shardwise_text;

// A home, and how many of its leases are open.
typedef struct {
  shardwise_text home;
  uint64_t leases;
} shardwise_load;

// Where one request reads and writes its key. Only the first `_count` elements of each array are
// set. Close it with shardwise_route_close(), and do not close a copy as well.
typedef struct {
  // The homes to read from, best first, without those that are down. There is at least one.
  shardwise_text read[32];
  // Every home that must have the key, down or not. Write to them in this order.
  shardwise_text write[64];
  // In the copy phase, the homes that gain the key.
  shardwise_text copy_to[32];
  size_t read_count;
  size_t write_count;
  size_t copy_to_count;
  // The epoch of the document that the route came from.
  uint64_t epoch;
  const shardwise_cluster *private_cluster;
  uint32_t private_counter;
} shardwise_route;

// One request's place on a home. Close it with shardwise_lease_close(), and do not close a copy as
// well.
typedef struct {
  shardwise_text home;
  const shardwise_cluster *private_cluster;
  uint32_t private_home;
} shardwise_lease;

// A home, and the positions of its keys in a batch, ascending.
typedef struct {
  shardwise_text home;
  const uint32_t *positions;
  size_t count;
} shardwise_home_keys;

// Some keys of a batch, by their homes.
typedef struct {
  const shardwise_home_keys *homes;
  size_t count;
} shardwise_home_map;

// Where one request reads and writes its keys. Close it with shardwise_batch_route_close() before
// its cluster is freed, and do not close a copy as well.
typedef struct {
  // Every key, at the home to read it from.
  shardwise_home_map read;
  // Rounds of writes. The homes of one round may be written at once. Finish a round before you
  // begin the next, and acknowledge after the last.
  const shardwise_home_map *write;
  size_t write_count;
  // The epoch of the document that the route came from.
  uint64_t epoch;
  void *private_storage;
} shardwise_batch_route;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The name of a status, as every language spells it: "ok", "invalid_shard_count" and so on, or
// "unknown". The text is static.
const char *shardwise_status_name(shardwise_status status);

// The message of this thread's latest failure, or "" if it has had none. The text is UTF-8, and
// lasts until this thread fails again or ends.
const char *shardwise_last_error_message(void);

// The index in its batch of the key that caused this thread's latest failure, or -1.
ptrdiff_t shardwise_last_error_index(void);

// Keys that lie end to end. `offsets` has `count` + 1 elements, and key i is the bytes from
// offsets[i] up to offsets[i + 1]. Offsets that fall, or run past `bytes_len`, make the call that
// takes the batch give SHARDWISE_ERROR_INVALID_BUFFER.
shardwise_keys shardwise_keys_packed(const uint8_t *bytes,
                                     size_t bytes_len,
                                     const size_t *offsets,
                                     size_t count);

// Keys that each lie anywhere.
shardwise_keys shardwise_keys_slices(const shardwise_key *keys, size_t count);

// Signed integer keys.
shardwise_keys shardwise_keys_i64(const int64_t *keys, size_t count);

// Unsigned integer keys.
shardwise_keys shardwise_keys_u64(const uint64_t *keys, size_t count);

// Bytes, or text as UTF-8.
shardwise_column shardwise_column_bytes(const uint8_t *data, size_t len);

// A signed integer, of any width.
shardwise_column shardwise_column_i64(int64_t value);

// An unsigned integer, of any width.
shardwise_column shardwise_column_u64(uint64_t value);

// A UUID's 16 bytes, in the order in which its text has them, as in a uuid_t.
shardwise_column shardwise_column_uuid(const uint8_t *data);

// The date that is `days` after 1970-01-01, in the years 1 to 9999.
shardwise_column shardwise_column_date(int64_t days);

// An instant in the years 1 to 9999, as a struct timespec has it: seconds since 1970 in UTC, and
// fewer than a second's nanoseconds more.
shardwise_column shardwise_column_timestamp(int64_t seconds, uint32_t nanoseconds);

// Writes the key that has these columns, which every call takes as it takes any other bytes.
// `out_key_len` gets its length, and no terminator is added.
//
// `router` is the one that will route the key, and refuses a count of columns that its key_type does
// not have. It may be NULL, and then any count is taken.
//
// A key needs at most 40 bytes for each column, and twice the length of any bytes. If it does not
// fit in `out_len`, the call gives SHARDWISE_ERROR_INVALID_BUFFER.
shardwise_status shardwise_key_from_columns(const shardwise_router *router,
                                            const shardwise_column *columns,
                                            size_t count,
                                            uint8_t *out,
                                            size_t out_len,
                                            size_t *out_key_len);

// The version of the library that is loaded, as static text. SHARDWISE_VERSION is the header's.
const char *shardwise_version(void);

// The shard of a key, from 0 to `shards` - 1: Jump of its XXH64. `shards` is from 1 to 2^31-1.
shardwise_status shardwise_shard(const uint8_t *key,
                                 size_t key_len,
                                 uint32_t shards,
                                 uint32_t *out);

// shardwise_shard() of a signed integer key.
shardwise_status shardwise_shard_i64(int64_t key, uint32_t shards, uint32_t *out);

// shardwise_shard() of an unsigned integer key.
shardwise_status shardwise_shard_u64(uint64_t key, uint32_t shards, uint32_t *out);

// shardwise_shard() of each key, several times as fast as a loop. `out` has an element for each
// key. A large batch uses up to `threads` threads; with 1, it stays on the caller's.
shardwise_status shardwise_shard_many(shardwise_keys keys,
                                      uint32_t shards,
                                      int64_t threads,
                                      uint32_t *out);

// The XXH64 of a key, with seed 0.
shardwise_status shardwise_xxh64(const uint8_t *key, size_t key_len, uint64_t *out);

// shardwise_xxh64() of a signed integer key.
shardwise_status shardwise_xxh64_i64(int64_t key, uint64_t *out);

// shardwise_xxh64() of an unsigned integer key.
shardwise_status shardwise_xxh64_u64(uint64_t key, uint64_t *out);

// Lamping and Veach's Jump: the shard of a hash. Cast a signed hash to uint64_t.
shardwise_status shardwise_jump(uint64_t hash, uint32_t shards, uint32_t *out);

// Narrows a shard count, or refuses it. A C cast would turn 2^32 + 5 into 5.
shardwise_status shardwise_check_shard_count(int64_t shards, uint32_t *out);

// Makes a router from a topology's JSON, which can set every option.
shardwise_status shardwise_router_from_json(const char *json,
                                            size_t json_len,
                                            shardwise_router **out);

// Makes a router over numbered shards. `algorithm` is a name, or NULL for "jump".
shardwise_status shardwise_router_from_shards(uint32_t shards,
                                              const char *algorithm,
                                              shardwise_router **out);

// Makes a router over nodes, named by C strings. `algorithm` is a name, or NULL for "rendezvous".
shardwise_status shardwise_router_from_nodes(const char *const *names,
                                             size_t count,
                                             const char *algorithm,
                                             shardwise_router **out);

// Frees a router and every shardwise_text that came from it. No other thread may be using it.
// NULL is allowed.
void shardwise_router_free(shardwise_router *router);

// The topology as canonical JSON: the form to store or send.
shardwise_status shardwise_router_to_json(const shardwise_router *router, shardwise_text *out);

// 16 hexadecimal digits that identify the topology in every language.
shardwise_status shardwise_router_fingerprint(const shardwise_router *router, shardwise_text *out);

// The name of the algorithm.
shardwise_status shardwise_router_algorithm(const shardwise_router *router, shardwise_text *out);

// A short line for logs. Its wording may change.
shardwise_status shardwise_router_describe(const shardwise_router *router, shardwise_text *out);

// The number of shards, live or not.
shardwise_status shardwise_router_shard_count(const shardwise_router *router, uint32_t *out);

// Whether two routers have the same canonical JSON.
shardwise_status shardwise_router_equal(const shardwise_router *router,
                                        const shardwise_router *other,
                                        bool *out);

// The router's own array of its nodes' names, and its length; NULL and 0 if the topology is a count.
shardwise_status shardwise_router_names(const shardwise_router *router,
                                        const shardwise_text **out,
                                        size_t *out_count);

// shardwise_router_names() where there is an element for each shard. A table's nodes are not its
// shards, so it gives SHARDWISE_ERROR_UNSUPPORTED.
shardwise_status shardwise_router_nodes(const shardwise_router *router, const shardwise_text **out);

// The router's own array of addresses, in the order of its names, and its length; NULL and 0 if the
// topology is a count. A node without an address has NULL as its `data`.
shardwise_status shardwise_router_addresses(const shardwise_router *router,
                                            const shardwise_text **out,
                                            size_t *out_count);

// shardwise_router_addresses(), for zones.
shardwise_status shardwise_router_zones(const shardwise_router *router,
                                        const shardwise_text **out,
                                        size_t *out_count);

// shardwise_router_addresses(), for weights. A node that was given none has 1.
shardwise_status shardwise_router_weights(const shardwise_router *router,
                                          const double **out,
                                          size_t *out_count);

// shardwise_router_addresses(), for the fraction of all keys that each node's weight entitles it to.
// That is 0 for a node that is down.
shardwise_status shardwise_router_shares(const shardwise_router *router,
                                         const double **out,
                                         size_t *out_count);

// The router's own array of what is down, ascending, and its length; NULL and 0 if nothing is. They
// are indexes into shardwise_router_names(), or shard numbers if the topology is a count.
shardwise_status shardwise_router_down(const shardwise_router *router,
                                       const uint32_t **out,
                                       size_t *out_count);

// The number of shards that take keys.
shardwise_status shardwise_router_live_count(const shardwise_router *router, uint32_t *out);

// The shard of a key: the first live one in its order of preference.
shardwise_status shardwise_router_shard(const shardwise_router *router,
                                        const uint8_t *key,
                                        size_t key_len,
                                        uint32_t *out);

// shardwise_router_shard() of a signed integer key.
shardwise_status shardwise_router_shard_i64(const shardwise_router *router,
                                            int64_t key,
                                            uint32_t *out);

// shardwise_router_shard() of an unsigned integer key.
shardwise_status shardwise_router_shard_u64(const shardwise_router *router,
                                            uint64_t key,
                                            uint32_t *out);

// The shard of a key that is already hashed.
shardwise_status shardwise_router_shard_of_hash(const shardwise_router *router,
                                                uint64_t hash,
                                                uint32_t *out);

// shardwise_router_shard() of each key. `threads` and `out` are as in shardwise_shard_many().
shardwise_status shardwise_router_shard_many(const shardwise_router *router,
                                             shardwise_keys keys,
                                             int64_t threads,
                                             uint32_t *out);

// `count` distinct live shards for a key: its own first, and every zone before any is repeated.
// `out` has room for `out_len` elements; too few gives SHARDWISE_ERROR_INVALID_BUFFER.
shardwise_status shardwise_router_replica_shards(const shardwise_router *router,
                                                 const uint8_t *key,
                                                 size_t key_len,
                                                 int64_t count,
                                                 uint32_t *out,
                                                 size_t out_len);

// shardwise_router_replica_shards() of each key, end to end: `out` gets `count` shards for each.
shardwise_status shardwise_router_replica_shards_many(const shardwise_router *router,
                                                      shardwise_keys keys,
                                                      int64_t count,
                                                      uint32_t *out,
                                                      size_t out_len);

// Consistent hashing with bounded loads: a shard for each key, with no shard above `max_load`
// times its share, rounded up. `max_load` is at least 1; SHARDWISE_DEFAULT_MAX_LOAD suits most uses.
shardwise_status shardwise_router_assign(const shardwise_router *router,
                                         shardwise_keys keys,
                                         double max_load,
                                         uint32_t *out);

// How a key is routed, as lines for a person: its bytes, its hash, the fingerprint, its shard and
// its next preferences. Give the result to shardwise_string_free().
shardwise_status shardwise_router_explain(const shardwise_router *router,
                                          const uint8_t *key,
                                          size_t key_len,
                                          char **out);

// shardwise_router_explain(), as a JSON object.
shardwise_status shardwise_router_explain_json(const shardwise_router *router,
                                               const uint8_t *key,
                                               size_t key_len,
                                               char **out);

// Frees an explanation. NULL is allowed.
void shardwise_string_free(char *string);

// The name of a key's node. Like every call that gives nodes, it fails with
// SHARDWISE_ERROR_UNSUPPORTED if the topology is a count. With a table, the node is the first owner
// of the key's shard that is not down; if all are, the call gives SHARDWISE_ERROR_UNAVAILABLE.
shardwise_status shardwise_router_node(const shardwise_router *router,
                                       const uint8_t *key,
                                       size_t key_len,
                                       shardwise_text *out);

// shardwise_router_node(), as an index into shardwise_router_names() and shardwise_router_addresses().
shardwise_status shardwise_router_node_index(const shardwise_router *router,
                                             const uint8_t *key,
                                             size_t key_len,
                                             uint32_t *out);

// shardwise_router_node() of each key. `threads` and `out` are as in shardwise_shard_many().
shardwise_status shardwise_router_node_many(const shardwise_router *router,
                                            shardwise_keys keys,
                                            int64_t threads,
                                            shardwise_text *out);

// shardwise_router_node_many(), as indexes.
shardwise_status shardwise_router_node_index_many(const shardwise_router *router,
                                                  shardwise_keys keys,
                                                  int64_t threads,
                                                  uint32_t *out);

// shardwise_router_replica_shards(), as names. With a table, the first `count` owners of the key's
// shard that are not down.
shardwise_status shardwise_router_replica_nodes(const shardwise_router *router,
                                                const uint8_t *key,
                                                size_t key_len,
                                                int64_t count,
                                                shardwise_text *out,
                                                size_t out_len);

// shardwise_router_replica_nodes(), as indexes.
shardwise_status shardwise_router_replica_node_indexes(const shardwise_router *router,
                                                       const uint8_t *key,
                                                       size_t key_len,
                                                       int64_t count,
                                                       uint32_t *out,
                                                       size_t out_len);

// shardwise_router_replica_nodes() of each key, end to end: `out` gets `count` names for each.
shardwise_status shardwise_router_replica_nodes_many(const shardwise_router *router,
                                                     shardwise_keys keys,
                                                     int64_t count,
                                                     shardwise_text *out,
                                                     size_t out_len);

// shardwise_router_replica_nodes_many(), as indexes.
shardwise_status shardwise_router_replica_node_indexes_many(const shardwise_router *router,
                                                            shardwise_keys keys,
                                                            int64_t count,
                                                            uint32_t *out,
                                                            size_t out_len);

// The router's own array of a shard's owners, down or not, and its length. They are indexes into
// shardwise_router_names(). Fails with SHARDWISE_ERROR_UNSUPPORTED if the topology has no table.
shardwise_status shardwise_router_owners(const shardwise_router *router,
                                         int64_t shard,
                                         const uint32_t **out,
                                         size_t *out_count);

// shardwise_router_node() of a signed integer key.
shardwise_status shardwise_router_node_i64(const shardwise_router *router,
                                           int64_t key,
                                           shardwise_text *out);

// shardwise_router_node() of an unsigned integer key.
shardwise_status shardwise_router_node_u64(const shardwise_router *router,
                                           uint64_t key,
                                           shardwise_text *out);

// shardwise_router_replica_shards() of a signed integer key.
shardwise_status shardwise_router_replica_shards_i64(const shardwise_router *router,
                                                     int64_t key,
                                                     int64_t count,
                                                     uint32_t *out,
                                                     size_t out_len);

// shardwise_router_replica_shards() of an unsigned integer key.
shardwise_status shardwise_router_replica_shards_u64(const shardwise_router *router,
                                                     uint64_t key,
                                                     int64_t count,
                                                     uint32_t *out,
                                                     size_t out_len);

// shardwise_router_replica_nodes() of a signed integer key.
shardwise_status shardwise_router_replica_nodes_i64(const shardwise_router *router,
                                                    int64_t key,
                                                    int64_t count,
                                                    shardwise_text *out,
                                                    size_t out_len);

// shardwise_router_replica_nodes() of an unsigned integer key.
shardwise_status shardwise_router_replica_nodes_u64(const shardwise_router *router,
                                                    uint64_t key,
                                                    int64_t count,
                                                    shardwise_text *out,
                                                    size_t out_len);

// Makes a router that has these nodes as well. As with every change, the first router stays as it
// is, and each of the two is freed on its own.
shardwise_status shardwise_router_with_nodes(const shardwise_router *router,
                                             const char *const *names,
                                             size_t count,
                                             shardwise_router **out);

// shardwise_router_with_nodes() from a JSON array, whose nodes can have weights, zones and tokens.
shardwise_status shardwise_router_with_nodes_json(const shardwise_router *router,
                                                  const char *json,
                                                  size_t json_len,
                                                  shardwise_router **out);

// Makes a router without these nodes. A numbered algorithm can lose only its last ones.
shardwise_status shardwise_router_without_nodes(const shardwise_router *router,
                                                const char *const *names,
                                                size_t count,
                                                shardwise_router **out);

// shardwise_router_without_nodes() from a JSON array of names.
shardwise_status shardwise_router_without_nodes_json(const shardwise_router *router,
                                                     const char *json,
                                                     size_t json_len,
                                                     shardwise_router **out);

// Makes a router in which these nodes, and no others, are down. A `count` of 0 brings all back.
shardwise_status shardwise_router_with_down(const shardwise_router *router,
                                            const char *const *names,
                                            size_t count,
                                            shardwise_router **out);

// shardwise_router_with_down() from a JSON array of names or shard numbers.
shardwise_status shardwise_router_with_down_json(const shardwise_router *router,
                                                 const char *json,
                                                 size_t json_len,
                                                 shardwise_router **out);

// Makes a router with another shard count, from a topology that has no names.
shardwise_status shardwise_router_with_shards(const shardwise_router *router,
                                              uint32_t shards,
                                              shardwise_router **out);

// Makes a router whose table spreads the shards over the nodes, with the fewest new copies. The JSON
// is an object, and each field may be left out: `nodes` is the whole new list, `replicas` the owners
// of each shard, and `max_moves` the most copies to make in this step.
shardwise_status shardwise_router_rebalance_json(const shardwise_router *router,
                                                 const char *json,
                                                 size_t json_len,
                                                 shardwise_router **out);

// Makes a cluster from a topology with named nodes, or from a migration between two.
shardwise_status shardwise_cluster_from_json(const char *json,
                                             size_t json_len,
                                             shardwise_cluster **out);

// Frees a cluster and the text of every home that came from it. No other thread may be using it,
// and its routes and leases must not be closed afterwards. NULL is allowed.
void shardwise_cluster_free(shardwise_cluster *cluster);

// Takes a later document, and tells whether anything changed. An earlier epoch, or the same one
// with other content, gives SHARDWISE_ERROR_STALE_EPOCH; but an earlier fenced document only changes
// nothing. After any failure, the last good document is still in force.
shardwise_status shardwise_cluster_update(const shardwise_cluster *cluster,
                                          const char *json,
                                          size_t json_len,
                                          bool *out);

// Replaces this process's own list of homes that are down, which adds to the document's and
// outlasts updates. With no table, migration or fence, their keys go to the next choice, which can
// serve stale values. Use that only where any node can serve any key.
shardwise_status shardwise_cluster_set_down(const shardwise_cluster *cluster,
                                            const char *const *homes,
                                            size_t count);

// shardwise_cluster_set_down() from a JSON array of homes.
shardwise_status shardwise_cluster_set_down_json(const shardwise_cluster *cluster,
                                                 const char *json,
                                                 size_t json_len);

// The epoch of the document in force.
shardwise_status shardwise_cluster_epoch(const shardwise_cluster *cluster, uint64_t *out);

// The lowest epoch of any open route, or else the cluster's. A service reports this, and a
// migration goes on only when every service has reached the document's epoch.
shardwise_status shardwise_cluster_settled_epoch(const shardwise_cluster *cluster, uint64_t *out);

// Writes 16 hexadecimal digits and a NUL, which stand for the document in force. A service reports
// them with its settled epoch, since two documents can have one epoch. `out_len` is at least 17.
shardwise_status shardwise_cluster_fingerprint(const shardwise_cluster *cluster,
                                               char *out,
                                               size_t out_len);

// "steady", "copy", "switch" or "handoff". The text is static.
shardwise_status shardwise_cluster_phase(const shardwise_cluster *cluster, const char **out);

// The homes of the topology, or of both in a migration. It writes as many as `out_len` allows, and
// `out_count` gets how many there are.
shardwise_status shardwise_cluster_homes(const shardwise_cluster *cluster,
                                         shardwise_text *out,
                                         size_t out_len,
                                         size_t *out_count);

// shardwise_cluster_homes() with each one's open leases, and then any home that an update has
// removed and that still has some.
shardwise_status shardwise_cluster_loads(const shardwise_cluster *cluster,
                                         shardwise_load *out,
                                         size_t out_len,
                                         size_t *out_count);

// The router that serves reads. It does not follow later changes. Give it to
// shardwise_router_free().
shardwise_status shardwise_cluster_router(const shardwise_cluster *cluster, shardwise_router **out);

// Opens a route for one request. Until it is closed, it holds the cluster's settled epoch at its
// own. `replicas` is how many nodes keep the key, from 1 to 32; a table says that itself, and is not
// affected. If no home to read from is up, the call gives SHARDWISE_ERROR_UNAVAILABLE.
shardwise_status shardwise_cluster_route(const shardwise_cluster *cluster,
                                         const uint8_t *key,
                                         size_t key_len,
                                         int64_t replicas,
                                         shardwise_route *out);

// Closes a route, from any thread. Its fields can still be read. Closing it again is harmless, and
// so is closing NULL or a route that is all zeros.
void shardwise_route_close(shardwise_route *route);

// Leases the first live home in the key's order that has fewer open leases than `max_load` times
// its share of them all, rounded up. `max_load` is at least 1; SHARDWISE_DEFAULT_MAX_LOAD suits
// most uses.
shardwise_status shardwise_cluster_acquire(const shardwise_cluster *cluster,
                                           const uint8_t *key,
                                           size_t key_len,
                                           double max_load,
                                           shardwise_lease *out);

// Closes a lease, as shardwise_route_close() does a route.
void shardwise_lease_close(shardwise_lease *lease);

// Opens one route for the keys of a pipeline or an MGET, from one document. It fails as
// shardwise_cluster_route() does for the first key that fails, and shardwise_last_error_index()
// then gives that key.
shardwise_status shardwise_cluster_route_many(const shardwise_cluster *cluster,
                                              shardwise_keys keys,
                                              int64_t replicas,
                                              shardwise_batch_route *out);

// Closes a batch's route, from any thread, frees its lists and sets its fields to zero. Closing it
// again is harmless, and so is closing NULL.
void shardwise_batch_route_close(shardwise_batch_route *route);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SHARDWISE_H */
