// Runs a compiled formula over whole arrays. Each instruction works on a block of points that stays in the
// first-level cache, so the cost of decoding it is shared by the block.
import { F64List, F64s, I32s } from "./arrays";
import { add, both, div, mul, sub } from "./lanes";
import { copy } from "./vector";

export enum Operation {
  Input,
  Scalar,
  Add,
  Subtract,
  Multiply,
  Divide,
  Negate,
  Abs,
  Sqrt,
  Floor,
  Ceil,
  Min,
  Max,
  Less,
  LessOrEqual,
  Equal,
  NotEqual,
  Choose,
  // The operations from here on have no SIMD instruction.
  Power,
  Exp,
  Log,
  Log10,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Atan2,
  Sinh,
  Cosh,
  Tanh,
}

/** Instruction i is four words, an operation and three operands, and leaves its result in register i. */
@unmanaged
export class Program {
  length: i32;
  code: I32s;
  scalars: F64s;
  /** Points to a register. It must be even. */
  block: i32;
  registers: F64s;
}


@inline
function truth(mask: v128): v128 {
  return v128.and(mask, both(1));
}


@inline
function onPairs(operation: i32, a: v128, b: v128, c: v128): v128 {
  switch (operation) {
    case Operation.Add:
      return add(a, b);
    case Operation.Subtract:
      return sub(a, b);
    case Operation.Multiply:
      return mul(a, b);
    case Operation.Divide:
      return div(a, b);
    case Operation.Negate:
      return f64x2.neg(a);
    case Operation.Abs:
      return f64x2.abs(a);
    case Operation.Sqrt:
      return f64x2.sqrt(a);
    case Operation.Floor:
      return f64x2.floor(a);
    case Operation.Ceil:
      return f64x2.ceil(a);
    case Operation.Min:
      return f64x2.min(a, b);
    case Operation.Max:
      return f64x2.max(a, b);
    case Operation.Less:
      return truth(f64x2.lt(a, b));
    case Operation.LessOrEqual:
      return truth(f64x2.le(a, b));
    case Operation.Equal:
      return truth(f64x2.eq(a, b));
    case Operation.NotEqual:
      return truth(f64x2.ne(a, b));
    // Choosing bits, not blending values, so a NaN in the branch not taken does no harm.
    default:
      return v128.bitselect(b, c, f64x2.ne(a, both(0)));
  }
}


@inline
function onNumbers(operation: i32, a: f64, b: f64): f64 {
  switch (operation) {
    case Operation.Power:
      return Math.pow(a, b);
    case Operation.Exp:
      return Math.exp(a);
    case Operation.Log:
      return Math.log(a);
    case Operation.Log10:
      return Math.log10(a);
    case Operation.Sin:
      return Math.sin(a);
    case Operation.Cos:
      return Math.cos(a);
    case Operation.Tan:
      return Math.tan(a);
    case Operation.Asin:
      return Math.asin(a);
    case Operation.Acos:
      return Math.acos(a);
    case Operation.Atan:
      return Math.atan(a);
    case Operation.Atan2:
      return Math.atan2(a, b);
    case Operation.Sinh:
      return Math.sinh(a);
    case Operation.Cosh:
      return Math.cosh(a);
    default:
      return Math.tanh(a);
  }
}

/** One block of points. It is exported so that it stays a function of its own, which engines optimise early. */
export function evaluateBlock(program: Program, inputs: F64List, first: i32, count: i32): void {
  const block = program.block;
  const code = program.code;
  for (let step = 0; step < program.length; step++) {
    const operation = code[4 * step];
    const operand = code[4 * step + 1];
    const out = program.registers.from(step * block);
    const a = program.registers.from(operand * block);
    const b = program.registers.from(code[4 * step + 2] * block);
    const c = program.registers.from(code[4 * step + 3] * block);
    if (operation == Operation.Input) {
      copy(count, inputs[operand].from(first), out);
    } else if (operation == Operation.Scalar) {
      // The register keeps its value from the first block, which is the longest.
      if (first == 0) for (let i = 0; i < count; i += 2) out.setPair(i, both(program.scalars[operand]));
    } else if (operation < Operation.Power) {
      for (let i = 0; i < count; i += 2) out.setPair(i, onPairs(operation, a.pair(i), b.pair(i), c.pair(i)));
    } else {
      for (let i = 0; i < count; i++) out[i] = onNumbers(operation, a[i], b[i]);
    }
  }
}

/** out = the last instruction's value at each of n points. */
export function evaluateFormula(program: Program, inputs: F64List, n: i32, out: F64s): void {
  const result = program.registers.from((program.length - 1) * program.block);
  for (let first = 0; first < n; first += program.block) {
    const count = min(program.block, n - first);
    evaluateBlock(program, inputs, first, count);
    copy(count, result, out.from(first));
  }
}
