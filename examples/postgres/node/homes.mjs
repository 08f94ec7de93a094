// Runs each transaction or read at its key's home, and follows the key when it moves.

import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";

/** @type {Map<string, pg.Pool>} */
const pools = new Map();

/** @param {string} home */
function pool(home) {
  let found = pools.get(home);
  if (!found) {
    found = new pg.Pool({ connectionString: home, max: 4, connectionTimeoutMillis: 2000 });
    // A broken connection fails its next query. Without these listeners, it would end the process.
    found.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
    pools.set(home, found);
  }
  return found;
}

/**
 * Bad data (class 22) and bad SQL (class 42) would fail at any home.
 * @param {unknown} error
 */
const isMistake = (error) => error instanceof pg.DatabaseError && /^(22|42)/.test(error.code ?? "");

/** @type {(client: pg.PoolClient, error: unknown) => Promise<never>} */
async function rollBack(client, error) {
  await client.query("ROLLBACK").then(() => client.release(), client.release);
  throw error;
}

export class Homes {
  /** @param {import("shardwise").Cluster} cluster */
  constructor(cluster, patienceSeconds = 30) {
    this.cluster = cluster;
    this.patienceSeconds = patienceSeconds;
  }

  /**
   * Only entering is tried again, so the work never runs twice.
   * @type {<T>(key: string, work: (client: pg.PoolClient) => Promise<T>) => Promise<T>}
   */
  async transaction(key, work) {
    const client = await this.retry(key, async (home, epoch) => {
      const client = await pool(home).connect();
      try {
        await client.query("BEGIN");
        this.check((await client.query("SELECT shardwise.enter($1)", [epoch])).rows[0].enter);
        return client;
      } catch (error) {
        return rollBack(client, error);
      }
    });
    try {
      const result = await work(client);
      await client.query("COMMIT");
      client.release();
      return result;
    } catch (error) {
      return rollBack(client, error);
    }
  }

  /**
   * Gives the one value that the query selects, in one round trip.
   * @type {(key: string, query: string, ...values: unknown[]) => Promise<unknown>}
   */
  read(key, query, ...values) {
    const statement = `SELECT (${query}) AS value, shardwise.enter($${values.length + 1})`;
    return this.retry(key, async (home, epoch) => {
      const [row] = (await pool(home).query(statement, [...values, epoch])).rows;
      this.check(row.enter);
      return row.value;
    });
  }

  /** @type {<T>(key: string, enter: (home: string, epoch: number) => Promise<T>) => Promise<T>} */
  async retry(key, enter) {
    const deadline = performance.now() + 1000 * this.patienceSeconds;
    for (;;) {
      const route = this.cluster.route(key);
      const { write, epoch } = route;
      route.close();
      try {
        return await enter(write[0], epoch);
      } catch (error) {
        if (isMistake(error) || performance.now() > deadline) throw error;
      }
      if (this.cluster.epoch === epoch) await this.askOtherHomes(write[0]).then(() => sleep(50));
    }
  }

  /** @param {string | null} refusal */
  check(refusal) {
    if (refusal === null) return;
    this.cluster.update(refusal);
    throw new Error("the home refused this service's epoch");
  }

  /** @param {string} asked */
  async askOtherHomes(asked) {
    for (const home of this.cluster.homes.filter((home) => home !== asked)) {
      try {
        const { rows } = await pool(home).query("SELECT shardwise.document()");
        if (this.cluster.update(rows[0].document)) return;
      } catch {
        // A home may be down, or have an earlier document than this service.
      }
    }
  }
}
