// The server has the evaluation key alone. It sees shapes and bounds, and never an entry.
import { compute } from "@fame/hemm";
import { load, save } from "@fame/hemm/node";

/** The delivery fee at each supplier. It is the server's own, so it needs no encryption. */
const fees = [[4, 2.5]];

const evalKey = await load("eval.key", { kind: "evaluation-key" });
const orders = await load("orders.ct", { kind: "ciphertext" });
const prices = await load("prices.ct", { kind: "ciphertext" });

await save("costs.ct", await compute("orders @ prices + fees", { orders, prices, fees }, evalKey));
console.log(
  `Server: multiplied a ${orders.rows}x${orders.cols} matrix with entries up to ${orders.bound} ` +
    `by a ${prices.rows}x${prices.cols} one with entries up to ${prices.bound}.`,
);
