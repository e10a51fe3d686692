import { advance, combine, divide, dot, firstOutside, keepWhere, maxAbs, sum, sumAbs } from "../core/vector";
import { doubles, expectClose, irregular, zeros } from "./arrays";

describe("vector primitives", () => {
  it("reduce every length, whatever is left over from the pairs", () => {
    const x = doubles([1, -2, 3, -4, 5, -6, 7, -8, 9]);
    for (let n = 0; n <= 9; n++) {
      expect(dot(n, x, x)).toBe(<f64>((n * (n + 1) * (2 * n + 1)) / 6));
      expect(sumAbs(n, x)).toBe(<f64>((n * (n + 1)) / 2));
      expect(sum(n, x)).toBe(<f64>(n & 1 ? (n + 1) / 2 : -n / 2));
      expect(maxAbs(n, x)).toBe(<f64>n);
    }
  });

  it("write nothing past the length", () => {
    const out = doubles([0, 0, 0, 99]);
    combine(3, 2, doubles([1, 2, 3, 4]), -1, doubles([5, 5, 5, 5]), out);
    expect(out[0]).toBe(-3);
    expect(out[2]).toBe(1);
    expect(out[3]).toBe(99);
  });

  it("advance a solution and its residual together", () => {
    const p = irregular(5, 1);
    const q = irregular(5, 2);
    const x = zeros(5);
    const r = zeros(5);
    expectClose(advance(5, 0.5, p, q, x, r), 0.25 * dot(5, q, q));
    for (let i = 0; i < 5; i++) {
      expect(x[i]).toBe(0.5 * p[i]);
      expect(r[i]).toBe(-0.5 * q[i]);
    }
  });

  it("give 0 for a division by 0 and under a mask, even over NaN", () => {
    const x = doubles([NaN, 6, NaN]);
    const mask = doubles([0, 2, 0]);
    const out = zeros(3);
    expect(firstOutside(3, x, 0, 10)).toBe(0);
    divide(3, x, mask, out);
    keepWhere(3, mask, x);
    expect(sumAbs(3, out)).toBe(3);
    expect(sumAbs(3, x)).toBe(6);
  });
});
