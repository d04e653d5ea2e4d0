import { Redis, type RedisOptions } from "ioredis";
import { Refusal } from "../errors.ts";

/** Every submitter and worker on one Redis database shares this queue. */
export const QUEUE_NAME = "fame";

const CONNECT_MILLISECONDS = 5000;
const RECONNECT_MILLISECONDS = 250;

export interface Address {
  /** With no user and no password, for messages. */
  readonly name: string;
  readonly options: Pick<RedisOptions, "host" | "port" | "db" | "username" | "password" | "tls">;
}

/** A refusal never repeats the text, which may hold a password. */
export function parseAddress(text: string): Address {
  try {
    const url = new URL(text);
    const secure = url.protocol === "rediss:";
    const plainPath = /^(\/\d{0,5})?$/.test(url.pathname) && !url.search && !url.hash;
    if ((secure || url.protocol === "redis:") && url.hostname && plainPath) {
      const host = url.hostname.replace(/^\[(.*)\]$/, "$1");
      return {
        name: `${url.protocol}//${url.host}${url.pathname}`,
        options: {
          host,
          port: Number(url.port || 6379),
          db: Number(url.pathname.slice(1)),
          username: decodeURIComponent(url.username) || undefined,
          password: decodeURIComponent(url.password) || process.env.FAME_QUEUE_PASSWORD || undefined,
          tls: secure ? { servername: /^[\d.]+$|:/.test(host) ? undefined : host } : undefined,
        },
      };
    }
  } catch {
    // As for any other text that is no address.
  }
  throw new Refusal(
    "usage",
    "--queue must be redis://[USER:PASSWORD@]HOST[:PORT][/DB], or the same with rediss://. " +
      "Percent-encode a password's special characters, or put it in FAME_QUEUE_PASSWORD.",
  );
}

/** Why Redis failed, in a few words. A reply's quoted arguments are left out, since they could hold a password. */
export function reasonOf(error: unknown): string {
  const { code, message } = Object(error) as NodeJS.ErrnoException;
  if (code === "ECONNREFUSED") return "nothing is listening there";
  if (code === "ENOTFOUND" || code === "EAI_AGAIN") return "the host's name is not known";
  if (code === "ECONNRESET" || code === "EPIPE") return "it closed the connection, as it would if it wanted rediss://";
  if (/CERT|_VERIFY_/.test(code ?? "")) return `${message} (NODE_EXTRA_CA_CERTS can name one to trust)`;
  if (/^(NOAUTH|WRONGPASS)/.test(message)) return "the password is missing or wrong";
  if (/^(Protocol error|Unknown RESP type)/.test(message)) return "what answers is not Redis";
  if (/timed out|ETIMEDOUT/.test(message)) return "it does not answer";
  if (/^Stream isn't writeable|max retries|^Connection is closed/.test(message)) return "the connection is closed";
  return String(message || code)
    .replace(/, with args beginning with.*/s, "")
    .replace(/\.$/, "");
}

export function unreachable({ name }: Address, error: unknown): Refusal {
  return new Refusal(
    "queue-unavailable",
    `Cannot use the queue at ${name}: ${reasonOf(error)}. Check the address, and that Redis is running there.`,
  );
}

/** A client that has connected once, and reconnects by itself from then on. The first attempt is the only one. */
export async function connect(address: Address, options: RedisOptions): Promise<Redis> {
  const client = new Redis({
    ...address.options,
    ...options,
    connectTimeout: CONNECT_MILLISECONDS,
    keepAlive: 2 * CONNECT_MILLISECONDS,
    disconnectTimeout: RECONNECT_MILLISECONDS,
    retryStrategy: () => RECONNECT_MILLISECONDS,
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error("timed out")), CONNECT_MILLISECONDS);
      client.on("error", reject).once("ready", resolve);
      client.once("close", () => reject(new Error("Connection is closed")));
    });
    return client;
  } catch (error) {
    client.disconnect();
    throw unreachable(address, error);
  } finally {
    clearTimeout(timer);
  }
}
