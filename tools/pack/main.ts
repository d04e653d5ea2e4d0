// What `npm run pack` runs: writes the built packages' tarballs to the folder that is given, or to tarballs/.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { CLI, LIBRARIES, ROOT } from "./manifest.ts";
import { stage } from "./stage.ts";

const OUR_TARBALL = /^fame-(math|ckks|hemm|fame-hw|cli)-\d+\.\d+\.\d+.*\.tgz$/;

// npm runs a script at the root, and keeps the user's own folder in INIT_CWD.
const here = process.env.INIT_CWD ?? process.cwd();
const [wanted, ...extra] = process.argv.slice(2);
if (extra.length > 0 || wanted?.startsWith("-")) {
  console.error("Usage: npm run pack [-- FOLDER]");
  process.exit(2);
}
const destination = wanted ? resolve(here, wanted) : join(ROOT, "tarballs");
const staging = mkdtempSync(join(tmpdir(), "fame-pack-"));
try {
  const folders = [...LIBRARIES, CLI].map((folder) => {
    const to = join(staging, basename(folder));
    stage(folder, to);
    return to;
  });
  mkdirSync(destination, { recursive: true });
  const report = execFileSync("npm", ["pack", "--json", "--pack-destination", destination, ...folders], {
    cwd: staging,
    encoding: "utf8",
  });
  const packed: { filename: string; size: number }[] = Object.values(JSON.parse(report));
  for (const { filename, size } of packed) {
    console.log(`${String(Math.ceil(size / 1000)).padStart(4)} kB  ${join(destination, filename)}`);
  }
  const others = readdirSync(destination).filter(
    (name) => OUR_TARBALL.test(name) && !packed.some(({ filename }) => filename === name),
  );
  if (others.length > 0) console.error(`Other versions are there too, so do not install *.tgz: ${others.join(", ")}`);
} catch (error) {
  console.error(`The tarballs were not written: ${(error as Error).message}`);
  process.exitCode = 1;
} finally {
  rmSync(staging, { recursive: true });
}
