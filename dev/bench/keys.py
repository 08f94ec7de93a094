"""Write the key sets that every language's benchmark reads: a million distinct keys each."""

import argparse
import random
import string
import uuid
from collections.abc import Callable
from pathlib import Path

KEY_COUNT = 1_000_000
DOMAINS = ["example.com", "example.org", "mail.example.net", "students.example.edu"]
FOLDERS = ["assets", "img", "users", "2026", "v2", "thumbnails", "reports", "eu-west-1"]

chance = random.Random(1)


def number(fewest_digits: int, most_digits: int) -> int:
    digits = chance.randint(fewest_digits, most_digits)
    return chance.randrange(10 ** (digits - 1), 10**digits)


def letters(count: int) -> str:
    return "".join(chance.choices(string.ascii_lowercase, k=count))


def email() -> str:
    length = chance.randint(18, 40)
    domain = chance.choice([domain for domain in DOMAINS if len(domain) + 5 <= length])
    return f"{letters(length - len(domain) - 1)}@{domain}"


def path() -> str:
    folders = "/" + "/".join(chance.choices(FOLDERS, k=30))
    return f"{folders[: chance.randint(16, 96) - 13]}/{letters(8)}.png"


SETS: dict[str, Callable[[], str]] = {
    "users": lambda: f"user:{number(3, 9)}",
    "uuids": lambda: str(uuid.UUID(int=chance.getrandbits(128), version=4)),
    "emails": email,
    "paths": path,
    # JavaScript's numbers hold 15 digits.
    "integers": lambda: str(number(6, 15)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in SETS.items():
        distinct: dict[str, None] = {}
        while len(distinct) < KEY_COUNT:
            distinct[make()] = None
        keys = list(distinct)
        chance.shuffle(keys)
        (folder / name).write_text("\n".join(keys) + "\n")


if __name__ == "__main__":
    main()
