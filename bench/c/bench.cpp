// Times the C API, through the shared library, beside xxHash and the paper's Jump inlined into the
// caller's loop. Prints the JSON that the performance page is drawn from.
#define XXH_INLINE_ALL
#include <benchmark/benchmark.h>
#include <shardwise.h>
#include <xxhash.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#include "rounds.h"

extern "C" size_t allocations_so_far();

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "GCC " __VERSION__
#endif

namespace {

constexpr size_t KEYS = 1'000'000, MOST_KEYS = 10 * KEYS, KEY_BYTES = 16, LONG_KEY_BYTES = 1 << 24;

struct Job {
    std::vector<uint8_t> bytes = std::vector<uint8_t>(MOST_KEYS * KEY_BYTES + 1);
    std::vector<size_t> offsets = {0};
    std::vector<uint32_t> out = std::vector<uint32_t>(MOST_KEYS);
    uint32_t shards = 1024;

    Job() {
        for (size_t i = 0; i < MOST_KEYS; i++) {
            std::snprintf(reinterpret_cast<char *>(&bytes[offsets[i]]), KEY_BYTES + 1, "user:%011zu", i);
            offsets.push_back(offsets[i] + KEY_BYTES);
        }
    }
    const uint8_t *key(size_t i) const { return &bytes[offsets[i]]; }
    size_t len(size_t i) const { return offsets[i + 1] - offsets[i]; }
};

void check(shardwise_status status) {
    if (status != SHARDWISE_OK) throw std::runtime_error(shardwise_last_error_message());
}

uint32_t papers_jump(uint64_t state, int64_t shards) {
    int64_t shard = -1;
    for (int64_t next = 0; next < shards;) {
        shard = next;
        state = state * 2862933555777941757u + 1;
        next = int64_t(double(shard + 1) * (double(1u << 31) / double((state >> 33) + 1)));
    }
    return uint32_t(shard);
}

void peer(Job &job) {
    for (size_t i = 0; i < KEYS; i++) job.out[i] = papers_jump(XXH64(job.key(i), job.len(i), 0), job.shards);
}

void single(Job &job) {
    for (size_t i = 0; i < KEYS; i++) check(shardwise_shard(job.key(i), job.len(i), job.shards, &job.out[i]));
}

template <size_t total, size_t size, int threads = 1> void batches(Job &job) {
    for (size_t i = 0; i < total; i += size) {
        auto keys = shardwise_keys_packed(job.bytes.data(), job.bytes.size(), &job.offsets[i], size);
        check(shardwise_shard_many(keys, job.shards, threads, &job.out[i]));
    }
}

template <size_t length> void long_keys(Job &job) {
    for (size_t start = 0; start < LONG_KEY_BYTES; start += length) {
        check(shardwise_shard(&job.bytes[start], length, job.shards, &job.out[0]));
    }
}

void empty_calls(Job &) {
    for (size_t i = 0; i < KEYS; i++) benchmark::DoNotOptimize(shardwise_version());
}

void check_same_shards(Job &job) {
    peer(job);
    const auto expected = job.out;
    for (auto ours : {single, batches<KEYS, KEYS>, batches<KEYS, KEYS, 2>}) {
        std::fill_n(job.out.begin(), KEYS, UINT32_MAX);
        ours(job);
        if (job.out != expected) throw std::runtime_error("the sides give different shards");
    }
}

size_t allocations_of_single_calls(Job &job) {
    size_t before = allocations_so_far();
    single(job);
    size_t after = allocations_so_far();
    // A router does allocate, which shows that the counter sees the library.
    shardwise_router *router;
    check(shardwise_router_from_shards(job.shards, nullptr, &router));
    shardwise_router_free(router);
    if (allocations_so_far() == after) throw std::runtime_error("allocations are not counted");
    return after - before;
}

struct Side {
    const char *name;
    void (*pass)(Job &);
    size_t units; // the keys, or the bytes, of one pass
};

const Side SIDES[] = {
    {"peer", peer, KEYS},
    {"single", single, KEYS},
    {"batch", batches<KEYS, KEYS>, KEYS},
    {"empty", empty_calls, KEYS},
    {"1", batches<KEYS, 1>, KEYS},
    {"10", batches<KEYS, 10>, KEYS},
    {"1k", batches<KEYS, 1000>, KEYS},
    {"100k", batches<KEYS, 100'000>, KEYS},
    {"10M", batches<MOST_KEYS, MOST_KEYS>, MOST_KEYS},
    {"threads", batches<MOST_KEYS, MOST_KEYS, 2>, MOST_KEYS},
    {"16B", long_keys<16>, LONG_KEY_BYTES},
    {"1KiB", long_keys<1 << 10>, LONG_KEY_BYTES},
    {"64KiB", long_keys<1 << 16>, LONG_KEY_BYTES},
    {"1MiB", long_keys<1 << 20>, LONG_KEY_BYTES},
};

void print_json(const Rounds &ns, size_t allocations) {
    auto row = [&](const char *mode, const char *side, int target) {
        std::printf(R"({"job":"jump, 1,024 shards","mode":"%s",)"
                    R"("peer":"xxHash %d.%d.%d + the paper's loop, both inlined",)"
                    R"("ours_ns":%s,"peer_ns":%s,"target":%d})",
                    mode, XXH_VERSION_MAJOR, XXH_VERSION_MINOR, XXH_VERSION_RELEASE,
                    ns.each(side).c_str(), ns.each("peer").c_str(), target);
    };
    std::printf(R"({"language":"C","harness":"Google Benchmark","runtime":"%s, -O3",)"
                R"("empty_call_ns":%.2f,"rows":[)",
                COMPILER, ns.median("empty"));
    row("a key at a time", "single", 2);
    std::printf(",");
    row("batch", "batch", 5);
    std::printf(R"(],"scale":{"threads":[{"job":"jump, packed keys","one_ns":%s,"two_ns":%s}],)"
                R"("batch_ns":%s,"byte_ns":%s},)",
                ns.each("10M").c_str(), ns.each("threads").c_str(),
                ns.medians({"1", "10", "1k", "100k", "10M"}).c_str(),
                ns.medians({"16B", "1KiB", "64KiB", "1MiB"}).c_str());
    std::printf(R"("facts":[{"what":"heap allocations in a single-key lookup","value":"%g"}]})"
                "\n",
                double(allocations) / KEYS);
}

}  // namespace

int main(int argc, char **argv) {
    const char *round_count = std::getenv("BENCH_ROUNDS");
    if (!round_count) throw std::runtime_error("make sets BENCH_ROUNDS");
    Job job;
    check_same_shards(job);
    for (const Side &side : SIDES) {
        auto run = [&job, &side](benchmark::State &state) {
            for ([[maybe_unused]] auto iteration : state) side.pass(job);
            state.counters["units"] = double(side.units);
        };
        benchmark::RegisterBenchmark(side.name, run)->UseRealTime()->MinTime(0.2);
    }
    Rounds rounds;
    benchmark::Initialize(&argc, argv);
    for (int left = std::stoi(round_count); left > 0; left--) benchmark::RunSpecifiedBenchmarks(&rounds);
    print_json(rounds, allocations_of_single_calls(job));
}
