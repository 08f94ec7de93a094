// Reads a key a line, and prints KEY<TAB>SHARD through a router that frees itself.
#include <shardwise.h>

#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>

using Router = std::unique_ptr<shardwise_router, decltype(&shardwise_router_free)>;

static void check(shardwise_status status) {
    if (status != SHARDWISE_OK) throw std::runtime_error(shardwise_last_error_message());
}

int main() {
    shardwise_router *made;
    check(shardwise_router_from_shards(1024, "jump", &made));
    const Router router(made, shardwise_router_free);

    for (std::string key; std::getline(std::cin, key);) {
        uint32_t shard;
        const auto *bytes = reinterpret_cast<const uint8_t *>(key.data());
        check(shardwise_router_shard(router.get(), bytes, key.size(), &shard));
        std::cout << key << '\t' << shard << '\n';
    }
}
