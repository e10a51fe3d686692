import { solve } from "./problem.js";

console.log(JSON.stringify(solve()));
