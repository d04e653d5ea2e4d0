import {
  closeSync,
  fsyncSync,
  linkSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  type Stats,
} from "node:fs";
import { join } from "node:path";
import { inspect, type Keys, serializeChunks } from "@fame/hemm";
import { writeAtomically } from "@fame/hemm/internal";
import { fileError, Refusal } from "../errors/refusal.ts";
import { counted } from "../terminal/progress.ts";

/** The secret key is the first to arrive and the last to leave, so the others are never there without it. */
export const KEY_FILES = { secretKey: "secret.key", publicKey: "public.key", evalKey: "eval.key" } as const;
const NAMES: readonly string[] = Object.values(KEY_FILES);
const STAGE_PREFIX = ".keygen-";

const entryAt = (path: string): Stats | undefined => lstatSync(path, { throwIfNoEntry: false });

function taken(path: string): Refusal {
  return new Refusal(
    "would-overwrite",
    `${path} already exists. Choose another --out, or pass --force to replace the keys; ` +
      "what was encrypted with the old ones can then never be decrypted.",
  );
}

/** A hard link cannot replace a file that another keygen has just made. Some file systems have no links. */
function place(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    if (entryAt(to)) throw taken(to);
    renameSync(from, to);
  }
}

/** Makes the folder's new names outlast a power cut, where the system allows that. */
function flush(folder: string): void {
  try {
    const file = openSync(folder, "r");
    fsyncSync(file);
    closeSync(file);
  } catch {}
}

/**
 * A folder that is about to get a set of keys. All three are first written in full to a hidden folder inside it, and
 * then take their names in one synchronous step, which no handled signal can interrupt and which undoes itself if it fails.
 */
export class KeyFolder {
  readonly #path: string;
  readonly #force: boolean;
  readonly #stage: string;
  /** Hidden folders of other keygens: ones that were killed, or are still running. */
  readonly leftovers: readonly string[];
  readonly #discard = (): void => rmSync(this.#stage, { recursive: true, force: true });

  /** Refuses now whatever would stop the keys from being stored. */
  constructor(path: string, force: boolean) {
    [this.#path, this.#force] = [path, force];
    try {
      this.#replaced();
      mkdirSync(path, { recursive: true });
      const hidden = readdirSync(path).filter((name) => name.startsWith(STAGE_PREFIX));
      this.leftovers = hidden.map((name) => join(path, name));
      this.#stage = mkdtempSync(join(path, STAGE_PREFIX));
    } catch (error) {
      throw fileError(error, "write", path);
    }
    process.on("exit", this.#discard);
  }

  async store(keys: Keys): Promise<void> {
    // The secret key is written last, so that a kill is least likely to leave one behind.
    for (const [field, name] of Object.entries(KEY_FILES).reverse()) {
      const [key, path] = [keys[field as keyof Keys], join(this.#path, name)];
      const chunks = counted(serializeChunks(key), inspect(key).bytes, `Writing ${path}`);
      const mode = key.kind === "secret-key" ? 0o600 : undefined;
      await writeAtomically(join(this.#stage, name), chunks, { mode }).catch((error: unknown) => {
        throw fileError(error, "write", path);
      });
    }
    try {
      this.#swap();
    } catch (error) {
      throw fileError(error, "write", this.#path);
    }
    flush(this.#path);
    this.#discard();
  }

  /** The names that are in use and may be replaced. */
  #replaced(): string[] {
    const present = NAMES.filter((name) => entryAt(join(this.#path, name)));
    for (const path of present.map((name) => join(this.#path, name))) {
      if (entryAt(path)?.isDirectory()) throw new Refusal("file-system", `Cannot write ${path}: it is a folder.`);
      if (!this.#force) throw taken(path);
    }
    return present;
  }

  /** Every old key leaves before a new one arrives, so the folder never holds keys of two sets. */
  #swap(): void {
    const undo: (() => void)[] = [];
    try {
      for (const name of this.#replaced().reverse()) {
        const [path, aside] = [join(this.#path, name), join(this.#stage, `old-${name}`)];
        renameSync(path, aside);
        undo.unshift(() => renameSync(aside, path));
      }
      for (const name of NAMES) {
        place(join(this.#stage, name), join(this.#path, name));
        undo.unshift(() => rmSync(join(this.#path, name)));
      }
    } catch (error) {
      // If undoing fails too, the hidden folder has the only copy of the old keys and must stay.
      process.off("exit", this.#discard);
      for (const step of undo) step();
      this.#discard();
      throw error;
    }
  }
}
