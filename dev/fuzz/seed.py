"""Starts the corpora with valid inputs, which a fuzzer would take long to come upon."""

import json
from hashlib import sha1
from pathlib import Path

HERE = Path(__file__).parent
KEY_FILES = [
    b"user:1\r\n\r\n 007 \nlast",
    b'Report\n\nid;" Key "\n1;"a""b\nc"\n2;\xc3\xa9\n',
    b"\xef\xbb\xbfsep=,\nkey,id\ra,1\r",
    b"id\tkey\n1\t0x00ff\n",
    b'{"key":"\\u00e9"}\n{"id":[{}],"KEY":18446744073709551615}\n',
    "key\n\U0001f602\n".encode("utf-16"),
    b'[{"id":{"key":"a"},"key":1},\nnull]',
    b"key|id\na|1\n(1 row)\n",
    b"a\t{}\nnull\t1\n",
]
PRINTED = HERE.parents[1] / "cli/tests/keyfile/printed"


def save(target: str, data: bytes) -> None:
    folder = HERE / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    (folder / sha1(data).hexdigest()).write_bytes(data)


def main() -> None:
    vectors = json.loads((HERE.parents[1] / "vectors/vectors.json").read_bytes())
    sections = ("routers", "refusals", "tables", "table_refusals")
    for case in (case for section in sections for case in vectors[section]):
        if "topology" in case:
            save("topology", case["topology"].encode())
        for change in case.get("checks", [case]):
            if "argument" in change:
                save("topology", f"{case['topology']}\0{json.dumps(change['argument'])}".encode())
    printed = [path.read_bytes() for path in sorted(PRINTED.glob("*-*"))]
    for file in KEY_FILES + [file for file in printed if len(file) < 1000]:
        for encoding in range(8):
            for columns in range(7):
                # The target takes its first nine bytes as options; format 9 is none.
                options = [encoding, 9, columns, 2, encoding + columns, 0, 0, 0, encoding]
                save("key_file", bytes(options) + file)


if __name__ == "__main__":
    main()
