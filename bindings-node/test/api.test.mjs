import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import shardwise from "shardwise";
import { PACKAGE, runModule } from "./support.mjs";

const read = (path) => readFileSync(join(PACKAGE, path), "utf8").replaceAll("\r\n", "\n");
const declarations = read("lib/index.d.cts");

/** One line for each declaration, member and error code; a member comes after its owner's name. */
function listApi() {
  const lines = [];
  let owner;
  for (const line of declarations
    .replace(/\/\*\*.*?\*\/|\n\/\/ Declared here too.*/gs, "")
    // The check of an algorithm's spelling is no name of the API. types.mts holds what it must take.
    .replace(
      /\n(import|type WellSpelt)\b.*?;\n\n|<Name extends [^>]*>| & WellSpelt<Name>/gs,
      (part) => (part.startsWith("\n") ? "\n" : ""),
    )
    .replace(/\(\s+(nodes: [^\n]*,)\s+([^\n]*),\s+\)/g, "($1 $2)")
    .split("\n")) {
    const text = line
      .replace(/^export /, "")
      .replace(/( \{|;)$/, "")
      .trim();
    if (line.startsWith("export ")) owner = text.split(/[ <(:]/)[1];
    if (text !== "" && text !== "}") lines.push(line.startsWith(" ") ? `${owner}: ${text}` : text);
  }
  return lines;
}

test("api.txt lists the declared API, so nothing leaves it unnoticed", () => {
  assert.deepEqual(listApi(), read("api.txt").trimEnd().split("\n"));
});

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
