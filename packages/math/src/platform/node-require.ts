import Module from "node:module";

/**
 * A `require` that resolves from `parent` when the program runs. webpack and Turbopack follow or erase createRequire
 * wherever they can see it named, and would then try to bundle the addon and its compiler script.
 */
export function runtimeRequire(parent: string): NodeJS.Require {
  const createRequire = Reflect.get(Module, "createRequire");
  return createRequire(parent);
}
