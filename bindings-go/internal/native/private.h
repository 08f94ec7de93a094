// The library's calls for this module, from bindings-c/src/for_go.rs.
#include <shardwise.h>

shardwise_status shardwise_private_change(const shardwise_router *router, uint32_t call, int64_t number, const char *json, size_t json_len, shardwise_router **out);
shardwise_status shardwise_private_ask(const shardwise_router *router, const shardwise_cluster *cluster, uint32_t call, int64_t number, const char *json, size_t json_len, shardwise_text *out);
shardwise_status shardwise_private_write_keys(const uint8_t *keys, size_t keys_len, size_t columns, int64_t first_index, shardwise_text *out);
void shardwise_private_free_answer(const char *data, size_t len);
size_t shardwise_private_heap_bytes(const shardwise_router *router);
shardwise_status shardwise_private_look_up(const shardwise_router *router, uint32_t form, const uint8_t *bytes, uint64_t word, uint32_t *out);
shardwise_status shardwise_private_replicas(const shardwise_router *router, uint32_t form, const uint8_t *bytes, uint64_t word, int64_t count, uint32_t *out, size_t out_len);
shardwise_status shardwise_private_open_route(const shardwise_cluster *cluster, const uint8_t *key, size_t key_len, int64_t replicas, uint32_t *out);
shardwise_status shardwise_private_open_batch(const shardwise_cluster *cluster, const uint8_t *bytes, const size_t *offsets, size_t count, int64_t replicas, shardwise_text *out);
void shardwise_private_close_route(const shardwise_cluster *cluster, uint32_t counter);
shardwise_status shardwise_private_open_lease(const shardwise_cluster *cluster, const uint8_t *key, size_t key_len, double max_load, uint32_t *out);
void shardwise_private_close_lease(const shardwise_cluster *cluster, uint32_t home);
shardwise_status shardwise_private_panic(void);
uintptr_t shardwise_private_leaf(size_t stack_bytes);
uintptr_t shardwise_private_leaf_close(size_t stack_bytes);
