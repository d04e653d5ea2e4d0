/** Bundles the page in memory, and serves it to this machine alone. */
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, extname } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { build } from "esbuild";

const USAGE = "Usage: npm run start:browser -- [--port N] [--no-isolation]";
const TYPES: Record<string, string> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };
/** The kernels need 'wasm-unsafe-eval', and their threads need blob:. No request may go anywhere else. */
const POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:; style-src 'self'; img-src data:";
const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

function readFlags(): { port: number; isolated: boolean } {
  try {
    const { values } = parseArgs({ options: { port: { type: "string" }, "no-isolation": { type: "boolean" } } });
    const port = values.port ?? "8080";
    if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Error("--port takes a number from 0 to 65535");
    return { port: Number(port), isolated: !values["no-isolation"] };
  } catch (error) {
    return fail(`${(error as Error).message}\n${USAGE}`);
  }
}

const { port, isolated } = readFlags();
const { outputFiles } = await build({
  absWorkingDir: fileURLToPath(new URL(".", import.meta.url)),
  entryPoints: ["index.html", "style.css", "page/main.ts", "workers/owner.ts", "workers/server.ts"],
  entryNames: "[name]",
  loader: { ".html": "copy" },
  bundle: true,
  splitting: true,
  format: "esm",
  outdir: "site",
  write: false,
  // The library's built files import some chunks only to fix their order.
  logOverride: { "ignored-bare-import": "silent" },
}).catch(() => fail("The page did not build. Run npm run setup first."));
const files = new Map(outputFiles.map(({ path, contents }) => [`/${basename(path)}`, contents]));

const server = createServer(({ url = "/" }, response) => {
  const path = url.replace(/\?.*/, "").replace(/^\/$/, "/index.html");
  const file = files.get(path);
  response.writeHead(file ? 200 : 404, {
    "Content-Type": `${file ? TYPES[extname(path)] : "text/plain"}; charset=utf-8`,
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-store",
    ...(isolated && ISOLATION),
  });
  response.end(file ?? "Not found\n");
});
server.on("error", ({ message }) => fail(`Cannot serve the page (${message}). Choose another port with --port.`));
server.listen(port, "127.0.0.1", () => {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  console.log(`Open ${url} (${isolated ? "cross-origin isolated" : "not isolated, so one thread"}). Ctrl-C stops.`);
});
