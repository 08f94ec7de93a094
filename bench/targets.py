"""The ratios that we aim for. The benchmark prints them; the docs give only what was measured."""

MAIN_JOB = "jump, 1,024 shards"
TWO_THREADS = 1.7

# By language, job and the start of the mode.
TARGETS = {
    ("Rust", MAIN_JOB, "a key"): 2.3,
    ("Rust", MAIN_JOB, "batch"): 5,
    ("Rust", f"{MAIN_JOB}, Avx2 kernel forced", "batch"): 3.3,
    ("C", MAIN_JOB, "a key"): 2.3,
    ("C", MAIN_JOB, "batch"): 5,
    ("Python", MAIN_JOB, "a key"): 2.5,
    ("Python", MAIN_JOB, "batch, list"): 10,
    ("Python", MAIN_JOB, "batch, Arrow"): 15,
    ("Node", MAIN_JOB, "a key"): 2,
    ("Node", MAIN_JOB, "batch"): 5.5,
    ("Java", MAIN_JOB, "a key"): 2,
    ("Java", MAIN_JOB, "batch"): 4.5,
    ("Go", MAIN_JOB, "a key"): 0.9,
    ("Go", MAIN_JOB, "batch"): 4,
}


def target_of(language: str, job: str, mode: str) -> float | None:
    for (*names, start), target in TARGETS.items():
        if names == [language, job] and mode.startswith(start):
            return target
    return None
