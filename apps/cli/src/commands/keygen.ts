import { join } from "node:path";
import { generateKeys, inspect, type Keys, plan } from "@fame/hemm";
import type { Command } from "commander";
import { Refusal } from "../errors/refusal.ts";
import { KEY_FILES, KeyFolder } from "../files/key-folder.ts";
import { addExamples } from "../flags/common.ts";
import {
  type AlgorithmFlags,
  addAlgorithmFlags,
  addKeyFlags,
  type KeyFlags,
  keyOptionsOf,
} from "../flags/key-flags.ts";
import { parseShape } from "../flags/values.ts";
import { type Outcome, type Run, setAction } from "../run/action.ts";
import { warnIfInsecure } from "../run/insecure.ts";
import { keyRows } from "../terminal/key-rows.ts";
import { startProgress } from "../terminal/progress.ts";
import { bytesText, formatTable, type Row } from "../terminal/text.ts";
import { checkResources, keyBytes } from "./resources.ts";

interface Options extends KeyFlags, AlgorithmFlags {
  readonly out: string;
  readonly force?: boolean;
}

const KEY_USES: Readonly<Record<keyof Keys, string>> = {
  secretKey: "decrypts: keep it to yourself",
  publicKey: "encrypts: give it to contributors",
  evalKey: "computes: give it to the server",
};

async function makeKeyFolder(run: Run<Options>): Promise<Outcome> {
  const { out, force = false } = run.options;
  if (out === "" || out === "-")
    throw new Refusal("usage", `--out must name a folder for the three keys, not "${out}".`);
  const options = keyOptionsOf(run.options);
  const planned = plan(options);
  const smaller = options.shape ? "A smaller --shape, or the default algorithm," : "A lower --products or --precision";
  checkResources(planned, { folder: out, fileBytes: keyBytes(planned), advice: `${smaller} needs less.` });
  warnIfInsecure(planned);
  const folder = new KeyFolder(out, force);
  for (const path of folder.otherStagingFolders) {
    run.note(`${path} is from a keygen that has not finished, and may hold keys.`);
  }
  const keys = await generateKeys({ ...options, onProgress: startProgress("Making keys") });
  await folder.store(keys);

  const files: Record<string, { path: string; bytes: number }> = {};
  const fileRows: Row[] = [];
  for (const field of Object.keys(KEY_FILES) as (keyof Keys)[]) {
    const { bytes } = inspect(keys[field]);
    files[field] = { path: join(out, KEY_FILES[field]), bytes };
    fileRows.push([KEY_FILES[field], `${bytesText(bytes)}, ${KEY_USES[field]}`]);
  }
  const { kind: _kind, bytes: _bytes, ...description } = inspect(keys.publicKey);
  return {
    fields: { out, ...description, files },
    text: formatTable([...keyRows(description), ["Fingerprint", description.fingerprint], ...fileRows]),
    summary: `Wrote three keys in ${out}`,
  };
}

export function defineCommand(command: Command): void {
  command
    .description(
      "Make secret.key, public.key and eval.key, with the smallest 128-bit parameters that give the products and " +
        "the precision. With the default algorithm, one set serves matrices of every shape.",
    )
    .requiredOption("-o, --out <folder>", "the folder for the keys, made if it is missing");
  addKeyFlags(command);
  command
    .option("--shape <MxLxN>", "the one product that keys of another --algorithm serve", parseShape)
    .option("--force", "replace keys that are already there");
  addAlgorithmFlags(command);
  addExamples(
    command,
    "fame keygen --out keys",
    "fame keygen --out keys --products 3 --precision 24",
    "fame keygen --out keys --algorithm hegmm-en --shape 16x64x64 --params paper-a --allow-insecure",
  );
  setAction(command, makeKeyFolder);
}
