import { readFileSync } from "node:fs";
import test from "node:test";
import { sectionsOf } from "./vectors.mjs";

const vectors = JSON.parse(readFileSync(new URL("../../vectors/vectors.json", import.meta.url)));
for (const [section, check] of sectionsOf(vectors)) test(`vectors: ${section}`, check);
