/** A block of a workspace's memory. Kernels take it as an argument; nothing outside this folder sees its address. */
export class Block {
  #address: number | undefined;

  constructor(address: number) {
    this.#address = address;
  }

  /** What a kernel is given for it. */
  get address(): number {
    if (this.#address === undefined) throw new Error("A block was used after its workspace was freed.");
    return this.#address;
  }

  /** Gives up the address, so that any later use throws instead of reading reused memory. */
  surrender(): number {
    const { address } = this;
    this.#address = undefined;
    return address;
  }
}

type ViewClass<View> = new (buffer: ArrayBuffer, offset: number, length: number) => View;

/** An array of numbers in Wasm memory. */
export class WasmArray<View extends Float64Array | Int32Array> extends Block {
  /** It is empty once the memory has grown. */
  #view: View | undefined;

  constructor(
    address: number,
    readonly length: number,
    private readonly memory: WebAssembly.Memory,
    private readonly viewClass: ViewClass<View>,
  ) {
    super(address);
  }

  /** A window on the values. The next allocation may silently empty it: use it at once and never keep it. */
  view(): View {
    const { address } = this;
    if (this.#view?.length) return this.#view;
    return (this.#view = new this.viewClass(this.memory.buffer, address, this.length));
  }

  /** The same window, as bytes. */
  bytes(): Uint8Array {
    const { buffer, byteOffset, byteLength } = this.view();
    return new Uint8Array(buffer, byteOffset, byteLength);
  }

  /** A copy that is safe to keep. */
  read(): View {
    return this.view().slice() as View;
  }

  write(values: ArrayLike<number>): this {
    this.view().set(values);
    return this;
  }

  fill(value: number): this {
    this.view().fill(value);
    return this;
  }
}

export type F64s = WasmArray<Float64Array>;
export type I32s = WasmArray<Int32Array>;

/** An instance of the `@unmanaged` class of that name in assembly/. */
export type KernelRecord<Name extends string> = Block & { readonly record: Name };
export type F64List = KernelRecord<"F64List">;
