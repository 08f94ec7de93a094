// Times the C API, through the shared library, beside xxHash and the paper's Jump inlined into the
// caller's loop. Prints the JSON that the performance page is drawn from.
#define XXH_INLINE_ALL
#include <benchmark/benchmark.h>
#include <shardwise.h>
#include <xxhash.h>

#include <cstdio>
#include <iostream>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

extern "C" size_t allocations_so_far();

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "GCC " __VERSION__
#endif

namespace {

constexpr size_t KEYS = 1'000'000, KEY_BYTES = 16;

struct Job {
    std::vector<uint8_t> bytes = std::vector<uint8_t>(KEYS * KEY_BYTES + 1);
    std::vector<size_t> offsets = {0};
    std::vector<uint32_t> out = std::vector<uint32_t>(KEYS);
    uint32_t shards = 1024;

    Job() {
        for (size_t i = 0; i < KEYS; i++) {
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

template <int threads> void batch(Job &job) {
    auto keys = shardwise_keys_packed(job.bytes.data(), job.bytes.size(), job.offsets.data(), KEYS);
    check(shardwise_shard_many(keys, job.shards, threads, job.out.data()));
}

void empty_calls(Job &) {
    for (size_t i = 0; i < KEYS; i++) benchmark::DoNotOptimize(shardwise_version());
}

void check_same_shards(Job &job) {
    peer(job);
    const auto expected = job.out;
    for (auto ours : {single, batch<1>, batch<2>}) {
        job.out.assign(KEYS, UINT32_MAX);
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

struct Medians : benchmark::ConsoleReporter {
    std::map<std::string, double> ns_per_key;

    Medians() : ConsoleReporter(OO_None) { SetOutputStream(&std::cerr); }
    void ReportRuns(const std::vector<Run> &runs) override {
        for (const Run &run : runs) {
            if (run.aggregate_name != "median") continue;
            ns_per_key[run.run_name.function_name] = run.GetAdjustedRealTime() / KEYS;
            ConsoleReporter::ReportRuns({run});
        }
    }
};

void print_json(const std::map<std::string, double> &ns, size_t allocations) {
    auto row = [&](const char *mode, const char *side, int target) {
        std::printf(R"({"job":"jump, 1,024 shards","mode":"%s",)"
                    R"("peer":"xxHash %d.%d.%d + the paper's loop, both inlined",)"
                    R"("ours_ns":%.2f,"peer_ns":%.2f,"target":%d})",
                    mode, XXH_VERSION_MAJOR, XXH_VERSION_MINOR, XXH_VERSION_RELEASE, ns.at(side),
                    ns.at("peer"), target);
    };
    std::printf(R"({"language":"C","harness":"Google Benchmark","runtime":"%s, -O3",)"
                R"("empty_call_ns":%.2f,"rows":[)",
                COMPILER, ns.at("empty"));
    row("a key at a time", "single", 2);
    std::printf(",");
    row("batch", "batch", 5);
    std::printf(R"(],"facts":[{"what":"heap allocations in a single-key lookup","value":"%g"},)"
                R"({"what":"speed-up of a jump batch on two threads","value":"%.2fx"}]})"
                "\n",
                double(allocations) / KEYS, ns.at("batch") / ns.at("threads"));
}

}  // namespace

int main(int argc, char **argv) {
    Job job;
    check_same_shards(job);
    const std::map<std::string, void (*)(Job &)> sides = {
        {"peer", peer}, {"single", single}, {"batch", batch<1>}, {"threads", batch<2>}, {"empty", empty_calls}};
    for (const auto &side : sides) {
        auto run = [&job, pass = side.second](benchmark::State &state) {
            for ([[maybe_unused]] auto iteration : state) pass(job);
        };
        benchmark::RegisterBenchmark(side.first.c_str(), run)->UseRealTime()->MinTime(0.1)->Repetitions(9);
    }
    Medians medians;
    benchmark::Initialize(&argc, argv);
    benchmark::RunSpecifiedBenchmarks(&medians);
    print_json(medians.ns_per_key, allocations_of_single_calls(job));
}
