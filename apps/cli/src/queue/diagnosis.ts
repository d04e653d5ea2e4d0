import { Refusal } from "../errors/refusal.ts";
import type { Address } from "./address.ts";

/** Why a call to Redis failed, and what to do. */
export interface Diagnosis {
  /** A clause, with no full stop. */
  readonly cause: string;
  /** One or more sentences. */
  readonly cure: string;
  /** Whether it will last until someone changes an address, a login or a setting, so that a worker should not wait. */
  readonly isPermanent?: boolean;
}

interface KnownFailure extends Diagnosis {
  /** Tested on the error's code and message. A script's reply has Redis's own code in the middle. */
  readonly pattern: RegExp;
}

const CHECK_ADDRESS = "Check the address, and that Redis is running there.";
const GRANT_ACCESS = 'Give that user the commands and keys under "A restricted user" in docs/queue.md.';

/** Redis 6.2, 7.0 and 7.2 each word a script's denied command in their own way. */
const DENIED = /\bNOPERM\b|user executing the script|ACL failure/;

const KNOWN_FAILURES: readonly KnownFailure[] = [
  { pattern: /\bECONNREFUSED\b/, cause: "nothing is listening there", cure: CHECK_ADDRESS },
  { pattern: /\b(ENOTFOUND|EAI_AGAIN)\b/, cause: "the host's name is not known", cure: CHECK_ADDRESS },
  {
    pattern: /\b(ECONNRESET|EPIPE)\b/,
    cause: "it closed the connection, as it would if it wanted rediss://",
    cure: CHECK_ADDRESS,
  },
  {
    pattern: /\b(NOAUTH|WRONGPASS)\b/,
    cause: "the password is missing or wrong, or its user is unknown or switched off",
    cure: "Give the login as redis://USER:PASSWORD@HOST, or the password in FAME_QUEUE_PASSWORD.",
    isPermanent: true,
  },
  {
    pattern: /\bOOM\b/,
    cause: "Redis has reached its maxmemory, and refuses to store more (OOM)",
    cure: "Raise maxmemory, or free some of Redis's memory.",
  },
  {
    pattern: /\bMISCONF\b/,
    cause: "Redis cannot save to its disk, and so refuses to store more (MISCONF)",
    cure: 'Mend the fault that its log names, or run it with --save "" --appendonly no: the queue needs no persistence.',
  },
  {
    pattern: /\bNOREPLICAS\b/,
    cause: "Redis has fewer replicas than its min-replicas-to-write (NOREPLICAS)",
    cure: "Start its replicas, or lower that setting.",
  },
  {
    pattern: /\bREADONLY\b/,
    cause: "it is a read only replica",
    cure: "Give the address of its primary.",
    isPermanent: true,
  },
  {
    pattern: /\bWRONGTYPE\b/,
    cause: "another program's data is under one of the queue's keys (WRONGTYPE)",
    cure: "Give fame a Redis database of its own, such as redis://HOST/1.",
    isPermanent: true,
  },
  {
    pattern: /DB index is out of range/,
    cause: "the DB index is out of range",
    cure: "Give a lower /DB. Redis has 0 to 15 by default.",
    isPermanent: true,
  },
  {
    pattern: /\bCLUSTERDOWN\b/,
    cause: "the cluster is down, because no node serves some of its slots (CLUSTERDOWN)",
    cure: 'Start the missing nodes or assign the slots. "redis-cli --cluster check HOST:PORT" shows which.',
  },
  {
    pattern: /Failed to refresh slots|None of startup nodes|Cluster isn't ready|Too many Cluster redirections/,
    cause: "the cluster is down, or its nodes cannot be reached",
    cure: 'Check that this machine can reach every address that "redis-cli cluster nodes" lists, and that none has failed.',
  },
  {
    pattern: /\b(MOVED|ASK) \d/,
    cause: "the cluster had one node when this command started, and the queue has moved to another",
    cure: "Run the command again.",
    isPermanent: true,
  },
  {
    pattern: /\bCROSSSLOT\b/,
    cause: "it spreads keys over shards, but does not say that it is a cluster (CROSSSLOT)",
    cure: "Give the address of a cluster's node and not of a proxy, or use a database with one shard.",
    isPermanent: true,
  },
  { pattern: /Protocol error|Unknown RESP type/, cause: "what answers is not Redis", cure: CHECK_ADDRESS },
  { pattern: /timed out|\bETIMEDOUT\b/, cause: "it does not answer", cure: CHECK_ADDRESS },
  {
    pattern: /Stream isn't writeable|max retries|Connection is closed/,
    cause: "the connection is closed",
    cure: CHECK_ADDRESS,
  },
];

/** Whether an error is a reply from Redis, and not a failure to reach it. */
export function isReply(error: unknown): error is Error {
  return error instanceof Error && error.name === "ReplyError";
}

/** What an ACL denied, as far as the reply says. */
function deniedAction(reply: string): string {
  const command = /to run the '([\w|-]+)' command/.exec(reply)?.[1];
  if (command) return `run the command ${command.toUpperCase().replace("|", " ")}`;
  return /\bkeys?\b/.test(reply) ? "use the queue's keys" : "run a command in one of the queue's scripts";
}

export function diagnose(error: unknown): Diagnosis {
  const { code = "", message = "" } = Object(error) as Partial<NodeJS.ErrnoException>;
  // A reply's quoted arguments are left out, since they could hold a password.
  const reply = message.replace(/, with args beginning with.*/s, "").replace(/\.$/, "");
  if (/CERT|_VERIFY_/.test(code)) {
    return { cause: reply, cure: "Check the host's name. NODE_EXTRA_CA_CERTS can name a certificate to trust." };
  }
  if (DENIED.test(reply)) {
    return { cause: `the Redis user may not ${deniedAction(reply)} (NOPERM)`, cure: GRANT_ACCESS, isPermanent: true };
  }
  const known = KNOWN_FAILURES.find(({ pattern }) => pattern.test(`${code} ${reply}`));
  return known ?? { cause: reply || code, cure: isReply(error) ? "Check Redis's log and settings." : CHECK_ADDRESS };
}

export function queueUnavailable({ name }: Address, error: unknown): Refusal {
  const { cause, cure } = diagnose(error);
  return new Refusal("queue-unavailable", `Cannot use the queue at ${name}: ${cause}. ${cure}`);
}
