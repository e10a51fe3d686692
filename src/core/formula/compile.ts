import { type F64s, Operation, type Workspace } from "../../../bindings/workspace.js";
import { type Expression, fold } from "./expression.js";

/** Points to a register: 30 registers then fit a 32 kB cache. */
const BLOCK = 128;

/** Fills `out`, or its first `count` entries, with the formula's values, given the variables that are the same at every point. */
export type Evaluator = (scalars: Record<string, number>, out: F64s, count?: number) => void;

/** Compiles an expression for the Wasm evaluator. Variables that `arrays` does not hold are scalars. */
export function compileFormula(
  space: Workspace,
  expression: Expression,
  arrays: (name: string) => F64s | undefined,
): Evaluator {
  const code: number[] = [];
  const inputs: F64s[] = [];
  const scalars: (number | string)[] = [];
  // Keyed by what they compute, so that a repeated subexpression is evaluated once.
  const registers = new Map<string, number>();

  function emit(key: string, instruction: () => number[]): number {
    if (!registers.has(key)) {
      registers.set(key, registers.size);
      code.push(...[...instruction(), 0, 0].slice(0, 4));
    }
    return registers.get(key) as number;
  }

  function load(leaf: number | string): number[] {
    const array = typeof leaf === "string" ? arrays(leaf) : undefined;
    return array ? [Operation.Input, inputs.push(array) - 1] : [Operation.Scalar, scalars.push(leaf) - 1];
  }

  fold(
    expression,
    (leaf) => emit(`${typeof leaf} ${leaf}`, () => load(leaf)),
    ({ operator }, operands) => {
      const name = (operator[0].toUpperCase() + operator.slice(1)) as keyof typeof Operation;
      return emit(`${name} ${operands.join()}`, () => [Operation[name], ...operands]);
    },
  );

  const scalarValues = space.f64(scalars.length);
  const inputList = space.list(inputs);
  const program = space.record("Program", {
    length: registers.size,
    code: space.i32From(code),
    scalars: scalarValues,
    block: BLOCK,
    registers: space.f64(registers.size * BLOCK),
  });
  return (given, out, count = out.length) => {
    scalarValues.write(scalars.map((scalar) => (typeof scalar === "string" ? given[scalar] : scalar)));
    space.kernels.evaluateFormula(program, inputList, count, out);
  };
}
