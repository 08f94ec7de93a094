// Times every public call on keys, and prints the JSON that dev/bench/every_call.py describes.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>

#include "job.h"

namespace {

constexpr size_t FEWEST_KEYS = 20'000;  // enough that no predictor learns them
constexpr size_t REPLICAS = 2, MOST_COLUMNS = 2, KEY_ROOM = 40 * MOST_COLUMNS;
constexpr double MAX_LOAD = SHARDWISE_DEFAULT_MAX_LOAD;

shardwise_router *router;
shardwise_cluster *cluster;
std::vector<uint32_t> shards(REPLICAS * KEYS);
std::vector<shardwise_text> names(REPLICAS * KEYS);
volatile size_t used;  // takes what is read from a route
const char *separator = "[";  // what is printed before the next row

// `run` gets the place of a call's first key.
template <class Run> void row(const char *call, const char *kind, size_t size, Run run) {
    const size_t total = std::max(size, FEWEST_KEYS), step = std::max(size, size_t{1});
    std::printf(R"(%s{"call":"%s","keys":"%s","size":%zu,"ns":[)", separator, call, kind, size);
    separator = ",\n";
    for (int left = size == KEYS ? 1 : std::stoi(setting("BENCH_ROUNDS")); left > 0; left--) {
        auto start = std::chrono::steady_clock::now();
        for (size_t first = 0; first < total; first += step) run(first);
        std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
        std::printf("%.2f%s", time.count() / double(total), left > 1 ? "," : "]}");
    }
}

// `key_at` gives the bytes of the key at a place.
template <class KeyAt> void single_calls(const char *kind, KeyAt key_at) {
    auto time = [&](const char *name, auto call) { row(name, kind, 0, [&](size_t i) { call(key_at(i)); }); };
    time("shard", [](shardwise_key key) { check(shardwise_router_shard(router, key.data, key.len, shards.data())); });
    time("node", [](shardwise_key key) { check(shardwise_router_node(router, key.data, key.len, names.data())); });
    time("replica_shards", [](shardwise_key key) {
        check(shardwise_router_replica_shards(router, key.data, key.len, REPLICAS, shards.data(), REPLICAS));
    });
    time("replica_nodes", [](shardwise_key key) {
        check(shardwise_router_replica_nodes(router, key.data, key.len, REPLICAS, names.data(), REPLICAS));
    });
    time("explain", [](shardwise_key key) {
        char *lines;
        check(shardwise_router_explain(router, key.data, key.len, &lines));
        shardwise_string_free(lines);
    });
    time("route", [](shardwise_key key) {
        shardwise_route route;
        check(shardwise_cluster_route(cluster, key.data, key.len, 1, &route));
        used = route.read[0].len;
        shardwise_route_close(&route);
    });
    time("acquire", [](shardwise_key key) {
        shardwise_lease lease;
        check(shardwise_cluster_acquire(cluster, key.data, key.len, MAX_LOAD, &lease));
        shardwise_lease_close(&lease);
    });
}

// `batch_at` gives a number of keys from a place on.
template <class BatchAt> void batch_calls(const char *kind, BatchAt batch_at) {
    auto time = [&](const char *name, auto call) {
        for (size_t size : std::array<size_t, 5>{1, 4, 8, 100, KEYS}) {
            row(name, kind, size, [&](size_t first) { call(batch_at(first, size)); });
        }
    };
    time("shard_many", [](shardwise_keys keys) { check(shardwise_router_shard_many(router, keys, 1, shards.data())); });
    time("node_many", [](shardwise_keys keys) { check(shardwise_router_node_many(router, keys, 1, names.data())); });
    time("replica_shards_many", [](shardwise_keys keys) {
        check(shardwise_router_replica_shards_many(router, keys, REPLICAS, shards.data(), shards.size()));
    });
    time("replica_nodes_many", [](shardwise_keys keys) {
        check(shardwise_router_replica_nodes_many(router, keys, REPLICAS, names.data(), names.size()));
    });
    time("assign", [](shardwise_keys keys) { check(shardwise_router_assign(router, keys, MAX_LOAD, shards.data())); });
    time("route_many", [](shardwise_keys keys) {
        shardwise_batch_route route;
        check(shardwise_cluster_route_many(cluster, keys, 1, &route));
        for (size_t i = 0; i < route.read.count; i++) used = route.read.homes[i].home.len;
        shardwise_batch_route_close(&route);
    });
}

void on_text(const char *kind, const Job &job) {
    single_calls(kind, [&](size_t i) { return shardwise_key{job.key(i), job.len(i)}; });
    batch_calls(kind, [&](size_t first, size_t count) {
        return shardwise_keys_packed(job.bytes.data(), job.bytes.size(), &job.offsets[first], count);
    });
}

void on_integers(const std::vector<int64_t> &keys) {
    auto time = [&](const char *name, auto call) { row(name, "integer", 0, [&](size_t i) { check(call(keys[i])); }); };
    time("shard", [](int64_t key) { return shardwise_router_shard_i64(router, key, shards.data()); });
    time("node", [](int64_t key) { return shardwise_router_node_i64(router, key, names.data()); });
    time("replica_shards",
         [](int64_t key) { return shardwise_router_replica_shards_i64(router, key, REPLICAS, shards.data(), REPLICAS); });
    time("replica_nodes",
         [](int64_t key) { return shardwise_router_replica_nodes_i64(router, key, REPLICAS, names.data(), REPLICAS); });
    batch_calls("integer", [&](size_t first, size_t count) { return shardwise_keys_i64(&keys[first], count); });
}

// `columns_at` gives an array of the columns of the key at a place. Writing the key is timed too.
template <class ColumnsAt> void on_columns(const char *kind, ColumnsAt columns_at) {
    std::vector<uint8_t> bytes(KEY_ROOM * KEYS);
    std::vector<size_t> offsets(KEYS + 1);
    auto write = [&](size_t i, size_t start) {
        const auto columns = columns_at(i);
        size_t length;
        check(shardwise_key_from_columns(router, columns.data(), columns.size(), &bytes[start], KEY_ROOM, &length));
        return length;
    };
    single_calls(kind, [&](size_t i) { return shardwise_key{bytes.data(), write(i, 0)}; });
    batch_calls(kind, [&](size_t first, size_t count) {
        for (size_t i = 0; i < count; i++) offsets[i + 1] = offsets[i] + write(first + i, offsets[i]);
        return shardwise_keys_packed(bytes.data(), bytes.size(), offsets.data(), count);
    });
}

std::vector<uint8_t> uuid_bytes(const Job &texts) {
    auto value = [](uint8_t digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; };
    std::vector<uint8_t> digits = texts.bytes, bytes;
    digits.erase(std::remove(digits.begin(), digits.end(), '-'), digits.end());
    for (size_t i = 0; i < digits.size(); i += 2) bytes.push_back(uint8_t(16 * value(digits[i]) + value(digits[i + 1])));
    return bytes;
}

}  // namespace

