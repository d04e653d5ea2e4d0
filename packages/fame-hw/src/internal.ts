/** For the command. It may change in any release. */
export { checkSimulation } from "./simulate.ts";
