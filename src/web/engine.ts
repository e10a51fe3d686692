import type { Progress } from "../core/progress.js";
import { engine } from "./contents.js";
import type { Problem, Reply, Request } from "./messages.js";
import type { Service } from "./worker/main.js";

/** Workers start from memory, so the page asks for nothing once it has loaded, and its policy holds in them too. */
const SCRIPT = URL.createObjectURL(new Blob([engine], { type: "text/javascript" }));

/** Why a call gave no answer. With no problem, its worker was stopped. */
export class Refusal extends Error {
  constructor(readonly problem?: Problem) {
    super(problem?.text ?? "The worker was stopped.");
  }
}

/** A worker, which starts when it is first called. */
export class Engine {
  #worker: Worker | undefined;
  #calls = 0;
  readonly #waiting = new Map<number, { resolve(value: never): void; reject(refusal: Refusal): void }>();

  constructor(private readonly onProgress?: (progress: Progress) => void) {}

  call<Name extends keyof Service>(
    name: Name,
    ...values: Parameters<Service[Name]>
  ): Promise<ReturnType<Service[Name]>> {
    return new Promise((resolve, reject) => {
      const request: Request = { id: this.#calls++, name, values };
      this.#waiting.set(request.id, { resolve, reject });
      (this.#worker ??= this.#start()).postMessage(request);
    });
  }

  /** A solve cannot hear messages, so only this ends one. It also frees all the worker's memory. */
  stop(problem?: Problem): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const { reject } of this.#waiting.values()) reject(new Refusal(problem));
    this.#waiting.clear();
  }

  #start(): Worker {
    const worker = new Worker(SCRIPT);
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (worker !== this.#worker) return;
      if ("progress" in data) return this.onProgress?.(data.progress);
      const caller = this.#waiting.get(data.id);
      this.#waiting.delete(data.id);
      if (data.problem) caller?.reject(new Refusal(data.problem));
      else caller?.resolve(data.value as never);
    };
    worker.onerror = ({ message = "" }) =>
      this.stop({ text: `The solver stopped in this browser. ${message}` });
    return worker;
  }
}