int main() {
    std::string json = R"({"nodes":["node-0")";
    for (int node = 1; node < 16; node++) json += ",\"node-" + std::to_string(node) + '"';
    json += "]}";
    check(shardwise_router_from_json(json.data(), json.size(), &router));
    check(shardwise_cluster_from_json(json.data(), json.size(), &cluster));

    const Job uuid_texts("uuids");
    const auto numbers = Job("integers").integers;
    const auto uuids = uuid_bytes(uuid_texts);
    auto uuid = [&](size_t i) { return shardwise_column_uuid(&uuids[16 * i]); };
    auto date = [&](size_t i) { return shardwise_column_date(numbers[i] % 20'000); };
    on_text("text", Job("emails"));  // which is bytes, in C
    on_integers(numbers);
    on_text("UUID as text", uuid_texts);
    on_columns("UUID", [&](size_t i) { return std::array{uuid(i)}; });
    on_columns("date", [&](size_t i) { return std::array{date(i)}; });
    on_columns("timestamp", [&](size_t i) {
        return std::array{shardwise_column_timestamp(numbers[i] / 1'000'000, uint32_t(numbers[i] % 1'000'000 * 1000))};
    });
    on_columns("UUID and date", [&](size_t i) { return std::array{uuid(i), date(i)}; });
    std::puts("]");
    shardwise_cluster_free(cluster);
    shardwise_router_free(router);
}
