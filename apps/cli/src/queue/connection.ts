import { Cluster, Redis, type RedisOptions } from "ioredis";
import type { Address } from "./address.ts";
import { queueUnavailable } from "./diagnosis.ts";

/** Every submitter and worker on one Redis database shares this queue. */
const QUEUE_NAME = "fame";

const CONNECT_MILLISECONDS = 5000;
const RECONNECT_MILLISECONDS = 250;

const COMMON_OPTIONS = {
  connectTimeout: CONNECT_MILLISECONDS,
  keepAlive: 2 * CONNECT_MILLISECONDS,
  disconnectTimeout: RECONNECT_MILLISECONDS,
  // One command fewer for a restricted user to need.
  disableClientInfo: true,
} as const;

export type Client = Redis | Cluster;

export interface Connection {
  /** It has connected once, and reconnects by itself from then on. */
  readonly client: Client;
  readonly queueName: string;
  /** The database that the client has selected. */
  readonly database: number;
}

type ClientOptions = Pick<RedisOptions, "enableOfflineQueue" | "maxRetriesPerRequest" | "commandTimeout">;

type Topology = "standalone" | "one-node cluster" | "cluster";

/** Waits for a new client's first attempt to connect, and closes the client if that fails. */
async function waitUntilReady(client: Client): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error("timed out")), CONNECT_MILLISECONDS);
      client.once("ready", resolve);
      // This listener stays, so that a later error is never an unhandled one.
      client.on("error", reject);
      client.once("close", () => reject(new Error("Connection is closed")));
    });
  } catch (error) {
    client.disconnect();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** What kind of Redis is at an address. It throws if that is a cluster that is down. */
async function detectTopology(address: Address): Promise<Topology> {
  // A cluster refuses to select a database. The ready check would print a warning of its own if INFO is denied.
  const options = { db: 0, enableReadyCheck: false, commandTimeout: CONNECT_MILLISECONDS };
  const probe = new Redis({ ...address.options, ...COMMON_OPTIONS, ...options });
  await waitUntilReady(probe);
  try {
    const serverInfo = await probe.info();
    if (!/^cluster_enabled:1/m.test(serverInfo)) return "standalone";
    const clusterInfo = await probe.cluster("INFO");
    if (!/^cluster_state:ok/m.test(clusterInfo)) throw new Error("CLUSTERDOWN");
    if (/^cluster_known_nodes:1\b/m.test(clusterInfo)) return "one-node cluster";
    // The cluster's client needs this command, and would not say why it failed.
    await probe.cluster("SLOTS");
    return "cluster";
  } finally {
    probe.disconnect();
  }
}

function serverClient(address: Address, db: number, options: ClientOptions): Redis {
  const retryStrategy = (): number => RECONNECT_MILLISECONDS;
  return new Redis({ ...address.options, ...COMMON_OPTIONS, ...options, db, retryStrategy });
}

function clusterClient(address: Address, { enableOfflineQueue = true, ...options }: ClientOptions): Cluster {
  const { host, port, username, password, tls } = address.options;
  return new Cluster([{ host, port }], {
    redisOptions: { username, password, tls, ...COMMON_OPTIONS, ...options },
    enableOfflineQueue,
    clusterRetryStrategy: () => RECONNECT_MILLISECONDS,
    slotsRefreshTimeout: CONNECT_MILLISECONDS,
    // Names stay names, because a certificate is for a name.
    dnsLookup: (hostname, callback) => callback(null, hostname),
  });
}

/**
 * The queue's name on a cluster. The braces are a hash tag, which puts all the queue's keys in one slot, as BullMQ's
 * scripts need. A cluster has only database 0, so the address's /DB goes into the name.
 */
function clusterQueueName(db: number): string {
  return db === 0 ? `{${QUEUE_NAME}}` : `{${QUEUE_NAME}-${db}}`;
}

/** Connects to a Redis server or cluster. The first attempt is the only one. */
export async function connect(address: Address, options: ClientOptions): Promise<Connection> {
  const { db = 0 } = address.options;
  try {
    const topology = await detectTopology(address);
    const database = topology === "standalone" ? db : 0;
    const queueName = topology === "standalone" ? QUEUE_NAME : clusterQueueName(db);
    // A lone node does not know its own address, so the cluster's client would find no node at all.
    const client = topology === "cluster" ? clusterClient(address, options) : serverClient(address, database, options);
    await waitUntilReady(client);
    return { client, queueName, database };
  } catch (error) {
    throw queueUnavailable(address, error);
  }
}
