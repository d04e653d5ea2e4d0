import { createHash, type Hash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { opendir, readFile, rename, rm, utimes } from "node:fs/promises";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { FameError } from "@fame/hemm";
import { writeAtomically } from "@fame/hemm/internal";
import { explainFileError, Refusal } from "../errors/refusal.ts";
import { fileChunks } from "../files/chunks.ts";
import { probeFolder } from "../files/disk.ts";
import { addFileNames } from "../files/input.ts";

const isMissing = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === "ENOENT";

/** The shared folder. A file's name is the SHA-256 of its bytes. Small side files, in JSON, have an extension. */
export class Store {
  readonly folder: string;
  /** Whether the folder had to be made. */
  readonly isNew: boolean;
  /** How much this process has read from the files and written to them. */
  bytesRead = 0;
  bytesWritten = 0;
  readonly #warn: (text: string) => void;

  constructor(folder: string, warn: (text: string) => void) {
    if (folder === "") throw new Refusal("usage", "The name of the --store folder is empty.");
    if (existsSync(join(folder, "secret.key"))) {
      throw new Refusal(
        "wrong-kind",
        `The store ${folder} holds a secret.key, which every worker could read. Give --store a folder of its own.`,
      );
    }
    this.isNew = !existsSync(folder);
    try {
      if (this.isNew) mkdirSync(folder, { recursive: true });
      probeFolder(folder);
    } catch (error) {
      throw explainFileError(error, "write", `the store ${folder}`);
    }
    this.folder = folder;
    this.#warn = warn;
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  has(name: string): boolean {
    return existsSync(this.path(name));
  }

  /** Stores a file, and returns its name. A sound copy that is there already stays, since others may be reading it. */
  async put(chunks: Iterable<Uint8Array>): Promise<string> {
    const hash = createHash("sha256");
    const incoming = this.path(`.${randomUUID()}.tmp`);
    const discard = (): void => rmSync(incoming, { force: true });
    process.on("exit", discard);
    try {
      await writeAtomically(incoming, this.#hashAndCount(chunks, hash));
      const name = hash.digest("hex");
      const storedHash = await this.#hashOf(name);
      if (storedHash === name) {
        await this.#touch(name);
        return name;
      }
      await rename(incoming, this.path(name));
      if (storedHash) this.#warn(`The stored file ${this.path(name)} was damaged, and has been replaced.`);
      return name;
    } catch (error) {
      throw explainFileError(error, "write", `the store ${this.folder}`);
    } finally {
      await rm(incoming, { force: true }).catch(() => {});
      process.off("exit", discard);
    }
  }

  /** As `put`, for a file that is likely to be there: it hashes first, and writes only if there is no sound copy. */
  async putIfAbsent(makeChunks: () => Iterable<Uint8Array>): Promise<string> {
    const hash = createHash("sha256");
    for (const chunk of makeChunks()) {
      hash.update(chunk);
      // A key can be a gigabyte, and other files are being written meanwhile.
      await nextTurn();
    }
    const name = hash.digest("hex");
    // If the copy cannot be read, `put` says why.
    const storedHash = await this.#hashOf(name).catch(() => undefined);
    if (storedHash !== name) return this.put(makeChunks());
    await this.#touch(name);
    return name;
  }

  /** What `parse` makes of a file, once its bytes are known to be those that its name promises. */
  async get<T>(name: string, parse: (chunks: AsyncIterable<Uint8Array>) => Promise<T>): Promise<T> {
    const hash = createHash("sha256");
    const path = this.path(name);
    try {
      const value = await parse(this.#read(name, hash));
      if (hash.digest("hex") === name) return value;
    } catch (error) {
      if (isMissing(error)) throw new Refusal("missing-file", `The stored file ${path} is missing.`);
      // Damage can look like any other refusal, so the hash decides.
      const isDamaged = error instanceof FameError && (await this.#hashOf(name)) !== name;
      if (!isDamaged) throw addFileNames(explainFileError(error, "read", path), [path]);
    }
    throw new Refusal("damaged-file", `The stored file ${path} is damaged: its SHA-256 is not its name.`);
  }

  /** The text of a side file, or undefined if there is none. */
  async readSideFile(name: string): Promise<string | undefined> {
    try {
      // NFS remembers that a name was missing until the folder is opened again.
      const folder = await opendir(this.folder);
      await folder.close();
      return await readFile(this.path(name), "utf8");
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw explainFileError(error, "read", this.path(name));
    }
  }

  async writeSideFile(name: string, value: object): Promise<void> {
    try {
      await writeAtomically(this.path(name), [Buffer.from(JSON.stringify(value))]);
    } catch (error) {
      throw explainFileError(error, "write", this.path(name));
    }
  }

  async removeSideFile(name: string): Promise<void> {
    try {
      await rm(this.path(name), { force: true });
    } catch (error) {
      throw explainFileError(error, "write", this.path(name));
    }
  }

  *#hashAndCount(chunks: Iterable<Uint8Array>, hash: Hash): Generator<Uint8Array> {
    for (const chunk of chunks) {
      hash.update(chunk);
      this.bytesWritten += chunk.length;
      yield chunk;
    }
  }

  async *#read(name: string, hash: Hash): AsyncGenerator<Uint8Array> {
    for await (const chunk of fileChunks(this.path(name))) {
      hash.update(chunk);
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }

  /** The SHA-256 of a stored file, or undefined if there is no such file. */
  async #hashOf(name: string): Promise<string | undefined> {
    const hash = createHash("sha256");
    try {
      for await (const _ of this.#read(name, hash));
      return hash.digest("hex");
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw error;
    }
  }

  /** Keeps a file in use from being cleared away by age. Another user's file may not allow it. */
  async #touch(name: string): Promise<void> {
    await utimes(this.path(name), new Date(), new Date()).catch(() => {});
  }
}
