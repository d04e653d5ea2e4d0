import { expect, test } from "vitest";
import { configure } from "../spec/configuration.ts";
import { bankOf } from "../spec/isa.ts";
import { randomSource } from "../testing/random.ts";
import { recordSimulation } from "../testing/tools.ts";
import { times } from "./lists.ts";
import { READ_LATENCY, scratchpad } from "./scratchpad.ts";

test("four banks serve the ALUs first, and loads and stores where a port is free", async (context) => {
  const hardware = configure({ logN: 6, dp: 8, bankLimbs: [2, 4, 2, 8], uramBanks: 2 });
  const { sim, replay } = recordSimulation(scratchpad(hardware));
  const { below, index } = randomSource(5);
  const place = (bank: number) => ({ frame: bank + 4 * index(hardware.bankLimbs[bank]), row: index(hardware.rows) });
  const words = () => times(hardware.dp, () => below(2n ** 54n));
  const zeros = times(hardware.dp, () => 0n);
  const contents = new Map();
  const at = ({ frame, row }) => contents.get(`${frame} ${row}`) ?? zeros;
  const due = [];
  for (let cycle = 0; cycle < 1000; cycle++) {
    const first = index(4);
    const operands = times(3, (i) => ({ valid: index(4) > 0, ...place((first + i) % 4) }));
    const result = { valid: index(2) > 0, ...place(index(4)), words: words() };
    const [load, store] = [{ valid: index(2) > 0, data: { ...place(index(4)), words: words() } }, place(index(4))];
    sim.set({ operands, result, load, store: { valid: 1, data: store } });

    const clashes = (access, other) => access.valid && bankOf(access.frame) === bankOf(other.frame);
    const [loads, stores] = [!clashes(result, load.data), !operands.some((operand) => clashes(operand, store))];
    expect([sim.get("load_ready"), sim.get("store_ready")]).toEqual([BigInt(loads), BigInt(stores)]);
    const [a, b, c] = operands.map((operand) => operand.valid && at(operand));
    due[cycle + READ_LATENCY] = { a: a || zeros, b, c, stored: stores && at(store) };
    for (const [port, row] of Object.entries(due[cycle] ?? {})) if (row) expect(sim.list(port)).toEqual(row);
    for (const { frame, row, words } of [result.valid && result, load.valid && loads && load.data].filter(Boolean))
      contents.set(`${frame} ${row}`, words);
    sim.tick();
  }
  await replay(context);
});
