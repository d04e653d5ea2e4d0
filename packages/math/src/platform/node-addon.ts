import { createRequire } from "node:module";
import type { Addon } from "../backends/addon.ts";

let outcome: { readonly addon?: Addon; readonly code?: string } | undefined;

function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** What would give this process the addon, as a sentence. */
function cure(code: string | undefined): string {
  if (process.platform === "win32") return "It does not support Windows, but it runs in WSL.";
  if (code === "ERR_DLOPEN_DISABLED") return "This process forbids addons: start it with them allowed.";
  try {
    // A path serves every package manager, and cannot be taken for the name of a package to fetch.
    const builder = createRequire(import.meta.url).resolve("#build-addon");
    return `With a C++ compiler installed, build it with: node ${shellWord(builder)}`;
  } catch {
    return "It cannot be reached from a bundle: mark the @fame packages as external.";
  }
}

/** The native addon. Where it was not built or does not load, `missing` is given the cure. */
export function loadAddon(missing?: (cure: string) => void): Addon | undefined {
  try {
    outcome ??= { addon: createRequire(import.meta.url)("#addon") as Addon };
  } catch (error) {
    outcome = { code: (error as NodeJS.ErrnoException).code };
  }
  if (!outcome.addon) missing?.(cure(outcome.code));
  return outcome.addon;
}
