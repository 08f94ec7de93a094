// Runs each command or transaction at its key's home, and follows the key when it moves.

import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";

/** @typedef {string | Buffer} Key */
/** @typedef {[name: string, ...rest: (Key | number)[]]} Command */

/** Nothing ran, so the request can be sent again. */
class Refused extends Error {}

/** @type {Map<string, Redis[]>} */
const idle = new Map();

/**
 * Lends a connection that nothing else uses meanwhile, since `WATCH` holds for a whole connection.
 * @type {<T>(home: string, work: (client: Redis) => Promise<T>) => Promise<T>}
 */
async function connected(home, work) {
  const clients = (idle.get(home) ?? []).filter((client) => client.status === "ready");
  idle.set(home, clients);
  const client = clients.pop() ?? (await connect(home));
  return work(client).finally(() => idle.get(home)?.push(client));
}

/** @param {string} home */
async function connect(home) {
  // A client that connects again by itself also sends again a command whose reply was lost.
  const client = new Redis(home, { lazyConnect: true, retryStrategy: null, connectTimeout: 2000 });
  client.on("error", () => {});
  await client.connect().catch((cause) => {
    throw new Refused(`cannot connect to ${home}`, { cause });
  });
  return client;
}

/** @type {(client: Redis, command: Command) => Promise<unknown>} */
const send = (client, [name, ...rest]) =>
  client.call(name, rest).catch((error) => {
    throw error.message.startsWith("SHARDWISE") ? new Refused(error.message) : error;
  });

export class Homes {
  /** @param {import("shardwise").Cluster} cluster */
  constructor(cluster, patienceSeconds = 30) {
    this.cluster = cluster;
    this.patienceSeconds = patienceSeconds;
  }

  /** @type {(name: string, key: Key, ...rest: (Key | number)[]) => Promise<unknown>} */
  command(name, key, ...rest) {
    return this.commandAt(key, [name, key, ...rest]);
  }

  /**
   * For a command whose key is not its first argument.
   * @type {(key: Key, command: Command) => Promise<unknown>}
   */
  commandAt(key, command) {
    return this.retry(key, (client, epoch) =>
      send(client, ["FCALL", "shardwise", 0, epoch, ...command]).catch((error) => {
        if (!error.message.startsWith("OOM")) throw error;
        return send(client, ["FCALL", "shardwise_full", 0, epoch, ...command]);
      }),
    );
  }

  /**
   * Every key of the commands must have the tag of `key`.
   * @type {(key: Key, ...commands: Command[]) => Promise<unknown[]>}
   */
  transaction(key, ...commands) {
    return this.retry(key, async (client, epoch) => {
      await Promise.all([
        send(client, ["WATCH", "shardwise:fence", "shardwise:pause"]),
        send(client, ["FCALL", "shardwise_enter", 0, epoch]),
      ]);
      const multi = client.multi();
      for (const [name, ...rest] of commands) multi.call(name, rest);
      const replies = await multi.exec();
      if (replies === null) throw new Refused("the fence moved before the transaction ran");
      return Promise.all(replies.map(([error, reply]) => (error ? Promise.reject(error) : reply)));
    });
  }

  /** @type {<T>(key: Key, run: (client: Redis, epoch: number) => Promise<T>) => Promise<T>} */
  async retry(key, run) {
    const deadline = performance.now() + 1000 * this.patienceSeconds;
    for (;;) {
      const route = this.cluster.route(key);
      const { write, epoch } = route;
      route.close();
      try {
        return await connected(write[0], (client) => run(client, epoch));
      } catch (error) {
        if (!(error instanceof Refused) || performance.now() > deadline) throw error;
      }
      if (!(await this.learn(write[0], epoch))) await sleep(10);
    }
  }

  /**
   * Asks the homes for their documents, until this service has a later epoch.
   * @type {(first: string, epoch: number) => Promise<boolean>}
   */
  async learn(first, epoch) {
    for (const home of new Set([first, ...this.cluster.homes])) {
      try {
        const document = await connected(home, (client) => client.get("shardwise:document"));
        this.cluster.update(document ?? "");
      } catch {
        // A home may be down, or have an earlier document than this service.
      }
      if (this.cluster.epoch > epoch) return true;
    }
    return false;
  }
}
