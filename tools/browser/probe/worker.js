import { compute } from "./compute.js";

self.onmessage = async ({ data }) =>
  self.postMessage(await compute(data).catch(({ message }) => ({ failure: message })));
