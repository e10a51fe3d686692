import { type I32s, Workspace } from "../../bindings/workspace.js";

const PAD = "=".charCodeAt(0);
/** The kernel works this far past the ends. */
const SLACK = 16;

/** Encodes long streams in base64 a piece at a time, in the same memory, since touching fresh memory costs more than encoding. */
export class Base64Stream {
  readonly #bytes: I32s;
  readonly #letters: I32s;
  /** Bytes that did not fill a group of three, and wait for the next piece. */
  #carried = 0;

  constructor(
    private readonly space: Workspace,
    longestPiece: number,
  ) {
    const room = longestPiece + 2 + SLACK;
    this.#bytes = space.i32(Math.ceil(room / 4), "unset");
    this.#letters = space.i32(Math.ceil(room / 3), "unset");
  }

  /** The letters for one more piece, as a view that the next call overwrites. The last piece ends the stream. */
  encode(piece: Uint8Array, isLast: boolean): Uint8Array {
    const bytes = this.#bytes.bytes();
    const filled = this.#carried + piece.length;
    bytes.set(piece, this.#carried);
    bytes.fill(0, filled, filled + 2);
    const over = filled % 3;
    this.#carried = isLast ? 0 : over;
    const count = filled - this.#carried;
    this.space.kernels.encodeBase64(count, this.#bytes, this.#letters);
    bytes.copyWithin(0, count, filled);
    const letters = this.#letters.bytes().subarray(0, 4 * Math.ceil(count / 3));
    return isLast && over > 0 ? letters.fill(PAD, over - 3) : letters;
  }
}

export function encodeBase64(bytes: Uint8Array): string {
  return Workspace.lend((space) =>
    new TextDecoder().decode(new Base64Stream(space, bytes.length).encode(bytes, true)),
  );
}
