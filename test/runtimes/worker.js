import { solve } from "./problem.js";

export default {
  test() {
    console.log(JSON.stringify(solve()));
  },
};
