// Every function that these files export is a kernel, and every class a record that TypeScript can fill in.
export * from "./core/formula";
export * from "./core/memory";
export * from "./core/vector";
export * from "./linear/aggregation";
export * from "./linear/coarsest";
export * from "./linear/csr";
export * from "./linear/ilu";
export * from "./linear/network";
export * from "./linear/stencil";
export * from "./linear/tridiagonal";
export * from "./volumes/faces";
export * from "./volumes/layers";
export * from "./volumes/regions";
