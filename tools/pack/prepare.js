// The root's `prepare` script, which is all that npm runs to build a git URL. It is JavaScript because npm also runs it
// where nothing is installed yet.
import { spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";

const { env } = process;

function refuse(message) {
  console.error(message);
  process.exit(1);
}

function node(...args) {
  const { status } = spawnSync(process.execPath, args, { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

if (existsSync("node_modules/.pnpm")) {
  // A checkout, which `npm run setup` builds. An earlier `npm install` there leaves copies that would go stale.
  rmSync("apps/node_modules", { recursive: true, force: true });
  if (env.npm_command === "pack") refuse('To write the tarballs, use "npm run pack".');
} else if (!existsSync("apps/node_modules")) {
  // npm hands --global on to the install in its temporary clone. That install then skips the build tools, and by
  // default leaves a link to the clone, which is about to be deleted, where the package should be.
  const global = env.npm_config_global === "true" || env.npm_config_location === "global";
  if (global && env._PACOTE_NO_PREPARE_ && env.npm_config_install_links !== "true") {
    refuse("To install FAME's git URL globally, add --install-links. Without it npm leaves a broken command.");
  }
  if (!existsSync("node_modules/tsx")) {
    const here = ["--global=false", "--location=project", "--prefix=."];
    node(env.npm_execpath, "install", ...here, "--include=dev", "--include=optional", "--no-save", "--ignore-scripts");
  }
  node("--import", "tsx", "tools/pack/command.ts");
}
