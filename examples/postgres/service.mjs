// service.py in Node. Usage: node service.mjs DOCUMENT REPORT PORT RELOAD_SECONDS

import { readFile, rename, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { Cluster } from "shardwise";

const GET = "SELECT value FROM items WHERE key = $1";
const PUT = "INSERT INTO items VALUES ($1, $2) ON CONFLICT (key) DO UPDATE SET value = $2";
const DELETE = "DELETE FROM items WHERE key = $1";

const [document, report, port, reloadSeconds] = process.argv.slice(2);
const cluster = Cluster.fromJson(await readFile(document));
/** @type {Map<string, pg.Pool>} */
const pools = new Map();

/** @param {string} home */
function pool(home) {
  const found =
    pools.get(home) ?? new pg.Pool({ connectionString: home, max: 4 }).on("error", console.error);
  pools.set(home, found);
  return found;
}

/** @type {(key: string) => Promise<string | undefined>} */
async function read(key) {
  const route = cluster.route(key);
  try {
    return (await pool(route.read[0]).query(GET, [key])).rows[0]?.value;
  } finally {
    route.close();
  }
}

/** @type {(statement: string, key: string, ...values: string[]) => Promise<void>} */
async function write(statement, key, ...values) {
  const route = cluster.route(key);
  try {
    // One after another, and not Promise.all: the copier relies on the order.
    for (const home of route.write) await pool(home).query(statement, [key, ...values]);
  } finally {
    route.close();
  }
}

createServer(async (request, response) => {
  const key = (request.url ?? "/").slice(1);
  try {
    if (request.method === "GET") {
      const value = await read(key);
      response.writeHead(value === undefined ? 404 : 200).end(value);
      return;
    }
    await (request.method === "PUT" ? write(PUT, key, await text(request)) : write(DELETE, key));
    response.end();
  } catch (error) {
    // Some homes may have the write and others not, so the caller must try again.
    response.writeHead(503).end(String(error));
  }
}).listen(Number(port), "127.0.0.1");

for (;;) {
  try {
    cluster.update(await readFile(document));
  } catch (error) {
    console.error(`keeping epoch ${cluster.epoch}: ${error}`);
  }
  // A rename replaces the report whole, so the operator never reads half of one.
  await writeFile(`${report}.new`, String(cluster.settledEpoch));
  await rename(`${report}.new`, report);
  await sleep(1000 * Number(reloadSeconds));
}
