import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import shardwise from "shardwise";
import { PACKAGE, runModule } from "./support.mjs";

const read = (path) => readFileSync(join(PACKAGE, path), "utf8").replaceAll("\r\n", "\n");
const declarations = read("lib/index.d.cts");

test("what is declared is what is exported", () => {
  const declared = [...declarations.matchAll(/^export (?:function|class|const) (\w+)/gm)];
  assert.deepEqual(Object.keys(shardwise).sort(), declared.map(([, name]) => name).sort());
});

test("the root package.json, for installs from git, offers the same package", () => {
  const { devDependencies: _, ...inner } = JSON.parse(read("package.json"));
  assert.deepEqual(JSON.parse(read("../package.json").replaceAll("bindings-node/", "")), inner);
});

test("the examples in the API reference print what they say", () => {
  const examples = [...declarations.replace(/^ *\* ?/gm, "").matchAll(/```js\n(.*?)```/gs)];
  assert.ok(examples.length > 0);
  const source = examples.map(([, example]) => `{\n${example}}`).join("\n");
  const expected = [...source.matchAll(/\/\/ => (.*)/g)].map(([, line]) => line);
  const imports = `import { ${Object.keys(shardwise)} } from "shardwise";`;
  assert.deepEqual(runModule(`${imports}\n${source}`).split("\n"), expected);
});
