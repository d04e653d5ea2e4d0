import { once } from "node:events";
import { createServer } from "node:http";
import { ROOT, readManifest } from "../manifest.ts";

/** A registry on loopback in which someone else has published every name, at our own version. */
export async function startStranger() {
  const { version } = readManifest(ROOT);
  const downloads = [];
  const server = createServer((request, response) => {
    const name = decodeURIComponent(request.url.slice(1));
    if (name.endsWith(".tgz")) {
      downloads.push(name);
      return response.writeHead(404).end();
    }
    const versions = { [version]: { name, version, dist: { tarball: `${url}${name}.tgz` } } };
    response.writeHead(200, { "content-type": "application/json", "cache-control": "no-store" });
    response.end(JSON.stringify({ name, "dist-tags": { latest: version }, versions }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}/`;
  return { url, downloads, close: () => server.close() };
}
