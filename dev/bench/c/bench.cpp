// Times the C API, through the shared library, beside xxHash and the paper's Jump inlined into the
// caller's loop. Prints the JSON that the performance page is drawn from.
#define XXH_INLINE_ALL
#include <benchmark/benchmark.h>
#include <shardwise.h>
#include <xxhash.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "job.h"
#include "rounds.h"

extern "C" size_t allocations_so_far();

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "GCC " __VERSION__
#endif

namespace {

constexpr size_t MOST_KEYS = 10 * KEYS, LONG_KEY_BYTES = 1 << 24;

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

void integer_peer(Job &job) {
    for (size_t i = 0; i < KEYS; i++) {
        char text[20];
        auto length = size_t(std::to_chars(text, text + sizeof text, job.integers[i]).ptr - text);
        job.out[i] = papers_jump(XXH64(text, length, 0), job.shards);
    }
}

void integer_single(Job &job) {
    for (size_t i = 0; i < KEYS; i++) check(shardwise_shard_i64(job.integers[i], job.shards, &job.out[i]));
}

void integer_batch(Job &job) {
    check(shardwise_shard_many(shardwise_keys_i64(job.integers.data(), KEYS), job.shards, 1, job.out.data()));
}

template <size_t length> void long_keys(Job &job) {
    for (size_t start = 0; start < LONG_KEY_BYTES; start += length) {
        check(shardwise_shard(&job.bytes[start], length, job.shards, &job.out[0]));
    }
}

void empty_calls(Job &) {
    for (size_t i = 0; i < KEYS; i++) benchmark::DoNotOptimize(shardwise_version());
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

const std::vector<Side> ON_TEXT = {
    {"peer", peer, KEYS}, {"a key at a time", single, KEYS}, {"batch", batches<KEYS, KEYS>, KEYS}};
const std::vector<Side> ON_INTEGERS = {
    {"peer", integer_peer, KEYS}, {"a key at a time", integer_single, KEYS}, {"batch", integer_batch, KEYS}};
const std::vector<Side> SCALE = {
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

struct Case {
    std::string set, job;
    uint32_t shards;
};

std::vector<Case> cases() {
    std::vector<Case> all = {{"integers", "jump, 1,024 shards", 1024}};
    for (const char *set : {"users", "uuids", "emails", "paths"}) {
        all.insert(all.end(), {{set, "jump, 1,024 shards", 1024}, {set, "jump, 16 shards", 16}});
    }
    return all;
}

void add_benchmarks(const std::string &prefix, Job &job, const std::vector<Side> &sides) {
    for (const Side &side : sides) {
        auto run = [&job, &side](benchmark::State &state) {
            for ([[maybe_unused]] auto iteration : state) side.pass(job);
            state.counters["units"] = double(side.units);
        };
        benchmark::RegisterBenchmark((prefix + side.name).c_str(), run)->UseRealTime()->MinTime(0.1);
    }
}

void check_same_shards(Job &job, const std::vector<Side> &sides) {
    peer(job);
    const auto expected = job.out;
    for (const Side &side : sides) {
        std::fill_n(job.out.begin(), KEYS, UINT32_MAX);
        side.pass(job);
        if (job.out != expected) throw std::runtime_error("the sides give different shards");
    }
}

void print_json(const Rounds &ns, size_t allocations) {
    std::printf(R"({"language":"C","harness":"Google Benchmark","runtime":"%s, -O3",)"
                R"("empty_call_ns":%.2f,"rows":[)",
                COMPILER, ns.median("empty"));
    const char *separator = "";
    for (const Case &c : cases()) {
        for (const char *mode : {"a key at a time", "batch"}) {
            std::printf(R"(%s{"job":"%s","keys":"%s","mode":"%s",)"
                        R"("peer":"xxHash %d.%d.%d + the paper's loop, both inlined","ours_ns":%s,"peer_ns":%s})",
                        separator, c.job.c_str(), c.set.c_str(), mode, XXH_VERSION_MAJOR, XXH_VERSION_MINOR,
                        XXH_VERSION_RELEASE, ns.each(c.set + c.job + mode).c_str(),
                        ns.each(c.set + c.job + "peer").c_str());
            separator = ",";
        }
    }
    std::printf(R"(],"scale":{"threads":[{"job":"jump, packed keys","one_ns":%s,"two_ns":%s}],)"
                R"("batch_ns":%s,"byte_ns":%s},)",
                ns.each("10M").c_str(), ns.each("threads").c_str(),
                ns.medians({"1", "10", "1k", "100k", "10M"}).c_str(),
                ns.medians({"16B", "1KiB", "64KiB", "1MiB"}).c_str());
    std::printf(R"("facts":[{"what":"heap allocations in a single-key lookup","value":"%g"}]})" "\n",
                double(allocations) / KEYS);
}

}  // namespace

int main(int argc, char **argv) {
    std::map<std::string, Job> jobs;
    for (const Case &c : cases()) {
        Job &job = jobs.emplace(c.set + c.job, c.set).first->second;
        job.shards = c.shards;
        const auto &sides = job.integers.empty() ? ON_TEXT : ON_INTEGERS;
        check_same_shards(job, sides);
        add_benchmarks(c.set + c.job, job, sides);
    }
    Job job("emails", MOST_KEYS / KEYS);
    add_benchmarks("", job, SCALE);
    Rounds rounds;
    benchmark::Initialize(&argc, argv);
    for (int left = std::stoi(setting("BENCH_ROUNDS")); left > 0; left--) {
        benchmark::RunSpecifiedBenchmarks(&rounds);
    }
    print_json(rounds, allocations_of_single_calls(job));
}
