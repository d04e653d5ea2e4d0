import type { RedisOptions } from "ioredis";
import { Refusal } from "../errors/refusal.ts";

const DEFAULT_PORT = 6379;

export interface Address {
  /** The URL with no user and no password, for messages. */
  readonly name: string;
  readonly options: Pick<RedisOptions, "host" | "port" | "db" | "username" | "password" | "tls">;
}

/** The address in a URL, or undefined if it is not a Redis URL. Text that is no URL at all throws. */
function readUrl(text: string): Address | undefined {
  const url = new URL(text);
  const usesTls = url.protocol === "rediss:";
  const isRedis = usesTls || url.protocol === "redis:";
  const endsWithDatabase = /^(\/\d{0,5})?$/.test(url.pathname) && !url.search && !url.hash;
  if (!isRedis || !url.hostname || !endsWithDatabase) return undefined;
  const host = url.hostname.replace(/^\[(.*)\]$/, "$1");
  const isIpAddress = /^[\d.]+$|:/.test(host);
  return {
    name: `${url.protocol}//${url.host}${url.pathname}`,
    options: {
      host,
      port: Number(url.port || DEFAULT_PORT),
      db: Number(url.pathname.slice(1)),
      username: decodeURIComponent(url.username) || undefined,
      password: decodeURIComponent(url.password) || process.env.FAME_QUEUE_PASSWORD || undefined,
      tls: usesTls ? { servername: isIpAddress ? undefined : host } : undefined,
    },
  };
}

/** The address that --queue gives. A refusal never repeats the text, which may hold a password. */
export function parseAddress(text: string): Address {
  try {
    const address = readUrl(text);
    if (address) return address;
  } catch {
    // The parser's own error quotes the text.
  }
  throw new Refusal(
    "usage",
    "--queue must be redis://[USER:PASSWORD@]HOST[:PORT][/DB], or the same with rediss://. " +
      "Percent-encode a password's special characters, or put it in FAME_QUEUE_PASSWORD.",
  );
}
