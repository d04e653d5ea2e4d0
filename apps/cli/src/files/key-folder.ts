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
import { explainFileError, Refusal } from "../errors/refusal.ts";
import { trackProgress } from "../terminal/progress.ts";

/**
 * The keys' file names, in the order of their arrival. The secret key is the first to arrive and the last to leave,
 * so the others are never there without it.
 */
export const KEY_FILES = { secretKey: "secret.key", publicKey: "public.key", evalKey: "eval.key" } as const;
const FILE_NAMES: readonly string[] = Object.values(KEY_FILES);
const STAGING_PREFIX = ".keygen-";

const entryAt = (path: string): Stats | undefined => lstatSync(path, { throwIfNoEntry: false });

function keyExistsError(path: string): Refusal {
  return new Refusal(
    "would-overwrite",
    `${path} already exists. Choose another --out, or pass --force to replace the keys; ` +
      "what was encrypted with the old ones can then never be decrypted.",
  );
}

/**
 * Gives a file a name that must be free. It tries a hard link first, since that cannot replace a file which another
 * keygen has just made, and renames on a file system without links.
 */
function placeFile(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    if (entryAt(to)) throw keyExistsError(to);
    renameSync(from, to);
  }
}

/** Makes the folder's new names outlast a power cut, where the system allows that. */
function syncFolder(folder: string): void {
  try {
    const file = openSync(folder, "r");
    fsyncSync(file);
    closeSync(file);
  } catch {}
}

/**
 * A folder that is about to get a set of keys. All three are first written in full to a hidden staging folder inside
 * it. They then take their names synchronously, so no handled signal can interrupt that, and a failure undoes it.
 */
export class KeyFolder {
  readonly #path: string;
  readonly #force: boolean;
  readonly #staging: string;
  /** Staging folders of other keygens: ones that were killed, or are still running. */
  readonly otherStagingFolders: readonly string[];
  readonly #removeStaging = (): void => rmSync(this.#staging, { recursive: true, force: true });

  /** Makes the folder and its staging folder, and so refuses now whatever would stop the keys from being stored. */
  constructor(path: string, force: boolean) {
    this.#path = path;
    this.#force = force;
    try {
      this.#checkExistingKeys();
      mkdirSync(path, { recursive: true });
      const hidden = readdirSync(path).filter((name) => name.startsWith(STAGING_PREFIX));
      this.otherStagingFolders = hidden.map((name) => join(path, name));
      this.#staging = mkdtempSync(join(path, STAGING_PREFIX));
    } catch (error) {
      throw explainFileError(error, "write", path);
    }
    process.on("exit", this.#removeStaging);
  }

  async store(keys: Keys): Promise<void> {
    // The secret key is written last, so that a kill is least likely to leave one behind.
    for (const [field, name] of Object.entries(KEY_FILES).reverse()) {
      const key = keys[field as keyof Keys];
      const path = join(this.#path, name);
      const chunks = trackProgress(serializeChunks(key), inspect(key).bytes, `Writing ${path}`);
      const mode = key.kind === "secret-key" ? 0o600 : undefined;
      await writeAtomically(join(this.#staging, name), chunks, { mode }).catch((error: unknown) => {
        throw explainFileError(error, "write", path);
      });
    }
    try {
      this.#swapKeys();
    } catch (error) {
      throw explainFileError(error, "write", this.#path);
    }
    syncFolder(this.#path);
    this.#removeStaging();
  }

  /** The names of the keys that are there already. It refuses any that may not be replaced. */
  #checkExistingKeys(): string[] {
    const present = FILE_NAMES.filter((name) => entryAt(join(this.#path, name)));
    for (const path of present.map((name) => join(this.#path, name))) {
      if (entryAt(path)?.isDirectory()) throw new Refusal("file-system", `Cannot write ${path}: it is a folder.`);
      if (!this.#force) throw keyExistsError(path);
    }
    return present;
  }

  /** Puts the new keys in place. Every old key leaves first, so the folder never holds keys of two sets. */
  #swapKeys(): void {
    const undo: (() => void)[] = [];
    try {
      const existing = this.#checkExistingKeys();
      for (const name of existing.reverse()) {
        const path = join(this.#path, name);
        const backup = join(this.#staging, `old-${name}`);
        renameSync(path, backup);
        undo.unshift(() => renameSync(backup, path));
      }
      for (const name of FILE_NAMES) {
        placeFile(join(this.#staging, name), join(this.#path, name));
        undo.unshift(() => rmSync(join(this.#path, name)));
      }
    } catch (error) {
      // If undoing fails too, the staging folder has the only copy of the old keys and must stay.
      process.off("exit", this.#removeStaging);
      for (const undoMove of undo) undoMove();
      this.#removeStaging();
      throw error;
    }
  }
}
