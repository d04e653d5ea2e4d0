import { join } from "node:path";
import { generateKeys, inspect, type Keys, plan } from "@fame/hemm";
import type { Command } from "commander";
import { Refusal } from "../errors/refusal.ts";
import { KEY_FILES, KeyFolder } from "../files/key-folder.ts";
import {
  type AlgorithmFlags,
  addAlgorithmFlags,
  addExamples,
  addKeyFlags,
  type KeyFlags,
  keyOptionsOf,
  productShape,
} from "../flags/options.ts";
import { type Outcome, type Run, setAction } from "../run/action.ts";
import { warnIfInsecure } from "../run/insecure.ts";
import { progress } from "../terminal/progress.ts";
import { bytesText, keyRows, type Row, table } from "../terminal/text.ts";
import { checkFits, keyBytes } from "./resources.ts";

interface Options extends KeyFlags, AlgorithmFlags {
  readonly out: string;
  readonly force?: boolean;
}

const USES: Readonly<Record<keyof Keys, string>> = {
  secretKey: "decrypts: keep it to yourself",
  publicKey: "encrypts: give it to contributors",
  evalKey: "computes: give it to the server",
};

async function work(run: Run<Options>): Promise<Outcome> {
  const { out, force = false } = run.options;
  if (out === "" || out === "-") throw new Refusal("usage", "--out must name a folder for the three keys.");
  const options = keyOptionsOf(run.options);
  const planned = plan(options);
  const cure = options.shape ? "A smaller --shape, or the default algorithm," : "A lower --products or --precision";
  checkFits(planned, keyBytes(planned), out, `${cure} needs less.`);
  warnIfInsecure(planned);
  const folder = new KeyFolder(out, force);
  for (const path of folder.leftovers) run.note(`${path} is from a keygen that has not finished, and may hold keys.`);
  const keys = await generateKeys({ ...options, onProgress: progress("Making keys") });
  await folder.store(keys);

  const fields = Object.keys(KEY_FILES) as (keyof Keys)[];
  const files = fields.map((field) => ({ path: join(out, KEY_FILES[field]), bytes: inspect(keys[field]).bytes }));
  const { kind: _kind, bytes: _bytes, ...description } = inspect(keys.publicKey);
  return {
    fields: { out, ...description, files: Object.fromEntries(fields.map((field, i) => [field, files[i]])) },
    text: table([
      ...keyRows(description),
      ["Fingerprint", description.fingerprint],
      ...fields.map((field, i): Row => [KEY_FILES[field], `${bytesText(files[i].bytes)}, ${USES[field]}`]),
    ]),
    summary: `Wrote three keys in ${out}`,
  };
}

export function define(command: Command): void {
  command
    .description(
      "Make secret.key, public.key and eval.key, with the smallest 128-bit parameters that give the products and " +
        "the precision. With the default algorithm, one set serves matrices of every shape.",
    )
    .requiredOption("-o, --out <folder>", "the folder for the keys, made if it is missing");
  addKeyFlags(command);
  command
    .option("--shape <MxLxN>", "the one product that keys of another --algorithm serve", productShape)
    .option("--force", "replace keys that are already there");
  addAlgorithmFlags(command);
  addExamples(
    command,
    "fame keygen --out keys",
    "fame keygen --out keys --products 3 --precision 24",
    "fame keygen --out keys --algorithm hegmm-en --shape 16x64x64 --params paper-a --allow-insecure",
  );
  setAction(command, work);
}
