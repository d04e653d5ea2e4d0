export { availableBackends, type BackendOptions, useBackend } from "./backends/select.ts";
export { FameError, type FameErrorCode } from "./errors.ts";
