/** The compiled kernels. The build writes one implementation for workerd and one for every other runtime. */
export function getModule(): WebAssembly.Module;
