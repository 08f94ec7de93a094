// ../python/service.py in Node. Usage: node service.mjs FILE PORT PATIENCE_SECONDS

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { Cluster } from "shardwise";
import { Homes } from "./homes.mjs";

const ENSURE_GROUP = "redis.pcall('XGROUP', 'CREATE', KEYS[1], 'packers', '0', 'MKSTREAM')";

const [file, port, patience] = process.argv.slice(2);
const homes = new Homes(Cluster.fromJson(readFileSync(file)), Number(patience));

/** @type {(tag: string, amount: string) => Promise<unknown>} */
async function sell(tag, amount) {
  await homes.transaction(
    tag,
    ["RPUSH", `${tag}:sales`, amount],
    ["HINCRBY", `${tag}:totals`, "sum", amount],
    ["ZADD", `${tag}:ranks`, amount, amount],
    ["EVAL", ENSURE_GROUP, 1, `${tag}:orders`],
    ["XADD", `${tag}:orders`, "*", "amount", amount],
  );
  const group = ["GROUP", "packers", "one"];
  await homes.commandAt(tag, ["XREADGROUP", ...group, "COUNT", 1, "STREAMS", `${tag}:orders`, ">"]);
  // A key need not be text.
  await homes.command("SET", Buffer.from([...Buffer.from(tag), 0xff]), amount, "EX", 3600);
  return homes.command("INCR", `${tag}:count`);
}

createServer(async (request, response) => {
  const [, shop, amount] = (request.url ?? "/").split("/");
  response.setHeader("Content-Type", "text/plain");
  try {
    const isPost = request.method === "POST";
    const reply = isPost ? sell(`{${shop}}`, amount) : homes.command("GET", `{${shop}}:count`);
    response.end(`${(await reply) ?? 0}\n`);
  } catch (error) {
    response.writeHead(503).end(`${error}\n`);
  }
}).listen(Number(port), "127.0.0.1");
