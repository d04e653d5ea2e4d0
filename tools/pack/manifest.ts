import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { commonJsPath } from "./commonjs.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The folders of the libraries, from the bottom layer up. */
export const LIBRARIES = ["math", "ckks", "hemm", "fame-hw"].map((name) => join(ROOT, "packages", name));
export const CLI = join(ROOT, "apps/cli");

type Target = string | { readonly [condition: string]: Target };

export interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly files: readonly string[];
  readonly dependencies: Readonly<Record<string, string>>;
  readonly exports?: Readonly<Record<string, Target>>;
  readonly imports?: Readonly<Record<string, Target>>;
  readonly bin?: Readonly<Record<string, string>>;
  readonly [field: string]: unknown;
}

export function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

/** The paths at the leaves of an `exports`, `imports` or `bin` field. */
export function targets(target: Target | undefined): string[] {
  return typeof target === "string" ? [target] : Object.values(target ?? {}).flatMap(targets);
}

function withoutSources(map: Readonly<Record<string, Target>>): Record<string, Target> {
  return Object.fromEntries(
    Object.entries(map)
      .filter(([, target]) => targets(target).some((path) => !path.startsWith("./src/")))
      .map(([key, target]) => [key, typeof target === "string" ? target : withoutSources(target)]),
  );
}

/** An entry that also offers its CommonJS copy. One that is for browsers only, or is no module, stays as it is. */
function withRequire(entry: Target): Target {
  if (typeof entry === "string") return entry;
  const { types, ...code } = entry;
  const forNode = (code.node ?? code.default) as string;
  if (forNode.endsWith("/standalone.js")) return entry;
  return {
    require: {
      types: commonJsPath(types as string),
      // Bundlers and recent Node can require the ES module, so a program that also imports it holds one copy.
      module: code,
      "module-sync": forNode,
      default: commonJsPath(forNode),
    },
    default: entry,
  };
}

/** The manifest of a tarball: the one that ships, with an answer to `require` in each entry. */
export function tarballManifest(folder: string): Manifest {
  const manifest = shippedManifest(folder);
  if (!manifest.exports) return manifest;
  const entries = Object.entries(manifest.exports).map(([name, entry]) => [name, withRequire(entry)]);
  return { ...manifest, exports: Object.fromEntries(entries) };
}

/** Our packages that this one needs, directly or not. */
function below({ dependencies }: Manifest): Manifest[] {
  return LIBRARIES.map(readManifest)
    .filter(({ name }) => name in dependencies)
    .flatMap((lower) => [...below(lower), lower]);
}

/**
 * The manifest that ships. Our own packages become optional peers, pinned exactly: a package manager holds such a
 * peer to its version, but never installs it from a registry, where the name is not ours.
 */
export function shippedManifest(folder: string): Manifest {
  const manifest = readManifest(folder);
  const { scripts, devDependencies, dependencies, exports, imports, ...rest } = manifest;
  const peers = below(manifest);
  const builder = imports?.["#build-addon"];
  return {
    ...rest,
    ...(exports && { exports: { ...withoutSources(exports), "./package.json": "./package.json" } }),
    ...(imports && { imports: withoutSources(imports) }),
    ...(builder && { scripts: { install: `node ${builder} --install` } }),
    files: [...rest.files, "CHANGELOG.md"],
    dependencies: Object.fromEntries(Object.entries(dependencies).filter(([name]) => !name.startsWith("@fame/"))),
    ...(peers.length > 0 && {
      peerDependencies: Object.fromEntries(peers.map(({ name, version }) => [name, version])),
      peerDependenciesMeta: Object.fromEntries(peers.map(({ name }) => [name, { optional: true }])),
    }),
  };
}
