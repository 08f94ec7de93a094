"""The ratios that we aim for. The benchmark prints them; the docs give only what was measured."""

MAIN_JOB = "jump, 1,024 shards"
FEW_SHARDS = "jump, 16 shards"
TWO_THREADS = 1.7
# In the table of costs, a batch of 4 keys or more should cost no more than a loop, a UUID at most
# twice its text, and a route, two replicas and `route_many` at most 3 times their yardsticks.

# By language, job and the start of the mode.
TARGETS = {
    ("Rust", MAIN_JOB, "a key"): 2.3,
    ("Rust", MAIN_JOB, "batch"): 5,
    ("Rust", f"{MAIN_JOB}, Avx2 kernel forced", "batch"): 5,
    ("C", MAIN_JOB, "a key"): 2.3,
    ("C", MAIN_JOB, "batch"): 5,
    ("Python", MAIN_JOB, "a key"): 2.5,
    ("Python", MAIN_JOB, "batch, list"): 10,
    ("Python", MAIN_JOB, "batch, Arrow"): 15,
    ("Node", MAIN_JOB, "a key"): 2,
    ("Node", MAIN_JOB, "batch"): 5.5,
    ("Java", MAIN_JOB, "a key"): 1.8,
    ("Java", FEW_SHARDS, "a key"): 1.25,
    ("Java", FEW_SHARDS, "batch"): 3,
    ("Java 25", MAIN_JOB, "a key"): 2.1,
    ("Java 25", FEW_SHARDS, "a key"): 1.5,
    ("Java", MAIN_JOB, "batch"): 4.5,
    ("Go", MAIN_JOB, "a key"): 1.4,
    ("Go", FEW_SHARDS, "a key"): 1.1,
    ("Python", FEW_SHARDS, "batch, list"): 7,
    ("Node", FEW_SHARDS, "batch"): 5,
    ("Go", MAIN_JOB, "batch"): 4,
}


def target_of(language: str, job: str, mode: str) -> float | None:
    for (*names, start), target in TARGETS.items():
        if names == [language, job] and mode.startswith(start):
            return target
    return None
