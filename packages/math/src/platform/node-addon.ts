import { version } from "../../package.json";
import type { AddonSearch } from "./addon.ts";
import { runtimeRequire } from "./node-require.ts";

let search: AddonSearch | undefined;

function quoteForShell(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * A `require` inside the installed @fame/math, or undefined if this code is in a bundle that has none beside it.
 * Another version's does not count, since its addon may read the commands differently.
 */
function requireInPackage(): NodeJS.Require | undefined {
  try {
    const manifest = runtimeRequire(import.meta.url).resolve("@fame/math/package.json");
    const fromPackage = runtimeRequire(manifest);
    return fromPackage(manifest).version === version ? fromPackage : undefined;
  } catch {
    return undefined;
  }
}

function buildAdvice(fromPackage: NodeJS.Require): string {
  try {
    // A path serves every package manager, and cannot be taken for the name of a package to fetch.
    const builder = fromPackage.resolve("#build-addon");
    return `With a C++ compiler installed, build it with: node ${quoteForShell(builder)}`;
  } catch {
    return "This copy of @fame/math is not whole: install it again, or deploy all of its folder.";
  }
}

function searchForAddon(): AddonSearch {
  if (process.platform === "win32") return { cure: "It does not support Windows, but it runs in WSL." };
  const fromPackage = requireInPackage();
  if (!fromPackage) {
    return {
      cure:
        `A bundle cannot hold it: keep @fame/math ${version} installed in the bundle's project, ` +
        "or mark the @fame packages as external.",
    };
  }
  try {
    return { addon: fromPackage("#addon") };
  } catch (error) {
    const forbidden = (error as NodeJS.ErrnoException).code === "ERR_DLOPEN_DISABLED";
    return { cure: forbidden ? "This process forbids addons: start it with them allowed." : buildAdvice(fromPackage) };
  }
}

/** The native addon, or the cure for its absence. It looks only once. */
export function findAddon(): AddonSearch {
  search ??= searchForAddon();
  return search;
}
