// The container of VTK's XML files. Raw appended data make such a file invalid XML, so its tags are found directly.
import { unzlibSync } from "fflate";
import { SiltflowError } from "../../core/errors.js";
import { limitMemory } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import { decodeBase64 } from "../base64.js";
import { ByteReader } from "../byte-reader.js";

export interface Tag {
  name: string;
  attributes: Map<string, string>;
  children: Tag[];
  /** Where what follows the opening tag starts, in bytes. */
  start: number;
}

type Getter = (view: DataView, at: number, isLittle: boolean) => number;

const TYPES = new Map<string, [bytes: number, get: Getter]>([
  ["Int8", [1, (view, at) => view.getInt8(at)]],
  ["UInt8", [1, (view, at) => view.getUint8(at)]],
  ["Int16", [2, (view, at, isLittle) => view.getInt16(at, isLittle)]],
  ["UInt16", [2, (view, at, isLittle) => view.getUint16(at, isLittle)]],
  ["Int32", [4, (view, at, isLittle) => view.getInt32(at, isLittle)]],
  ["UInt32", [4, (view, at, isLittle) => view.getUint32(at, isLittle)]],
  ["Int64", [8, (view, at, isLittle) => Number(view.getBigInt64(at, isLittle))]],
  ["UInt64", [8, (view, at, isLittle) => Number(view.getBigUint64(at, isLittle))]],
  ["Float32", [4, (view, at, isLittle) => view.getFloat32(at, isLittle)]],
  ["Float64", [8, (view, at, isLittle) => view.getFloat64(at, isLittle)]],
]);
const [OPEN, CLOSE, UNDERSCORE] = [..."<>_"].map((character) => character.charCodeAt(0));

export class VtkFile {
  readonly root: Tag;
  readonly #reader: ByteReader;
  #appended: Tag | undefined;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly file: string,
  ) {
    this.#reader = new ByteReader(bytes, file);
    this.root = this.#parse();
    const compressor = this.root.attributes.get("compressor");
    if (compressor && compressor !== "vtkZLibDataCompressor") {
      const name = compressor.replace(/^vtk|DataCompressor$/g, "");
      throw new SiltflowError("unsupported", `This is compressed with ${name}, and only zlib is read.`, {
        file,
        hint: "Save it again with zlib, or with no compression.",
      });
    }
  }

  error(tag: Tag, reason: string, hint?: string, code?: "unsupported"): SiltflowError {
    this.#reader.at = tag.start;
    return this.#reader.error(reason, hint, code);
  }

  /** The numbers of a DataArray, in any of the encodings. */
  values(array: Tag): number[] {
    const reader = this.#reader;
    reader.section = `the array ${quote(array.attributes.get("Name") ?? "Points")}`;
    const format = array.attributes.get("format")?.toLowerCase() ?? "ascii";
    if (format !== "ascii")
      return this.#numbers(
        array,
        this.#unpack(array, this.#stream(array, format)),
        array.attributes.get("type"),
      );
    const values: number[] = [];
    [reader.at, reader.end] = [array.start, this.bytes.indexOf(OPEN, array.start)];
    while (reader.hasMore()) values.push(reader.number());
    return array.attributes.get("type") === "Float32" ? values.map(Math.fround) : values;
  }

  #parse(): Tag {
    const { bytes } = this;
    const decoder = new TextDecoder();
    const open: Tag[] = [{ name: "", attributes: new Map(), children: [], start: 0 }];
    for (let at = bytes.indexOf(OPEN); at >= 0; at = bytes.indexOf(OPEN, at)) {
      const isComment = decoder.decode(bytes.subarray(at, at + 4)) === "<!--";
      let end = at;
      const textTo = (): string => decoder.decode(bytes.subarray(at + 1, end));
      do end = bytes.indexOf(CLOSE, end + 1);
      while (
        end >= 0 &&
        (isComment ? !textTo().endsWith("--") : /["']/.test(textTo().replace(/"[^"]*"|'[^']*'/g, "")))
      );
      if (end < 0) break;
      const text = textTo();
      at = end + 1;
      if (/^[!?]/.test(text)) continue;
      if (text.startsWith("/")) {
        const closed = open.pop() as Tag;
        if (text.slice(1).trim() !== closed.name || open.length === 0)
          throw this.error({ ...closed, start: at }, `The tag <${text}> closes nothing.`);
        if (open.length === 1) return closed;
        continue;
      }
      const pairs = [...text.matchAll(/([\w:.-]+)\s*=\s*(["'])(.*?)\2/gs)];
      const attributes = new Map(pairs.map(([, key, , value]) => [key, value.trim()]));
      const tag = { name: text.split(/[\s/]/)[0], attributes, children: [], start: at };
      open[open.length - 1].children.push(tag);
      if (tag.name === "AppendedData" && open.length > 1) {
        this.#appended = tag;
        return open[1];
      }
      if (!text.endsWith("/")) open.push(tag);
    }
    [this.#reader.at, this.#reader.section] = [bytes.length, `<${open[open.length - 1].name || "VTKFile"}>`];
    throw this.#reader.cutShort();
  }

  /** Gives the first so many bytes of an array's header and data. */
  #stream(array: Tag, format: string): (length: number) => Uint8Array {
    const { bytes } = this;
    let [start, isRaw] = [array.start, false];
    if (format === "appended") {
      const mark = this.#appended ? bytes.indexOf(UNDERSCORE, this.#appended.start) : -1;
      start = mark < 0 ? bytes.length : mark + 1 + Number(array.attributes.get("offset") ?? 0);
      isRaw = this.#appended?.attributes.get("encoding") === "raw";
    }
    return (length) => {
      const found = isRaw
        ? bytes.subarray(start, start + length)
        : decodeBase64(bytes.subarray(start), length);
      if (found.length === length) return found;
      this.#reader.at = array.start;
      throw this.#reader.cutShort();
    };
  }

  #unpack(array: Tag, take: (length: number) => Uint8Array): Uint8Array {
    const headerType = this.root.attributes.get("header_type") ?? "UInt32";
    const word = headerType === "UInt64" ? 8 : 4;
    const header = (words: number): number[] => this.#numbers(array, take(words * word), headerType);
    const [first] = header(1);
    if (!this.root.attributes.get("compressor")) return take(word + first).subarray(word);

    // The number of blocks, their usual size and the last one's, and then the packed size of each.
    const [, blockSize, , ...sizes] = header(3 + first);
    limitMemory(first * blockSize);
    let at = (3 + first) * word;
    const packed = take(sizes.reduce((total, size) => total + size, at));
    try {
      // With room for one byte more, a block that unpacks to more than it says shows itself, and takes no more.
      const blocks = sizes.map((size) =>
        unzlibSync(packed.subarray(at, (at += size)), { out: new Uint8Array(blockSize + 1) }),
      );
      if (blocks.some(({ length }) => length > blockSize)) throw new RangeError("A block is too long.");
      const whole = new Uint8Array(blocks.reduce((total, { length }) => total + length, 0));
      blocks.reduce((offset, block) => (whole.set(block, offset), offset + block.length), 0);
      return whole;
    } catch {
      throw this.error(array, `The compressed data of ${this.#reader.section} are damaged.`);
    }
  }

  #numbers(array: Tag, bytes: Uint8Array, type = ""): number[] {
    const [size, get] = TYPES.get(type) ?? [];
    if (!size || !get) throw this.error(array, `${quote(type)} is not a type of number.`);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const isLittle = this.root.attributes.get("byte_order") !== "BigEndian";
    return Array.from({ length: Math.floor(bytes.length / size) }, (_, at) => get(view, at * size, isLittle));
  }
}
