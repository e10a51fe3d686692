// Gmsh's MSH format, versions 2 and 4.1, as text or binary.
import { formatCount, quote } from "../../core/text.js";
import { type Shape, SHAPES } from "../../mesh/split.js";
import { ByteReader } from "../byte-reader.js";
import { decodeText } from "../text.js";
import { Elements } from "./elements.js";

/** For each shape, its element types with their numbers of nodes. The corners always come first. */
const TYPES: Record<Shape, string> = {
  point: "15:1",
  line: "1:2 8:3 26:4 27:5 28:6",
  triangle: "2:3 9:6 20:9 21:10 22:12 23:15 24:15 25:21",
  quadrilateral: "3:4 10:9 16:8 36:16 37:25 38:36 39:12 40:16 41:20",
  tetrahedron: "4:4 11:10 29:20 30:35 31:56",
  hexahedron: "5:8 12:27 17:20 92:64 93:125",
  prism: "6:6 13:18 18:15 90:40 91:75",
  pyramid: "7:5 14:14 19:13",
};
const SAVE_AGAIN = 'Save it again with "gmsh FILE -save -format msh41 -o NEW.msh".';

class GmshReader extends ByteReader {
  #elements!: Elements;
  #version = 0;
  /** Undefined in a text file. */
  #binary: { view: DataView; isLittle: boolean; sizeBytes: number } | undefined;
  /** By tag. Tags nearly always count up, and then an array is several times as fast as a map. */
  readonly #nodeAt: (number | undefined)[] = [];
  /** The physical groups of each entity, by "dimension tag". */
  readonly #entities = new Map<string, number[]>();
  readonly #types = new Map(
    Object.entries(TYPES).flatMap(([shape, types]) =>
      types
        .split(" ")
        .map((pair) => [parseInt(pair), { shape: shape as Shape, nodes: Number(pair.split(":")[1]) }]),
    ),
  );

  read(): Elements {
    const seen = new Set<string>();
    while (this.hasMore()) {
      const heading = this.word();
      // Gmsh passes over anything between sections too.
      if (!heading.startsWith("$")) {
        this.line();
        continue;
      }
      const name = heading.slice(1);
      this.section = `its ${heading} section`;
      this.line();
      seen.add(name);
      if (!this.#readSection(name)) this.#skipSection(name);
      else if (this.word() !== `$End${name}`)
        throw this.hasMore()
          ? this.error(`There is more in ${this.section} than its counts say.`)
          : this.cutShort();
    }
    const missing = ["MeshFormat", "Nodes", "Elements"].find((name) => !seen.has(name));
    if (missing)
      throw this.error(
        `The file has no $${missing} section.`,
        "It has been cut short, or was saved before meshing.",
      );
    if (seen.has("Periodic"))
      this.#elements.warnings.push(
        "The file's periodic sides are not joined: each is a boundary like any other.",
      );
    return this.#elements;
  }

  #readSection(name: string): boolean {
    if (name === "MeshFormat") this.#readFormat();
    else if (this.#version === 0) return false;
    else if (name === "PhysicalNames") this.#readNames();
    else if (name === "Entities") this.#readEntities();
    else if (name === "Nodes") (this.#version < 4 ? this.#readNodeList : this.#readNodeBlocks).call(this);
    else if (name === "Elements")
      (this.#version < 4 ? this.#readElementList : this.#readElementBlocks).call(this);
    else if (["PartitionedEntities", "ParametricNodes"].includes(name))
      throw this.error(
        `A mesh with $${name} is not read.`,
        "Save it without partitions or parametric nodes.",
        "unsupported",
      );
    else return false;
    return true;
  }

  #skipSection(name: string): void {
    const end = new TextEncoder().encode(`$End${name}`);
    for (let at = this.at; (at = this.bytes.indexOf(end[0], at)) >= 0; at++) {
      if (!end.every((byte, offset) => this.bytes[at + offset] === byte)) continue;
      this.at = at + end.length;
      return void this.#elements?.ignored.add(`$${name}`);
    }
    this.at = this.bytes.length;
    throw this.cutShort();
  }

  #readFormat(): void {
    const [version, isBinary, sizeBytes] = [this.number(), this.integer(), this.integer()];
    if (Math.floor(version) !== 2 && version !== 4.1)
      throw this.error(
        `This is version ${version} of Gmsh's format, and 2.2 and 4.1 are read.`,
        SAVE_AGAIN,
        "unsupported",
      );
    this.#version = version;
    this.#elements = new Elements(`Gmsh ${version} ${isBinary ? "binary" : "ASCII"}`);
    if (!isBinary) return;
    this.line();
    const view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    this.#binary = { view, isLittle: this.bytes[this.at] === 1, sizeBytes: version < 4 ? 4 : sizeBytes };
    if (this.#int() !== 1)
      throw this.error("The binary data are damaged, perhaps by a change of line ends.", SAVE_AGAIN);
  }

  #advance(bytes: number): number {
    this.at += bytes;
    if (this.at > this.bytes.length) throw this.cutShort();
    return this.at - bytes;
  }

  #int(): number {
    return this.#binary?.view.getInt32(this.#advance(4), this.#binary.isLittle) ?? this.integer();
  }

  #size(): number {
    if (this.#binary?.sizeBytes !== 8) return this.#int();
    return Number(this.#binary.view.getBigUint64(this.#advance(8), this.#binary.isLittle));
  }

  #double(): number {
    return this.#binary?.view.getFloat64(this.#advance(8), this.#binary.isLittle) ?? this.number();
  }

  #count(): number {
    return this.requireCount(this.#size());
  }

  /** In version 2 a section's count is text, even in a binary file. */
  #countLine(): number {
    const count = this.requireCount(this.integer());
    this.line();
    return count;
  }

  #readNames(): void {
    for (let left = this.#countLine(); left > 0; left--) {
      const key = `${this.integer()} ${this.integer()}`;
      const name = decodeText(this.line(), this.file)
        .trim()
        .replace(/^"(.*)"$/s, "$1");
      if (name !== "") this.#elements.names.set(key, name.normalize());
    }
  }

  #readEntities(): void {
    const list = (): number[] => Array.from({ length: this.#count() }, () => Math.abs(this.#int()));
    [this.#count(), this.#count(), this.#count(), this.#count()].forEach((count, dimension) => {
      for (let left = count; left > 0; left--) {
        const tag = this.#int();
        // An empty entity's box is the largest number there is, which can overflow when read.
        for (let bounds = dimension === 0 ? 3 : 6; bounds > 0; bounds--)
          void (this.#binary ? this.#double() : this.word());
        this.#entities.set(`${dimension} ${tag}`, list());
        if (dimension > 0) list();
      }
    });
  }

  #readNode(tag: number): void {
    const { points } = this.#elements;
    const [x, y, z] = [this.#double(), this.#double(), this.#double()];
    if (!Number.isFinite(x + y + z))
      throw this.error(`Node ${tag} has a coordinate that is not a finite number.`);
    if (this.#nodeAt[tag] !== undefined) throw this.error(`Node ${tag} is defined twice.`);
    this.#nodeAt[tag] = points.push(x, y, z) / 3 - 1;
  }

  #readNodeList(): void {
    for (let left = this.#countLine(); left > 0; left--) this.#readNode(this.#int());
  }

  #readNodeBlocks(): void {
    const [blocks] = [this.#count(), this.#size(), this.#size(), this.#size()];
    for (let block = 0; block < blocks; block++) {
      const [dimension, , isParametric] = [this.#int(), this.#int(), this.#int()];
      for (const tag of Array.from({ length: this.#count() }, () => this.#size())) {
        this.#readNode(tag);
        for (let left = isParametric ? dimension : 0; left > 0; left--) this.#double();
      }
    }
  }

  #readElement(label: number, type: number, groups: readonly number[]): void {
    const known = this.#types.get(type);
    if (!known)
      throw this.error(
        `Element ${label} has the type ${quote(type)}, which is not read.`,
        "Mesh it at order 1 or 2.",
        "unsupported",
      );
    const { corners } = SHAPES[known.shape];
    const block = this.#elements.blockFor(known.shape, groups);
    block.labels.push(label);
    if (known.nodes > corners) this.#elements.curvedCount++;
    for (let at = 0; at < known.nodes; at++) {
      if (!this.#binary && !this.hasMoreInLine() && this.hasMore())
        throw this.error(`Element ${label} lacks some of its ${formatCount(known.nodes, "node")}.`);
      const tag = this.#size();
      const node = this.#nodeAt[tag];
      if (node === undefined)
        throw this.hasMore()
          ? this.error(`Element ${label} has the node ${tag}, which is not defined.`)
          : this.cutShort();
      if (at < corners) block.corners.push(node);
    }
  }

  #readElementList(): void {
    for (let left = this.#countLine(); left > 0;) {
      // A binary file gives the type and the number of tags once for a run, and a text file after each label.
      const run = this.#binary && [this.#int(), this.#count(), this.#count()];
      for (let inRun = run ? run[1] : 1; inRun > 0; inRun--, left--) {
        const [label, type, tags] = run
          ? [this.#int(), run[0], run[2]]
          : [this.#int(), this.#int(), this.#count()];
        const [physical] = Array.from({ length: tags }, () => this.#int());
        this.#readElement(label, type, physical ? [Math.abs(physical)] : []);
      }
    }
  }

  #readElementBlocks(): void {
    const [blocks] = [this.#count(), this.#size(), this.#size(), this.#size()];
    for (let block = 0; block < blocks; block++) {
      const groups = this.#entities.get(`${this.#int()} ${this.#int()}`) ?? [];
      const type = this.#int();
      for (let left = this.#count(); left > 0; left--) this.#readElement(this.#size(), type, groups);
    }
  }
}

export function readGmsh(bytes: Uint8Array, file: string): Elements {
  return new GmshReader(bytes, file).read();
}
