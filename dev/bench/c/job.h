// The keys and settings of a benchmark.
#pragma once

#include <shardwise.h>

#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

constexpr size_t KEYS = 1'000'000;

inline std::string setting(const std::string &name) {
    if (const char *value = std::getenv(name.c_str())) return value;
    throw std::runtime_error("make sets " + name);
}

struct Job {
    std::vector<uint8_t> bytes;
    std::vector<size_t> offsets = {0};
    std::vector<int64_t> integers;
    std::vector<uint32_t> out;
    uint32_t shards = 1024;

    // Reads one of the sets that dev/bench/keys.py writes, this many times over.
    explicit Job(const std::string &set, int copies = 1) {
        for (int copy = 0; copy < copies; copy++) {
            std::ifstream lines(setting("BENCH_KEYS") + "/" + set);
            for (std::string key; std::getline(lines, key);) {
                bytes.insert(bytes.end(), key.begin(), key.end());
                offsets.push_back(bytes.size());
                if (set == "integers") integers.push_back(std::stoll(key));
            }
        }
        out.resize(offsets.size() - 1);
        if (out.size() < KEYS) throw std::runtime_error("too few keys in " + set);
    }
    const uint8_t *key(size_t i) const { return &bytes[offsets[i]]; }
    size_t len(size_t i) const { return offsets[i + 1] - offsets[i]; }
};

inline void check(shardwise_status status) {
    if (status != SHARDWISE_OK) throw std::runtime_error(shardwise_last_error_message());
}
