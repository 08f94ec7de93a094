// ../python/service.py in Node. Usage: node service.mjs FILE PORT PATIENCE_SECONDS

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import pg from "pg";
import { Cluster } from "shardwise";
import { Homes } from "./homes.mjs";

const COUNT = `INSERT INTO tenants VALUES ($1, 1)
  ON CONFLICT (id) DO UPDATE SET transfers = tenants.transfers + 1`;
const ADD = `INSERT INTO accounts VALUES ($1, $2, $3)
  ON CONFLICT (tenant_id, name) DO UPDATE SET balance = accounts.balance + excluded.balance`;
const RECORD = "INSERT INTO transfers (tenant_id, amount) VALUES ($1, $2) RETURNING id";

const [file, port, patience] = process.argv.slice(2);
const homes = new Homes(Cluster.fromJson(readFileSync(file)), Number(patience));

/** @type {(tenant: string, amount: number) => Promise<string>} */
const transfer = (tenant, amount) =>
  homes.transaction(tenant, async (client) => {
    await client.query(COUNT, [tenant]);
    await client.query(ADD, [tenant, "checking", -amount]);
    await client.query(ADD, [tenant, "savings", amount]);
    return (await client.query(RECORD, [tenant, amount])).rows[0].id;
  });

/** @param {string} tenant */
const count = (tenant) => homes.read(tenant, "SELECT transfers FROM tenants WHERE id = $1", tenant);

createServer(async (request, response) => {
  const [, tenant, amount] = (request.url ?? "/").split("/");
  response.setHeader("Content-Type", "text/plain");
  try {
    const reply = request.method === "POST" ? transfer(tenant, Number(amount)) : count(tenant);
    response.end(`${(await reply) ?? 0}\n`);
  } catch (error) {
    // After a serialization failure nothing was written. After any other, it may have been.
    const isConflict = error instanceof pg.DatabaseError && error.code === "40001";
    response.writeHead(isConflict ? 409 : 503).end(`${error}\n`);
  }
}).listen(Number(port), "127.0.0.1");
